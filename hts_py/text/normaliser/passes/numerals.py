"""Telling what the marks inside a number mean, and which numbers are only strings of digits."""

import re
import unicodedata

from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.number_words import Form
from hts_py.text.normaliser.rewriting import GAP, POINT, THOUSANDS, Match, around, rewrite
from hts_py.text.normaliser.templates import spoken
from hts_py.text.tracing import TracedText

_TELEPHONE = re.compile(
    r"(?<![\d.,])(?<!\d )(?:(?:\+\d{1,3}|\(?0\d+\)?)(?:[ /-]{1,3}\(?\d+\)?)+|\d+(?:-\d+){2,}|\+\d{7,})(?![.,]?\d)"
)
_FEWEST_DIGITS = 7  # of a telephone number
_SPACED = re.compile(r"(?<![\d.,:/])(?<!\d[ \xa0])[1-9]\d{0,2}(?:[ \xa0\u2009\u202f']\d{3})+(?!\d|[ \xa0]\d)")
_MARKED = re.compile(rf"\d+(?:[.,{POINT}{THOUSANDS}]\d+)+")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(\D)\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")  # also as in India
_VULGAR_FRACTION = re.compile(r"(\d ?)?([¼-¾⅐-⅞])")


def _telephone(match: Match, language: Language) -> str | None:
    groups = re.findall(r"\d+", match[0])
    if len("".join(groups)) < _FEWEST_DIGITS or re.fullmatch(r"\+\d{1,3}( \d00)( 000)+", match[0]):
        return None
    plus = f"{language.phrase('plus') or '+'} " if match[0].startswith("+") else ""
    if all(len(group) <= 2 for group in groups):  # pairs are said as numbers
        return plus + ", ".join(groups)
    return plus + ", ".join(spoken(group, Form("digits"), language) or group for group in groups)


def read_codes(text: TracedText, language: Language) -> TracedText:
    return rewrite(text, _TELEPHONE, _telephone, language)


def _grouped(digits: str) -> str:
    return re.sub(r"\D", THOUSANDS, digits)


def _marked(match: Match, language: Language) -> str | None:
    whole, mark, part = re.split(r"(\D)(?=\d+$)", match[0])
    usual = language.cldr.decimal_mark
    if not (usual or language.numbers.has_rules):
        return None
    if mark == THOUSANDS or (_GROUPED.fullmatch(match[0]) and (not whole.isdigit() or mark not in (usual, POINT))):
        return _grouped(match[0])
    if mark not in whole and (whole.isdigit() or _GROUPED.fullmatch(whole)):
        is_measure = re.match(r"\s?[%°€$£]", around(match).right)
        if mark != "." or usual != "," or is_measure or not language.phrase("dot"):
            return _grouped(whole) + POINT + part
    # A version, a section, or a list with no spaces.
    parts = re.split(r"(\D)", match[0])
    return "".join({".": f" {language.phrase('dot') or ''} ", ",": ", "}.get(part, part) for part in parts)


def _vulgar_fraction(match: Match) -> str:
    return (match[1] or "").strip() + GAP + unicodedata.normalize("NFKC", match[2]).replace("⁄", "/")


def read_separators(text: TracedText, language: Language) -> TracedText:
    text = text.sub(_SPACED, lambda match: _grouped(match[0])).sub(_VULGAR_FRACTION, _vulgar_fraction)
    return rewrite(text.sub(r"(?<=\d)⁄(?=\d)", "/"), _MARKED, _marked, language)
