"""What the text of a `say-as` element is spoken as."""

import datetime
import re

from hts_py.text.languages import without_region
from hts_py.text.script import Item, Spelled, Style, Text
from hts_py.text.script.names import key_items

_SPELLED = {"characters", "character", "spell-out", "letters", "verbatim", "digits", "tts:char", "tts:digits"}
_READ_WELL_AS_TEXT = {"time", "currency", "unit", "fraction", "address", "url", "email", "name"}
_SKELETONS = {"dmy": "yMMMMd", "dm": "MMMMd", "my": "yMMMM", "m": "MMMM", "y": "y", "d": "d"}


def _in_words(digits: str, code: str, *, ordinal: bool) -> str:
    """Empty if the language has none."""
    if without_region(code) == "en":
        from num2words import num2words

        return num2words(int(digits), ordinal=ordinal).replace(",", "")
    from hts_py.text.normaliser.language import Language
    from hts_py.text.normaliser.number_words import Form
    from hts_py.text.normaliser.table import Table

    return Language(Table(code)).numbers.spell(digits, Form("ordinal" if ordinal else "numbering"))


def _number(text: str, code: str, *, ordinal: bool) -> str:
    """A whole number in words, so that it is not taken for a year or a code."""
    plain = text.replace(",", "") if code == "en" and re.match(r"\d{1,3}(,\d{3})+(?![\d,])", text) else text
    digits = re.fullmatch(r"0*(\d{1,12})(?:\.|st|nd|rd|th)?" if ordinal else r"0*(\d{1,12})", plain)
    words = _in_words(digits[1], code, ordinal=ordinal) if digits else ""
    if ordinal and not words:
        raise ValueError("Give a whole number, or write it in words")
    return words or text


def _date(text: str, order: str, code: str) -> str:
    """With its month named, so that the order of its numbers no longer matters."""
    from babel import Locale, UnknownLocaleError
    from babel.dates import format_date, format_skeleton

    numbers, fields = re.findall(r"\d+", text), "".join(sorted(order))
    if not order or set(order) - set("dmy") or re.search(r"[^\W\d]", text):
        return text
    unparted = "".join(r"(\d{4})" if field == "y" else r"(\d{2})" for field in order)
    if len(order) == 3 and (joined := re.fullmatch(unparted, text)):
        numbers = list(joined.groups())
    try:
        parts = dict(zip(order, map(int, numbers), strict=True))
        skeleton, year = _SKELETONS[fields], parts.get("y", 2000)
        # Nothing says which century a short year is in, so it stays short.
        date = datetime.date(year if year >= 100 else 2000 + year, parts.get("m", 1), parts.get("d", 1))
        locale = Locale.parse(code.partition("-")[0])
    except (UnknownLocaleError, ValueError, KeyError, OverflowError):
        raise ValueError("Give a real date with a format such as dmy, mdy or ymd, or write it in words") from None
    said = format_date(date, "long", locale) if fields == "dmy" else format_skeleton(skeleton, date, locale=locale)
    return said if year >= 100 else said.replace(str(date.year), f"{year:02d}")


def say_as(text: str, kind: str, form: str, style: Style, code: str, where: str) -> list[Item] | None:
    """`kind` and `form` are its interpret-as and format, and `code` is the voice's language. None for an unknown kind.

    Raises ValueError with a remedy.
    """
    if kind in _SPELLED or (kind, form) == ("number", "digits"):
        return [Spelled(text.strip() or text[:1], style, where)] if text else []
    text = text.strip()
    if kind == "tts:key":
        return key_items(text, style)
    if kind == "telephone":
        return [Spelled(groups, style, where, text)] if (groups := " ".join(re.findall(r"[\w+*#]+", text))) else []
    if kind in ("cardinal", "number", "ordinal"):
        return [Text(_number(text, code, ordinal="ordinal" in (kind, form)), style, text)]
    if kind == "date":
        return [Text(_date(text, "".join(dict.fromkeys(re.findall("[a-z]", form))), code), style, text)]
    return [Text(text, style)] if kind in _READ_WELL_AS_TEXT else None
