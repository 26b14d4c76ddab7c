"""Inputs that mean the same in every language: each phone's IPA features, its stress and tone, and its place.

An input is known by its name, so a network can be given more of them, and passes over any that it lacks. Those that
start with `accent` belong to one language. They let it say what features cannot, such as how German's r differs from
French's, and training often hides them so that the features alone must carry a sound.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from hts_py.text.ipa.classes import sound_features
from hts_py.text.ipa.sounds import PLACES, Articulation, is_nucleus, sounds
from hts_py.text.phonetic import PhoneInContext, PhoneSet, phones_in_context, tone_contour
from hts_py.types import Array

Description = dict[str, float]  # of one phone: the inputs that are not 0

ACCENT, STYLE, COUNT = "accent ", "accent style ", "count "
TONE_INPUTS = ("tone start", "tone middle", "tone end")
HAS_CONTOUR = "tone contour"
_LEVELS = str.maketrans("˩˨˧˦˥¹²³⁴⁵", "1234512345")
_UNITS = ("syllable", "word", "phrase")
_FAR = 24  # beyond this, a count stops mattering


def _of_sound(sound: Articulation) -> Description:
    found = {name: 1.0 for name in sound_features(sound) if name != sound.letter}
    if sound.is_vowel:
        return found | {"openness": sound.openness / 3 - 1, "backness": sound.place - 1.0}
    return found | {"place": 2 * sound.place / len(PLACES) - 1}


@lru_cache(maxsize=4096)
def sound_inputs(ipa: str) -> Description:
    """The features of its first sound. A diphthong or an affricate also has those of the sound that it moves to."""
    if not (parts := sounds(ipa)):
        return {}
    found = _of_sound(parts[0]) | {"nucleus" if is_nucleus(ipa) else "margin": 1.0}
    if len(parts) > 1:
        found |= {f"to {name}": value for name, value in _of_sound(parts[-1]).items()}
        found["diphthong" if is_nucleus(ipa) else "affricate"] = 1.0
    return found


def _tone_inputs(tone: str) -> Description:
    """From Chao's levels, 1 to 5, as digits or letters. A lone digit only numbers a tone, so it tells no contour."""
    if not re.fullmatch("[1-5]{2,}|[˩˨˧˦˥]+|[¹²³⁴⁵]{2,}", tone):
        return {}
    levels = [(int(level) - 3) / 2 for level in tone.translate(_LEVELS)]
    contour = np.interp([0, 0.5, 1], np.linspace(0, 1, len(levels)), levels)
    return {HAS_CONTOUR: 1.0, **dict(zip(TONE_INPUTS, contour.tolist(), strict=True))}


def _count(count: int) -> float:
    return math.log(min(count, _FAR)) - 1


def _runs(starts: Sequence[int], level: int) -> list[range]:
    """Where each unit of this level lies, among smaller ones that start what `starts` says."""
    firsts = [index for index, start in enumerate(starts) if start > level or not index]
    return [range(*ends) for ends in pairwise([*firsts, len(starts)])]


def _places(starts: Sequence[int]) -> list[Description]:
    """Where each spoken phone is in its syllable and its word, and where those are in the units above them."""
    found: list[Description] = [{} for _ in starts]
    units = {"phone": [range(index, index + 1) for index in range(len(starts))]}
    units |= {name: _runs(starts, level) for level, name in enumerate(_UNITS)}
    pairs = [("phone", 0), ("phone", 1), ("syllable", 1), ("syllable", 2), ("word", 2), ("phrase", 3)]
    for inner, level in pairs:
        outer = (*_UNITS, "sentence")[level]
        for run in _runs([starts[phones.start] for phones in units[inner]], level):
            for index in run:
                ahead, behind = index - run.start + 1, run.stop - index
                place = {f"{COUNT}{inner} from {outer} start": _count(ahead)}
                place[f"{COUNT}{inner} to {outer} end"] = _count(behind)
                if ahead == 1:
                    place[f"first {inner} of {outer}"] = 1.0
                if behind == 1:
                    place[f"last {inner} of {outer}"] = 1.0
                for phone in units[inner][index]:
                    found[phone] |= place
    return found


def _spoken(phone: PhoneInContext, phone_set: PhoneSet) -> Description:
    found = sound_inputs(phone_set.sounds.get(phone.name, phone.name)) | {f"mark {phone.mark}": 1.0}
    accent = f"{ACCENT}{phone_set.language}"
    found |= {accent: 1.0, f"{accent} {phone.name}": 1.0, f"stress {phone.stress}": 1.0}
    if phone.style:
        found[f"{STYLE}{phone.style}"] = 1.0
    if phone.tone:
        found[f"{accent} tone {phone.tone}"] = 1.0
    return found | _tone_inputs(tone_contour(phone_set.language, phone.tone))


def describe_phones(phones: Sequence[PhoneInContext], phone_set: PhoneSet) -> Iterator[Description]:
    is_silent = [phone.name in phone_set.silences for phone in phones]
    after_silence = zip(phones, is_silent, [True, *is_silent], strict=False)
    starts = [len(_UNITS) if follows else phone.starts for phone, silent, follows in after_silence if not silent]
    places, mark = iter(_places(starts) if starts else ()), "none"
    for index, (phone, silent) in enumerate(zip(phones, is_silent, strict=True)):
        if silent:
            kind = "first silence" if not index else "last silence" if index == len(phones) - 1 else "pause"
            yield {"silence": 1.0, kind: 1.0, f"{kind} after {mark}": 1.0}
        else:
            mark = phone.mark
            yield _spoken(phone, phone_set) | next(places)


def input_names(phone_set: PhoneSet, utterances: Iterable[Sequence[str]]) -> set[str]:
    """Those that these utterances' labels use."""
    described = (describe_phones(phones_in_context(contexts), phone_set) for contexts in utterances)
    return {name for descriptions in described for description in descriptions for name in description}


@dataclass(frozen=True)
class PhoneticInputs:
    names: tuple[str, ...]
    phone_set: PhoneSet

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    def starting_with(self, prefix: str) -> Array:
        """Which inputs are of one kind."""
        return np.array([name.startswith(prefix) for name in self.names])

    def of_phones(self, phones: Sequence[PhoneInContext]) -> Array:
        values, columns = np.zeros((len(phones), len(self.names) + 1), np.float32), self.columns
        for row, description in zip(values, describe_phones(phones, self.phone_set), strict=True):
            row[[columns.get(name, -1) for name in description]] = list(description.values())
        return values[:, :-1]  # the last column took the names that it lacks

    def __call__(self, contexts: Sequence[str]) -> Array:
        """(phones, inputs), from one utterance's labels."""
        return self.of_phones(phones_in_context(contexts))
