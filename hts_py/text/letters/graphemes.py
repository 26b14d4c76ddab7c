"""Cutting a word into graphemes, in any alphabet, abjad, abugida or syllabary, by what Unicode says of its letters."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from hts_py.text.any_language.scripts import JOINERS, script_of
from hts_py.text.ipa.sounds import is_nucleus, sounds

# Vowel letters whose Unicode names do not show it.
_VOWEL_LETTERS = "yæøœыяюєїэъѣәөүұαεηιουωաեէըիոօაეიოუاویيىےەۆۇۈێېאוי"
_VOWEL_MARKS = re.compile(
    r"VOWEL|SARA |MAI HAN|MAI KAN|FATHA|DAMMA|KASRA|SUPERSCRIPT ALEF|"
    r"POINT (HATAF|HIRIQ|TSERE|SEGOL|PATAH|QAMATS|HOLAM|QUBUTS)"
)
_OWN_SOUND = re.compile("ANUSVARA|VISARGA|CANDRABINDU|TIPPI|BINDI|NIKAHIT|SUBJOINED|MEDIAL")
_NO_VOWEL = re.compile("VIRAMA|AL-LAKUNA|COENG|SIGN ASAT|SUKUN|SHEVA")
_SYLLABARIES = ("Ethiopic", "Canadian", "Cherokee", "Kana", "Vai", "Yi")
_WRITTEN_FIRST = re.compile("([เ-ไເ-ໄ])([ก-ฮກ-ຮ])")  # Thai's and Lao's vowels that are said after the next consonant
_SPELLINGS = {
    "ch": "tʃ",
    "sh": "ʃ",
    "zh": "ʒ",
    "kh": "kʰ",
    "gh": "ɣ",
    "ng": "ŋ",
    "ny": "ɲ",
    "j": "dʒ",
    "y": "j",
    "c": "tʃ",
}
_LATIN_SOUNDS = str.maketrans(
    {"c": "k", "q": "k", "x": "ks", "ß": "s", "þ": "θ", "đ": "d", "ł": "w", "ı": "ɯ", "ǝ": "ə"}
)


def _name(char: str) -> str:
    return unicodedata.name(char, "")


def _letter_named(char: str, name: str) -> str:
    """The letter of this name in the script of `char`; empty if there is none."""
    with suppress(KeyError):
        return unicodedata.lookup(f"{_name(char).partition(' ')[0]} {name}")
    return ""


@lru_cache(maxsize=4096)
def is_vowel(char: str) -> bool:
    name, base = _name(char), unicodedata.normalize("NFD", char)[0]
    if _VOWEL_MARKS.search(name) or base in _VOWEL_LETTERS or "JUNGSEONG" in name or "VOCALIC" in name:
        return True
    if script_of(char) == "Latin":
        return is_nucleus(base.translate(_LATIN_SOUNDS))
    return bool(re.search(r" LETTER (\w+ )?[AEIOU]+(YANNA)?$", _name(base))) and char not in "йў"


@lru_cache(maxsize=4096)
def _inherent_vowel(char: str) -> str:
    """The vowel that a consonant of an abugida has when no sign says otherwise; empty for any other character."""
    is_indic = _letter_named(char, "SIGN VIRAMA") or _letter_named(char, "SIGN AL-LAKUNA")
    if not is_indic or " LETTER " not in _name(char) or is_vowel(char) or re.search("CHILLU|KHANDA", _name(char)):
        return ""
    return _letter_named(char, "LETTER A") or _letter_named(char, "LETTER AYANNA")


def _as_letter(sign: str) -> str:
    """A vowel sign as the full letter for that vowel, so that both are one phone."""
    _, is_sign, vowel = _name(sign).partition(" VOWEL SIGN ")
    return (is_sign and _letter_named(sign, f"LETTER {vowel}")) or sign


def _syllable(char: str) -> list[str]:
    """A syllabary's letter as its consonant and its vowel, in the Latin letters of its name."""
    parts = re.fullmatch("([^aeiou]*)(.*)", re.split("[ -]", _name(char))[-1].lower())
    return [part for part in parts.groups() if part] if parts else []


def _letters(word: str) -> list[str]:
    """Each letter with the marks that change it. A mark that is a sound or a vowel, or cancels one, stands alone."""
    letters: list[str] = []
    for char in word:
        name = _name(char)
        stands_alone = _VOWEL_MARKS.search(name) or _OWN_SOUND.search(name) or _NO_VOWEL.search(name)
        if unicodedata.category(char)[0] != "M" or stands_alone or not letters:
            letters.append(char)
        else:  # Arabic's doubling sign is stored after the vowel, but belongs to the consonant
            follows_vowel_mark = len(letters) > 1 and _VOWEL_MARKS.search(_name(letters[-1][0]))
            letters[-2 if follows_vowel_mark and re.search("SHADDA|DAGESH|S[H]?IN DOT", name) else -1] += char
    return letters


def _joined(letters: list[str], digraphs: Sequence[str]) -> list[str]:
    """With the longest digraph that fits at each place."""
    joined, start, longest = [], 0, max(map(len, digraphs), default=1)
    while start < len(letters):
        ends = range(min(start + longest, len(letters)), start + 1, -1)
        end = next((end for end in ends if "".join(letters[start:end]) in digraphs), start + 1)
        joined.append("".join(letters[start:end]))
        start = end
    return joined


def small_letters(word: str, code: str = "") -> str:
    """With Hangul's syllables taken apart. Turkish and Azerbaijani have an i with a dot and one without."""
    word = word.replace("I", "ı") if code in ("tr", "az") else word
    word = re.sub("[가-힣]", lambda match: unicodedata.normalize("NFD", match[0]), word.replace("İ", "i").lower())
    return re.sub(f"[{JOINERS}\u110b]", "", word).replace("ς", "σ")  # Hangul's silent first consonant


def graphemes(word: str, digraphs: Sequence[str] = ()) -> list[str]:
    """The phones of a word in small letters, in the order in which they are said."""
    letters = _joined(_letters(_WRITTEN_FIRST.sub(r"\2\1", word)), digraphs)
    phones: list[str] = []
    for letter, following in zip(letters, [*letters[1:], " "], strict=False):
        if letter in digraphs:
            phones.append(letter)
        elif script_of(letter[0]) in _SYLLABARIES:
            phones += _syllable(letter[0])
        elif unicodedata.category(letter[0])[0] in "LM" and not _NO_VOWEL.search(_name(letter[0])):
            phones.append(_as_letter(letter[0]) + letter[1:])
        last = next((char for char in reversed(letter) if _inherent_vowel(char)), "")
        if last and not re.search(f"{_NO_VOWEL.pattern}|VOWEL SIGN|MEDIAL", _name(following[0]) + _name(letter[-1])):
            phones.append(_inherent_vowel(last))
    return phones


@lru_cache(maxsize=4096)
def rough_ipa(grapheme: str) -> str:
    """A guess at its sound: a Latin letter's usual value, or else the start of the letter's Unicode name."""
    first = unicodedata.normalize("NFD", grapheme)[0]
    if unicodedata.category(first)[0] in "PSN":  # a mark that is a letter is most often a glottal stop
        return "ʔ"
    if script_of(first) == "Latin" and sounds(spelt := _SPELLINGS.get(grapheme, grapheme.translate(_LATIN_SOUNDS))):
        return "i" if first == "y" and len(grapheme) == 1 else spelt
    name = _name(first).partition(" WITH ")[0].split(" ")[-1].lower()
    if is_vowel(grapheme[0]):
        return (re.findall("[aeiou]", name) or ["a"])[-1 if len(name) < 3 else 0]
    consonants = (re.findall("[^aeiou]+", name) or ["ʔ"])[0]
    return _SPELLINGS.get(consonants) or _SPELLINGS.get(consonants[:2]) or consonants[0].translate(_LATIN_SOUNDS)
