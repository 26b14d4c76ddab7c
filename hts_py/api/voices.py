"""The voice as the public API shows it."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from hts_py.files import read_text
from hts_py.text.labels import parse_labels
from hts_py.types import Array
from hts_py.voice.export import export_voice
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native
from hts_py.voice.trained import Delivery, TrainedVoice


class Voice:
    """A voice that speaks. Get one from `load_voice`.

    Audio comes back as mono float32 within -1 to 1, at `sample_rate`. `speed` is a factor, `pitch` is in semitones
    and `volume` is in dB. Bad input raises `InputError`.
    """

    def __init__(self, _trained: TrainedVoice) -> None:
        self._trained = _trained

    @property
    def sample_rate(self) -> int:
        return self._trained.grid.sample_rate

    def say(self, text: str, *, speed: float = 1.0, pitch: float = 0.0, volume: float = 0.0) -> Array:
        """Speak a text."""
        return np.concatenate(list(self._trained.sentences(text, Delivery(speed, pitch, volume))), dtype=np.float32)

    def synthesize(
        self,
        labels: str | PathLike[str] | Sequence[str],
        *,
        label_times: bool = False,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
    ) -> Array:
        """Speak a label file, given as its path or as a list of its lines."""
        if isinstance(labels, str | PathLike):
            parsed = parse_labels(read_text(Path(labels)), str(labels))
        else:
            parsed = parse_labels("\n".join(line.rstrip() for line in labels), "labels")
        audio = self._trained.synthesize(parsed, Delivery(speed, pitch, volume), label_times=label_times)
        return audio.astype(np.float32)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a native voice file."""
        save_native(self._trained, Path(path))

    def export(self, path: str | PathLike[str], *, lossy: bool = False) -> list[Path]:
        """Write an `.htsvoice` and, for English, a Festival voice beside it, as `hts-py export` does."""
        return export_voice(self._trained, Path(path), lossy=lossy)


def load_voice(path: str | PathLike[str] | None = None) -> Voice:
    """Load a native voice, an `.htsvoice` or an experiment folder. With no path, the English voice that we ship."""
    return Voice(load_trained_voice(None if path is None else Path(path)))
