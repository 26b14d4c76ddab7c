"""Spelling a word as eSpeak NG needs it to be, where that is not as people write it or as Unicode orders it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hts_py.text.any_language.stress import without_stress

_SHADDA = "\u0651"
_VOWEL_THEN_SHADDA = re.compile(f"([\u064b-\u0650\u0670]+){_SHADDA}")  # Unicode's order, in which it loses the vowel
_ALEF_THEN_TANWIN = re.compile("([اى])\u064b")
# It doubles the consonant after the article by itself.
_SUN_LETTER = re.compile(f"^(ال[تثدذرزسشصضطظن]){_SHADDA}")


class Respelt(NamedTuple):
    text: str
    carriers: int = 0  # letters at its start that are there only for the sake of the next, and are not to be said


def respell(word: str, rows: Mapping[str, str]) -> Respelt:
    """`rows` are the table's. One that starts with ^ is for the start of a word, and may put carriers in brackets."""
    word = _VOWEL_THEN_SHADDA.sub(rf"{_SHADDA}\1", _ALEF_THEN_TANWIN.sub("\u064b\\1", without_stress(word)))
    word, carriers = _SUN_LETTER.sub(r"\1", word), 0
    for old, new in rows.items():
        if not old.startswith("^"):
            word = word.replace(old, new)
        elif word.lower().startswith(old[1:]):
            bracketed = re.match(r"\((\w+)\)", new)
            word, carriers = re.sub("[()]", "", new) + word[len(old) - 1 :], len(bracketed[1]) if bracketed else 0
    return Respelt(word, carriers)
