"""What stands before, between and inside numbers: minus signs, ranges, scores, powers, fractions and decimals."""

import re
import unicodedata
from decimal import Decimal

from hts_py.text.normaliser.contexts import JOINED, Surroundings
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.number_words import Form
from hts_py.text.normaliser.rewriting import DASH, GAP, NUMBER, POINT, THOUSANDS, WHOLE, Match, around, rewrite
from hts_py.text.normaliser.templates import fill, spoken
from hts_py.text.tracing import Edit, TracedText

_MINUS = re.compile(rf"(?:(?:(?<![^\s(=:、。])|(?<={JOINED})|(?<=\D,))(?<!\d\s)[-–]|− ?)(?=[$€£]?\d)")
_BETWEEN = re.compile(rf"(?<![\d{POINT}{THOUSANDS}])({NUMBER})\.?( ?(?:{DASH}|:) ?)(?=({NUMBER}))")
_POWER = re.compile("(?<=[\\dA-Za-z])[⁰¹²³⁴-⁹]+")
_FRACTION = re.compile(rf"(?<![\d/{POINT}{THOUSANDS}])(?:(\d{{1,3}})\s)?([1-9]\d?)/([1-9]\d{{0,2}})(?![\d/{POINT}])")
_DENOMINATORS = (*range(2, 11), 12, 16, 32, 100)
_DECIMAL = re.compile(rf"({WHOLE}){POINT}(\d+)")


def _minus(match: Match, language: Language) -> str | None:
    word = language.phrase("minus", around(match)) or language.numbers.minus
    return word or None


def read_minus(text: TracedText, language: Language) -> TracedText:
    return rewrite(text, _MINUS, _minus, language)


def _value(number: str) -> Decimal:
    return Decimal(number.replace(THOUSANDS, "").replace(POINT, "."))


def _between(match: Match, language: Language) -> Edit | None:
    """Numbers that rise are a range. Others, and those with a colon between them, are a score or a ratio."""
    low, mark, high = match.groups()
    side = Surroundings.of(match.string, match.start(), match.end() + len(high))
    if mark.strip() == ":":
        return None if mark == ": " else (*match.span(2), language.phrase("score", side) or GAP)
    shortens_year = len(low) == 4 and len(high) == 2 and low[2:] < high
    is_code = re.search(r"[A-Z-]\Z", side.left) or re.match(r"-\d", side.right) or re.match(r"0\d", high)
    if (_value(low) < _value(high) or shortens_year) and not is_code:
        return *match.span(2), language.phrase("range", side) or GAP
    if " " in mark:
        return None
    is_score = len(low + high) <= 4 and not is_code
    return *match.span(2), (is_score and language.phrase("dash_score", side)) or GAP


def _power(match: Match, language: Language) -> str:
    digits = unicodedata.normalize("NFKC", match[0])
    template = language.phrase(f"power{digits}") or language.phrase("power") or "{exponent}"
    return GAP + (fill(template, {"exponent": digits}, language) or digits)


def read_ranges(text: TracedText, language: Language) -> TracedText:
    text = text.sub(_POWER, lambda match: _power(match, language) + GAP)
    return rewrite(text, _BETWEEN, _between, language)


def _fraction(match: Match, language: Language) -> str | None:
    whole, top, bottom = match.groups()
    if int(top) >= int(bottom) or int(bottom) not in _DENOMINATORS:
        return None
    side, values = around(match), {"whole": whole or "", "top": top, "bottom": bottom}
    if whole and (
        template := language.phrase(f"{whole}+{top}/{bottom}", side) or language.phrase(f"+{top}/{bottom}", side)
    ):
        return fill(template, values, language)
    template = language.phrase(f"{top}/{bottom}", Surroundings() if whole else side) or language.phrase("fraction")
    if not template and 1000 * int(top) % int(bottom) == 0:  # with no words for it, a decimal at least means the same
        return str(int(whole or 0) + Decimal(top) / Decimal(bottom)).replace(".", POINT)
    said = fill(template or "{top} {bottom ordinal}", {"top": top, "bottom": bottom}, language)
    if said and whole:
        return fill(language.phrase("mixed") or "{whole} {fraction}", {"whole": whole, "fraction": said}, language)
    return said


def read_fractions(text: TracedText, language: Language) -> TracedText:
    return rewrite(text, _FRACTION, _fraction, language)


def _decimal(match: Match, language: Language) -> str | None:
    whole, part = match.groups()
    values = {"whole": whole, "part": part, "value": part.lstrip("0") or "0"}
    if template := language.phrase(f"decimal{len(part)}"):
        zeros = spoken(part[: -len(values["value"])], Form("digits"), language) or ""
        return fill(template, values | {"zeros": zeros + " "}, language)
    point = language.phrase("point")  # an empty one leaves decimals to the front end
    if point := language.numbers.decimal_point if point is None else point:
        said = fill(f"{{whole numbering}} {point} {{part digits}}", values, language)
        return said and re.sub(f"(?<={JOINED}) (?={JOINED})", "", said)
    return None


def read_decimals(text: TracedText, language: Language) -> TracedText:
    return rewrite(text, _DECIMAL, _decimal, language)
