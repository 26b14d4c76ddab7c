"""Rewriting English text where gruut would drop or misread it."""

import re
import unicodedata
from collections.abc import Callable

from hts_py.errors import InputError

MAX_WORD_LENGTH = 60
_SPELLINGS = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": " - ", "−": "-", "⁄": "/", "_": " ", "°": " degrees "}
    | {"æ": "ae", "œ": "oe", "ø": "o", "ß": "ss", "ð": "th", "þ": "th", "ł": "l", "đ": "d", "ı": "i"}
    | {"Æ": "Ae", "Œ": "Oe", "Ø": "O", "Ð": "Th", "Þ": "Th", "Ł": "L", "Đ": "D", "ʼ": "'"}
)
_ABBREVIATIONS = {
    "e.g.": "for example", "i.e.": "that is", "etc": "et cetera", "vs.": "versus", "prof.": "professor",
    "approx.": "approximately", "dept.": "department", "mt.": "mount", "ms.": "miz",
}  # fmt: skip
_UNITS = {
    "km": "kilometer", "cm": "centimeter", "mm": "millimeter", "kg": "kilogram", "mg": "milligram",
    "ml": "milliliter", "lb": "pound", "lbs": "pound", "oz": "ounce", "MB": "megabyte", "GB": "gigabyte",
}  # fmt: skip
_SYMBOLS = {"&": "and", "@": "at", "+": "plus", "=": "equals"}
_CURRENCIES = {"$": "dollars", "£": "pounds", "€": "euros"}
_MAGNITUDES = {"k": "thousand", "m": "million", "b": "billion"}
_FRACTIONS = {"1/2": "one half", "1/3": "one third", "2/3": "two thirds", "1/4": "one quarter", "3/4": "three quarters"}
_DECADES = (
    "hundreds",
    "tens",
    "twenties",
    "thirties",
    "forties",
    "fifties",
    "sixties",
    "seventies",
    "eighties",
    "nineties",
)
_MONTHS = "January|February|March|April|May|June|July|August|September|October|November|December"
_NUMBER = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?"
# Numbers, money, percentages, ordinals, clock times and whole dates. gruut silently drops other mixes of digits.
_READABLE = re.compile(
    rf"[-$£€]?{_NUMBER}%?|\d+(?:st|nd|rd|th)|(?:[01]?\d|2[0-3])(?::[0-5]\d)?(?:[ap]\.?m)?"
    r"|(?:0?[1-9]|1[0-2])/(?:0?[1-9]|[12]\d|3[01])/[12]\d{3}|[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])"
)


def plain_letters(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.translate(_SPELLINGS)).translate(_SPELLINGS)
    text = "".join(char for char in text if unicodedata.category(char) not in ("Mn", "Cf"))
    if foreign := re.search(r"[^\W\x00-\x7f]+", text):
        raise InputError(
            f"{foreign[0][:30]!r} is not in the Latin alphabet, so the English front end cannot read it. "
            "Spell it in English, or use a voice for that language."
        )
    if long := re.search(rf"[A-Za-z]{{{MAX_WORD_LENGTH + 1},}}", text):
        raise InputError(f"the word {long[0][:20]!r}... has more than {MAX_WORD_LENGTH} letters. Break it up.")
    return re.sub(r"[^\n -~£€]", " ", text)  # emoji and other symbols are not spoken


def _ordinal(day: int) -> str:
    return f"{day}{'th' if 10 < day < 20 else {1: 'st', 2: 'nd', 3: 'rd'}.get(day % 10, 'th')}"


def _digits(match: re.Match[str]) -> str:
    token = match[0]
    if _READABLE.fullmatch(token):
        return " ".join(token) if re.fullmatch(r"0\d{2,}", token) else token
    if token in _FRACTIONS:
        return _FRACTIONS[token]
    if pair := re.fullmatch(rf"([$£€]?{_NUMBER})([-/])([$£€]?{_NUMBER}%?)", token):
        return f"{pair[1]} {'to' if pair[2] == '-' else 'over'} {pair[3]}"
    if re.fullmatch(r"\d*(\.\d+)+", token):
        return token.replace(".", " point ")
    parts = re.findall(rf"(?:^-|[$£€])?{_NUMBER}%?|[A-Za-z]+", token)
    return " ".join(" ".join(part) if re.fullmatch(r"0\d{2,}", part) else part for part in parts)


_RULES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    *((rf"(?i)\b{re.escape(short)}(?!\w)", spoken) for short, spoken in _ABBREVIATIONS.items()),
    *((re.escape(symbol), f" {spoken} ") for symbol, spoken in _SYMBOLS.items()),
    (r"(?<![A-Za-z])([a-z]+ |^)St\. (?=[A-Z])", r"\1Saint "),
    (r"\b[Nn]o\. ?(?=\d)", "number "),
    (r"\d{16,}", lambda m: " ".join(m[0])),
    (rf"([$£€]{_NUMBER})(?i:(k|m|bn?))\b", lambda m: f"{m[1]} {_MAGNITUDES[m[2][0].lower()]}"),
    (rf"([$£€])({_NUMBER}) (thousand|[mb]illion|trillion)\b", lambda m: f"{m[2]} {m[3]} {_CURRENCIES[m[1]]}"),
    (r"\b(1\d|20)?(\d)0'?s\b", lambda m: f"{m[1] or ''} {_DECADES[int(m[2])]}"),
    (rf"\b({_MONTHS}) ([1-9]|[12]\d|3[01])\b(?![:.,/]\d)", lambda m: f"{m[1]} {_ordinal(int(m[2]))}"),
    (rf"\b({_NUMBER}) ?({'|'.join(_UNITS)})\b", lambda m: f"{m[1]} {_UNITS[m[2]]}{'s' * (m[1] != '1')}"),
    (r"(?<=[A-Za-z])\.(?=[a-z]{2})", " dot "),
    (r"""["`*#<>|~^\\]|(?<![A-Za-z])'|'(?![A-Za-z])|(?<!\d)/|/(?!\d)""", " "),
    (r"\s-+\s|--+|[()\[\]{}]|\.{2,}(?=\s*[a-z])", ", "),
    (r"(?<=[A-Za-z])-?(?=\d)|(?<=\d)-(?=[A-Za-z])", " "),
    (r"(?:[-$£€]|(?<![\w.])\.)?\d(?:[\w.,:/$£€-]*\w)?%?", _digits),
    (r"(?<!\d)%", " percent "),
    (r"[$£€](?!\d)", lambda m: f" {_CURRENCIES[m[0]]} "),
    (r"(?<!\d)([,;:!?])(?=\S)|([;!?])(?=\S)|([,:.])(?=[^\w\s])|(?<![\w])(\.)(?=\w)", r"\g<0> "),
    # One mark a gap, the strongest.
    (r"(?<![\s,;:.!?])[\s,;:.!?]+(?:\s|$)", lambda m: next((mark for mark in "?!.;:," if mark in m[0]), "") + " "),
]


def rewrite(text: str) -> str:
    for pattern, replacement in _RULES:
        text = re.sub(pattern, replacement, text)
    return text
