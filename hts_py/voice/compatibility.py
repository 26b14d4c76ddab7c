"""Whether a voice can work with other labels and frames: a corpus's, or another voice's.

Each function gives the reason why not, in words that complete a sentence such as "the base ...", or else None.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from hts_py.errors import InputError
from hts_py.problems import some
from hts_py.text.ipa.notations import ARPABET, IPA
from hts_py.text.languages import language_name, without_region
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0
from hts_py.voice.trained import TrainedVoice

_MOST_LACKING = 0.15  # of the commoner half of the phones
_SHIFT_TOLERANCE = 0.02  # 5 ms is no whole number of samples at 22.05 kHz


def _language(reader: Reader) -> str:
    if code := without_region(reader.language):
        return language_name(code).removesuffix(" (en)").removesuffix(" (ja)")
    return f"text read by {reader.front_end_name}" if reader.is_general else f"{reader.label_format} labels"


def has_ipa(reader: Reader) -> bool:
    """Whether it is a general front end whose phones' sounds are known."""
    return reader.is_general and reader.profile.notation in (IPA, ARPABET)


def _other_general_sounds(trained: Reader, reader: Reader) -> str | None:
    """A few phones may differ, since each voice has only those that it heard."""
    if trained.language and reader.language and without_region(trained.language) != without_region(reader.language):
        return f"is for {_language(trained)}, not {_language(reader)}"
    if trained.profile.notation != reader.profile.notation:
        return f"has the front end {trained.description}, and its phones are not those of {reader.description}"
    usual = reader.profile.heard[: len(reader.profile.heard) // 2]
    if len(lacking := [phone for phone in usual if phone not in trained.profile.heard]) > _MOST_LACKING * len(usual):
        return f"has another set of phones, without {some(lacking)}"
    return None


def other_sounds(voice: TrainedVoice, reader: Reader, phones: Sequence[str]) -> str | None:
    """Why the voice cannot speak the labels of this `reader`, which hold these `phones`."""
    trained = voice.reader
    if trained.is_general and reader.is_general:
        return _other_general_sounds(trained, reader)
    # Of a voice with general labels and no front end, the frequent words and the unheard phones are not known.
    if trained.label_format != reader.label_format or trained.is_general != reader.is_general:
        is_alike = _language(trained) == _language(reader)
        return "has another front end" if is_alike else f"is for {_language(trained)}, not {_language(reader)}"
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
        found = voice.model.streams[name].stream.windows
        if [*map(len, found)] != [*map(len, wanted)] or not np.allclose(np.hstack(found), np.hstack(wanted)):
            return f"has streams.{name}.windows={[list(window) for window in found]}"
    return None if voice.model.streams[LOG_F0].stream.multi_space else "does not say which frames are voiced"
