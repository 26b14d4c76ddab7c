"""Syllables from a word's phones, by sonority."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hts_py.text.ipa.sounds import RHOTICS, is_nucleus, sounds
from hts_py.text.words import Syllable

_SONORITY = {
    "fricative": 1,
    "sibilant": 1,
    "nasal": 2,
    "lateral": 4,
    "trill": 4,
    "tap": 4,
    "approximant": 5,
    "vowel": 5,
}
_LEAST_RISE = 2  # from one consonant of an onset to the next
_OFFGLIDES = ("ɪ", "ʊ", "ʏ")


@dataclass(frozen=True)
class Phone:
    name: str
    ipa: str  # or a rough stand-in, which at least tells a vowel from a consonant
    stress: int = 0  # 1 is primary and 2 secondary. On a consonant, it is that of the next vowel
    tone: str = ""


def _sonority(phone: Phone) -> int:
    parts = sounds(phone.ipa)
    return 0 if not parts else 4 if parts[0].letter in RHOTICS else _SONORITY.get(parts[0].manner, 0)


def _nuclei(phones: Sequence[Phone], vowels_merge: bool) -> list[int]:
    nuclei: list[int] = []
    for index, phone in enumerate(phones):
        follows_vowel = index > 0 and is_nucleus(phones[index - 1].ipa)
        glides = follows_vowel and not phone.stress and (vowels_merge or phone.name in _OFFGLIDES)
        if is_nucleus(phone.ipa) and not glides:
            nuclei.append(index)
    return nuclei


def _start(phones: Sequence[Phone], before: int, nucleus: int) -> int:
    """Where a syllable starts: at its stress mark, or else with the consonants that rise in sonority toward it."""
    if marked := [index for index in range(before + 1, nucleus) if phones[index].stress]:
        return marked[-1]
    start = nucleus
    while start - 1 > before and not is_nucleus(phones[start - 1].ipa) and not phones[start - 1].tone:
        if start < nucleus and _sonority(phones[start]) - _sonority(phones[start - 1]) < _LEAST_RISE:
            break
        start -= 1
    return start


def syllabify(phones: Sequence[Phone], *, vowels_merge: bool = False) -> tuple[Syllable, ...]:
    """With `vowels_merge`, as in spelling, vowels in a row are one syllable. A word with no vowel is one too."""
    nuclei = _nuclei(phones, vowels_merge)
    starts = [0, *(_start(phones, before, nucleus) for before, nucleus in pairwise(nuclei)), len(phones)]
    syllables = []
    for number, (start, end) in enumerate(pairwise(starts)):
        members = phones[start:end]
        stresses = {phone.stress for phone in members}
        tone, nucleus = "".join(phone.tone for phone in members), nuclei[number] - start if nuclei else None
        syllables.append(Syllable(tuple(phone.name for phone in members), any(stresses), 1 in stresses, tone, nucleus))
    return tuple(syllables)
