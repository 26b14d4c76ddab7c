"""The voice as the public API shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hts_py.api.arguments import FilePath, as_array, as_labels, as_samples
from hts_py.api.tracks import Origin, Tracks
from hts_py.corpus.audio import resample
from hts_py.dsp.pitch import SEARCH_RANGE, speaker_range
from hts_py.errors import InputError
from hts_py.hmm.generation.durations import whole_frames
from hts_py.hmm.training.forced_alignment import align_states
from hts_py.text.labels import Labels
from hts_py.types import Array
from hts_py.voice.export import export_voice
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native
from hts_py.voice.speaker import Speaker
from hts_py.voice.subtitles import Timeline, WordTime
from hts_py.voice.trained import MAX_UTTERANCE_SECONDS, Delivery, TrainedVoice


class Voice:
    """A voice that speaks. Get one from `load_voice`.

    Audio comes back as mono float32 within -1 to 1, at `sample_rate`. `speed` is a factor, `pitch` is in semitones
    and `volume` is in dB. Bad input raises `InputError`.
    """

    def __init__(self, _trained: TrainedVoice) -> None:
        self._trained, self._speaker = _trained, Speaker(_trained)

    @property
    def sample_rate(self) -> int:
        return self._trained.grid.sample_rate

    @property
    def frame_seconds(self) -> float:
        """The unit of durations."""
        return self._trained.grid.seconds

    def say(
        self, text: str, *, speed: float = 1.0, pitch: float = 0.0, volume: float = 0.0, ssml: bool | None = None
    ) -> Array:
        """Speak a text. It is read as SSML if it starts with <speak>, unless `ssml` says which."""
        return np.concatenate(list(self.stream(text, speed=speed, pitch=pitch, volume=volume, ssml=ssml)))

    def stream(
        self, text: str, *, speed: float = 1.0, pitch: float = 0.0, volume: float = 0.0, ssml: bool | None = None
    ) -> Iterator[Array]:
        """Blocks of audio, each made when it is asked for. They join to what `say` gives. Stop whenever you like.

        Text that the voice cannot read raises InputError when it is reached.
        """
        takes = self._speaker.takes(self._speaker.script(text, ssml), Delivery(speed, pitch, volume))
        return (block.astype(np.float32) for take in takes for block in take.audio())

    def _timeline(self, text: str, speed: float, ssml: bool | None) -> Timeline:
        return Timeline(self.sample_rate, self._speaker.takes(self._speaker.script(text, ssml), Delivery(speed)))

    def word_times(self, text: str, *, speed: float = 1.0, ssml: bool | None = None) -> list[WordTime]:
        """When each written word is spoken in the audio of `say` or `stream`. It makes no audio, so it is quick."""
        return self._timeline(text, speed, ssml).words

    def mark_times(self, text: str, *, speed: float = 1.0) -> list[tuple[str, float]]:
        """The name of each `mark` of an SSML text, and its time in seconds."""
        return self._timeline(text, speed, True).marks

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
        audio = self._trained.synthesize(as_labels(labels), Delivery(speed, pitch, volume), label_times=label_times)
        return audio.astype(np.float32)

    def labels(self, text: str) -> list[str]:
        """The full-context label of each phone of a text, sentence after sentence."""
        return [context for labels in self._trained.read(text) for context in labels.contexts]

    def _labels(self, labels: FilePath | Sequence[str]) -> Labels:
        return self._trained.fitting(as_labels(labels))

    def durations(self, labels: FilePath | Sequence[str], *, label_times: bool = False, speed: float = 1.0) -> Array:
        """The whole frames that the voice would give each state, (phones, states). Each has one, at any speed."""
        return self._trained.durations(self._labels(labels), label_times=label_times, speed=Delivery(speed).speed)

    def align(
        self, audio: FilePath | ArrayLike, labels: FilePath | Sequence[str], *, sample_rate: int | None = None
    ) -> Array:
        """The whole frames that each state takes in a recording, (phones, states). They add up to its length.

        `audio` is a file, or mono samples within -1 to 1 at `sample_rate` Hz. The labels must hold its silences and
        pauses; their times are ignored.
        """
        model, analysis, contexts = self._trained.model, self._trained.vocoder.analysis, self._labels(labels).contexts
        samples = resample(*as_samples(audio, sample_rate), self.sample_rate)
        frames = analysis.grid.count(len(samples))
        if not len(contexts) * model.states <= frames <= MAX_UTTERANCE_SECONDS / self.frame_seconds:
            raise InputError(
                f"the audio lasts {frames * self.frame_seconds:.2f} s, which is too short for {len(contexts)} phones "
                f"or over {MAX_UTTERANCE_SECONDS} s. Give one utterance, and its own labels."
            )
        # The speaker need not be the voice's, so its range of F0 does not apply.
        f0_range = speaker_range([replace(analysis, f0_range=SEARCH_RANGE).f0(samples)])
        spectrum = analysis.spectrum(samples, replace(analysis, f0_range=f0_range).f0(samples))
        return align_states(model.state_sequence(model.answer(contexts)), spectrum)

    def tracks(self, labels: FilePath | Sequence[str], durations: ArrayLike | None = None) -> Tracks:
        """The parameters that the voice generates, with its own durations or with these (phones, states).

        Durations are in frames, and are rounded to at least 1.
        """
        voice, parsed = self._trained, self._labels(labels)
        frames = voice.durations(parsed)
        if durations is not None:
            given = as_array(durations, "durations", ["phones", "states"])
            if given.shape != frames.shape or given.min() < 0:
                raise InputError(f"durations must have shape {frames.shape}, for these labels, and none be negative.")
            if given.sum() * self.frame_seconds > MAX_UTTERANCE_SECONDS:
                raise InputError(f"durations add up to over {MAX_UTTERANCE_SECONDS} s, the limit for one utterance.")
            frames = whole_frames(given)
        features = voice.generate(parsed, frames, global_variance=voice.settings.global_variance)
        return Origin(voice.vocoder, voice.settings, parsed.contexts, frames).tracks(features)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a native voice file."""
        save_native(self._trained, Path(path))

    def export(self, path: str | PathLike[str], *, lossy: bool = False) -> list[Path]:
        """Write an `.htsvoice` and, for English, a Festival voice beside it, as `hts-py export` does."""
        return export_voice(self._trained, Path(path), lossy=lossy)


def load_voice(path: str | PathLike[str] | None = None) -> Voice:
    """Load a native voice, an `.htsvoice` or an experiment folder. With no path, the English voice that we ship."""
    return Voice(load_trained_voice(None if path is None else Path(path)))
