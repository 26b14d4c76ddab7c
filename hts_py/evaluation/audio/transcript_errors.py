"""Word and character errors of a written transcript, such as Whisper's, against what was to be said.

Such a transcript has capitals, punctuation and digits of the recogniser's own choosing, so both sides are first
brought to one spelling. Languages have Whisper's codes.
"""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from hts_py.errors import InputError
from hts_py.evaluation.metrics import Mean
from hts_py.text.any_language.scripts import cleaned
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.languages import language_code

UNSPACED_LANGUAGES = ("bo", "ja", "km", "lo", "my", "th", "yue", "zh")  # they have no words to count
_CHINESE = ("yue", "zh")
# The word on each side decides how a number is read, as in "March 3" and "$5 million".
_NUMBER_IN_CONTEXT = re.compile(r"(?<!\S)(?:\S+\s+)?\S*\d\S*(?:\s+\S*\d\S*)*(?:\s+\S+)?")
_WHOLE_NUMBER = re.compile(r"[1-9]\d{0,2}(?:[.,\s]\d{3})+(?!\d)|\d+")
_MOST_DIGITS = 15
# Apostrophes, joiners and soft hyphens; the optional vowel marks of Hebrew and Arabic; marks of stress in Cyrillic;
# and the dot that a Turkish capital I leaves in lower case.
_UNWRITTEN = re.compile(
    "['\u200c\u200d\u00ad\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0652\u0670]"
    "|(?<=[\u0400-\u04ff])[+\u0301]|(?<=i)\u0307"
)


@cache
def _number_rules(language: str) -> Any:
    """None for a language that CLDR cannot spell numbers in."""
    from unicode_rbnf import RbnfEngine

    for code in (language, language_code(language)):
        with suppress(ValueError):
            return RbnfEngine.for_language(code)
    return None


@cache
def _to_simplified() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def _english_number(match: re.Match[str]) -> str:
    try:
        return " ".join(EnglishFrontEnd().spoken_words(match[0]))
    except InputError:  # a neighbour is in another script
        return match[0]


def _cardinal(language: str, match: re.Match[str]) -> str:
    digits = re.sub(r"\D", "", match[0])
    if (rules := _number_rules(language)) and len(digits) <= _MOST_DIGITS:
        with suppress(Exception):  # some languages' rules have gaps, which the library reports in several ways
            return f" {rules.format_number(int(digits)).text} "
    return f" {digits} "


def comparable_words(text: str, language: str) -> list[str]:
    """In lower case, without punctuation, and with numbers in words where the language has rules for that."""
    text = cleaned(text)
    if language == "en":
        text = _NUMBER_IN_CONTEXT.sub(_english_number, text)
    text = _WHOLE_NUMBER.sub(partial(_cardinal, language), text)
    if language in _CHINESE:  # Whisper chooses between the two scripts at random
        text = _to_simplified().convert(text)
    text = _UNWRITTEN.sub("", text.casefold().replace("ё", "е"))
    return "".join(char if unicodedata.category(char)[0] in "LMN" else " " for char in text).split()


def _errors_by_sentence(sentences: Sequence[Sequence[str]], heard: Sequence[str]) -> list[Mean]:
    """The edit distance of all the sentences together, shared out by where each edit falls.

    It is at most their length, so that a recogniser that repeats itself in one window cannot outweigh the others.
    """
    lengths, wanted = [len(sentence) for sentence in sentences], [item for sentence in sentences for item in sentence]
    edits = Levenshtein.editops(wanted, heard)
    if len(edits) >= len(wanted):
        return [Mean(length, length) for length in lengths]
    places = [min(edit.src_pos, len(wanted) - 1) for edit in edits]
    errors = np.bincount(np.searchsorted(np.cumsum(lengths), places, "right"), minlength=len(lengths))
    return [Mean(int(count), length) for count, length in zip(errors, lengths, strict=True)]


def transcript_errors(texts: Sequence[str], transcript: str, language: str) -> list[dict[str, Mean]]:
    """For each of the texts, which were spoken one after another: `whisper_wer` and `whisper_cer`."""
    sentences, heard = [comparable_words(text, language) for text in texts], comparable_words(transcript, language)
    characters = _errors_by_sentence([list("".join(words)) for words in sentences], list("".join(heard)))
    words = [Mean.of([])] * len(texts) if language in UNSPACED_LANGUAGES else _errors_by_sentence(sentences, heard)
    return [{"whisper_wer": wer, "whisper_cer": cer} for wer, cer in zip(words, characters, strict=True)]
