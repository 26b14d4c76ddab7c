"""Phones as the IPA's charts describe them, and the distance between two."""

import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

PLACES = (
    *("bilabial", "labiodental", "dental", "alveolar", "postalveolar", "retroflex"),
    *("palatal", "velar", "uvular", "pharyngeal", "glottal"),
)
# A cell for each place. It holds the voiceless letter and then the voiced one, with a dot for none.
_CONSONANTS = {
    "stop": "pb .. .. td .. ʈɖ cɟ kɡ qɢ ʡ. ʔ.",
    "implosive": ".ɓ .. .. .ɗ .. .. .ʄ .ɠ .ʛ .. ..",
    "click": "ʘ. .. ǀ. ǃ. ǁ. .. ǂ. .. .. .. ..",
    "nasal": ".m .ɱ .. .n .. .ɳ .ɲ .ŋ .ɴ .. ..",
    "trill": ".ʙ .. .. .r .. .. .. .. .ʀ ʜʢ ..",
    "tap": ".. .ⱱ .. .ɾ .ɺ .ɽ .. .. .. .. ..",
    "fricative": "ɸβ fv θð ɬɮ .. .. çʝ xɣ χʁ ħʕ hɦ",
    "sibilant": ".. .. .. sz ʃʒ ʂʐ ɕʑ ɧ. .. .. ..",
    "approximant": "ʍw .ʋ .. .ɹ .ɥ .ɻ .j .ɰ .. .. ..",
    "lateral": ".. .. .. .l .. .ɭ .ʎ .ʟ .. .. ..",
}
# From close to open. A cell each for front, central and back holds the unrounded letter and then the rounded one.
_VOWELS = ("iy ɨʉ ɯu", "ɪʏ ᵻᵿ .ʊ", "eø ɘɵ ɤo", ".. ə. ..", "ɛœ ɜɞ ʌɔ", "æ. ɐ. ..", ".ɶ a. ɑɒ")
_MODIFIERS = {
    "long": "ːˑ",
    "nasalised": "\u0303ⁿ",
    "aspirated": "ʰʱ\u0324",
    "palatalised": "ʲ",
    "labialised": "ʷᵝ",
    "dark": "ˠˤ\u0334",
    "ejective": "ʼˀ\u0330",
    "rhotic": "˞\u0322",
    "syllabic": "\u0329\u030d",
    "non_syllabic": "\u032f\u0311",
    "voiceless": "\u0325\u030a",
}
_MODIFIER_OF = {mark: name for name, marks in _MODIFIERS.items() for mark in marks}
_SPELT_OUT = str.maketrans(
    {"g": "ɡ", ":": "ː", "ɚ": "ə˞", "ɝ": "ɜ˞", "ɫ": "lˠ", "ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ", "ʨ": "tɕ"}
)
TIES = "\u0361\u035c"
RHOTICS = "rɾɹɻɽɺʀʁ"
_GLIDES = {"j": "i", "w": "u", "ɥ": "y", "ɰ": "ɯ"}
# How far apart two manners are, where that is less than usual.
_RELATED_MANNERS = {
    ("fricative", "sibilant"): 0.5,
    ("implosive", "stop"): 0.3,
    ("click", "stop"): 1.0,
    ("tap", "trill"): 0.3,
    ("stop", "tap"): 1.5,
    ("approximant", "fricative"): 1.0,
    ("approximant", "lateral"): 1.2,
    ("lateral", "tap"): 1.2,
    ("fricative", "stop"): 1.8,
}
_UNRELATED_MANNERS, _UNLIKE = 2.5, 10.0


@dataclass(frozen=True)
class Articulation:
    """One letter of the IPA, with its diacritics."""

    letter: str
    manner: str  # "vowel", or a row of the consonant chart
    place: int  # an index into PLACES; for a vowel, 0 is front, 1 central and 2 back
    voiced: bool = True
    openness: int = 0  # of a vowel: from 0, close, to 6
    rounded: bool = False
    modifiers: frozenset[str] = frozenset()

    @property
    def is_vowel(self) -> bool:
        return self.manner == "vowel"


_LETTERS = {
    letter: Articulation(letter, manner, place, bool(voiced))
    for manner, row in _CONSONANTS.items()
    for place, cell in enumerate(row.split())
    for voiced, letter in enumerate(cell)
    if letter != "."
} | {
    letter: Articulation(letter, "vowel", place, True, openness, bool(rounded))
    for openness, row in enumerate(_VOWELS)
    for place, cell in enumerate(row.split())
    for rounded, letter in enumerate(cell)
    if letter != "."
}


def _decomposed(phone: str) -> str:
    return unicodedata.normalize("NFD", phone).replace("c\u0327", "ç").translate(_SPELT_OUT)


def is_ipa(phone: str) -> bool:
    """Whether it is IPA letters and diacritics, and nothing else."""
    others = (char for char in _decomposed(phone) if char not in _LETTERS)
    return bool(sounds(phone)) and all(unicodedata.category(char) in ("Mn", "Lm", "Sk") for char in others)


@lru_cache(maxsize=4096)
def sounds(phone: str) -> tuple[Articulation, ...]:
    """The parts of a phone: two for a diphthong or an affricate. Characters that are not IPA are passed over."""
    found: list[Articulation] = []
    for char in _decomposed(phone):
        if char in _LETTERS:
            found.append(_LETTERS[char])
        elif found and (name := _MODIFIER_OF.get(char)):
            last = found[-1]
            found[-1] = replace(last, modifiers=last.modifiers | {name}, voiced=last.voiced and name != "voiceless")
    return tuple(found)


def is_nucleus(phone: str) -> bool:
    """Whether it makes a syllable."""
    return any(
        "syllabic" in sound.modifiers or (sound.is_vowel and "non_syllabic" not in sound.modifiers)
        for sound in sounds(phone)
    )


def _letter_distance(first: Articulation, second: Articulation) -> float:
    if first.is_vowel and second.is_vowel:
        height, backness = abs(first.openness - second.openness), abs(first.place - second.place)
        return 0.45 * height + 0.7 * backness + (0.8 if first.rounded != second.rounded else 0)
    if first.is_vowel or second.is_vowel:
        vowel, consonant = (first, second) if first.is_vowel else (second, first)
        glide = _GLIDES.get(consonant.letter)
        return 1.5 + _letter_distance(vowel, _LETTERS[glide]) if glide else _UNLIKE
    one, other = sorted((first.manner, second.manner))
    manner = 0 if one == other else _RELATED_MANNERS.get((one, other), _UNRELATED_MANNERS)
    total = manner + 0.6 * abs(first.place - second.place) ** 0.75 + (1 if first.voiced != second.voiced else 0)
    # Languages make their r in very different ways, and hear them all as r.
    return total / 5 if first.letter in RHOTICS and second.letter in RHOTICS else total


def phone_distance(first: str, second: str) -> float:
    """0 for the same sound; about 1 for a difference of one feature, such as voicing. Both ends are compared."""
    one, other = sounds(first), sounds(second)
    if not one or not other:
        return 2 * _UNLIKE
    ends = (_letter_distance(one[0], other[0]) + _letter_distance(one[-1], other[-1])) / 2
    modifiers = [frozenset().union(*(sound.modifiers for sound in phone)) for phone in (one, other)]
    return ends + 0.3 * len(modifiers[0] ^ modifiers[1]) + 0.1 * abs(len(one) - len(other))
