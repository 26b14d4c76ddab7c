"""Whether a voice can work with other labels and frames: a corpus's, or another voice's. A reason follows "it"."""

from collections.abc import Mapping, Sequence

import numpy as np

from hts_py.errors import InputError
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0
from hts_py.voice.trained import TrainedVoice

_LANGUAGES = {"en": "English", "ja": "Japanese"}
_SHIFT_TOLERANCE = 0.02  # 5 ms is no whole number of samples at 22.05 kHz


def _language(reader: Reader) -> str:
    return _LANGUAGES.get(reader.language, f"{reader.label_format} labels")


def other_sounds(voice: TrainedVoice, reader: Reader, phones: Sequence[str]) -> str | None:
    """Why the voice cannot speak the labels of this `reader`, which hold these `phones`."""
    own = voice.reader
    if own.label_format != reader.label_format or "none" != own.language != reader.language != "none":
        is_alike = _language(own) == _language(reader)
        return "has another front end" if is_alike else f"is for {_language(own)}, not {_language(reader)}"
    try:
        voice.known_phones.check(phones)
    except InputError:
        return "has another set of phones"
    return "has the phones of another language" if voice.known_phones.rule_out(reader.language) else None


def other_timing(
    voice: TrainedVoice, states: int, frame_seconds: float, windows: Mapping[str, Sequence[Sequence[float]]]
) -> str | None:
    """Why its states and frames are not these. `windows` are by stream name."""
    if voice.model.states != states:
        return f"has model.states={voice.model.states}"
    if abs(voice.grid.seconds / frame_seconds - 1) > _SHIFT_TOLERANCE:
        return f"has features.shift_ms={1000 * voice.grid.seconds:.3g}"
    for name, wanted in windows.items():
        own = voice.model.streams[name].stream.windows
        if [*map(len, own)] != [*map(len, wanted)] or not np.allclose(np.hstack(own), np.hstack(wanted)):
            return f"has streams.{name}.windows={[list(window) for window in own]}"
    return None if voice.model.streams[LOG_F0].stream.multi_space else "does not say which frames are voiced"
