"""Whether a voice can work with other labels and frames: a corpus's, or another voice's. A reason follows "it"."""

from collections.abc import Mapping, Sequence

import numpy as np

from hts_py.errors import InputError
from hts_py.problems import some
from hts_py.text.any_language.habits import language_name
from hts_py.text.ipa.notations import ARPABET, IPA
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0
from hts_py.voice.trained import TrainedVoice

_LANGUAGES = {"en": "English", "ja": "Japanese"}
_MOST_LACKING = 0.15  # of the commoner half of the phones
_SHIFT_TOLERANCE = 0.02  # 5 ms is no whole number of samples at 22.05 kHz


def _code(reader: Reader) -> str:
    """Of its language, without the region; empty if that is not known."""
    code = reader.profile.code if reader.is_general else reader.language * (reader.language in _LANGUAGES)
    return code.partition("-")[0]


def _language(reader: Reader) -> str:
    if code := _code(reader):
        return _LANGUAGES.get(code) or language_name(code)
    return f"text read by {reader.language}" if reader.is_general else f"{reader.label_format} labels"


def has_ipa(reader: Reader) -> bool:
    """Whether it is a general front end whose phones' sounds are known."""
    return reader.is_general and reader.profile.notation in (IPA, ARPABET)


def _other_general_sounds(own: Reader, reader: Reader) -> str | None:
    """A few phones may differ, since each voice has only those that it heard."""
    if _code(own) and _code(reader) and _code(own) != _code(reader):
        return f"is for {_language(own)}, not {_language(reader)}"
    if own.profile.notation != reader.profile.notation:
        return f"has the front end {own.description}, and its phones are not those of {reader.description}"
    usual = reader.profile.heard[: len(reader.profile.heard) // 2]
    if len(lacking := [phone for phone in usual if phone not in own.profile.heard]) > _MOST_LACKING * len(usual):
        return f"has another set of phones, without {some(lacking)}"
    return None


def other_sounds(voice: TrainedVoice, reader: Reader, phones: Sequence[str]) -> str | None:
    """Why the voice cannot speak the labels of this `reader`, which hold these `phones`."""
    own = voice.reader
    if own.is_general and reader.is_general:
        return _other_general_sounds(own, reader)
    is_labels_only = own.is_general != reader.is_general  # its frequent words and unheard phones are not known
    if own.label_format != reader.label_format or is_labels_only or "none" != own.language != reader.language != "none":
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
