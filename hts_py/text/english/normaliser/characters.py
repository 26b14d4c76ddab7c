"""Reducing Unicode to the characters that the rules know, without losing what a character means."""

import re
import unicodedata

from hts_py.errors import InputError
from hts_py.text.english.tables import by_spelling
from hts_py.text.tracing import TracedText

MAX_WORD_LENGTH = 60
_PLAINER = str.maketrans(
    dict.fromkeys("‘’ʼ´‛", "'")
    | dict.fromkeys("“”„«»", '"')
    | dict.fromkeys("‐‑‒", "-")
    | dict.fromkeys("™®℠", " ")
    | {"—": " -- ", "―": " -- ", "˚": "°", "∕": "/", "。": ". ", "、": ", ", "‽": "?"}
    | {"æ": "ae", "œ": "oe", "ø": "o", "ß": "ss", "ð": "th", "þ": "th", "ł": "l", "đ": "d", "ı": "i"}
    | {"Æ": "Ae", "Œ": "Oe", "Ø": "O", "Ð": "Th", "Þ": "Th", "Ł": "L", "Đ": "D", "ʻ": "'"}
)
_SYMBOLS = by_spelling("symbols", 2)
_WITH_OWN_PRONUNCIATION = by_spelling("pronunciations", 3)
GREEK = "α-ωΑ-Ω"


def _decompose(match: re.Match[str]) -> str:
    """Drop accents, unless they make another word (résumé) or another sign (≠)."""
    if match[0].lower() in _WITH_OWN_PRONUNCIATION or match[0] in _SYMBOLS or unicodedata.category(match[0][0]) == "Sm":
        return match[0]
    parts = unicodedata.normalize("NFKD", match[0]).translate(_PLAINER)
    return "".join(char for char in parts if unicodedata.category(char) not in ("Mn", "Me", "Cf"))


def _refuse_unreadable(text: str) -> None:
    for word in re.findall(r"[^\W\d_]+", text):
        if len(word) > MAX_WORD_LENGTH:
            raise InputError(f"the word {word[:20]!r}... has more than {MAX_WORD_LENGTH} letters. Break it up.")
        if word.isascii() or word.lower() in _WITH_OWN_PRONUNCIATION:
            continue
        # A Greek letter or two is mathematics. More is Greek.
        if foreign := re.search(rf"[{GREEK}]{{3,}}|[^A-Za-z{GREEK}]+", word):
            raise InputError(
                f"{foreign[0][:30]!r} is not in the Latin alphabet, so the English front end cannot read it. "
                "Spell it in English, or use a voice for that language."
            )


def plain_characters(text: TracedText) -> TracedText:
    """Plain letters, quotes and digits. A raised number gets a ^ before it, and a fraction stands apart."""
    text = text.composed().sub(r"[^\x00-\x7f]", lambda match: match[0].translate(_PLAINER))
    text = text.sub(r"(?<=[A-Za-z])`(?=(?:t|s|d|m|ll|re|ve)\b)", "'")
    text = text.sub(r"(?<=\d)º|º(?=[CF]\b)", "°")
    text = text.sub(r"(?<=\d)[\u2009\u202f\u00a0](?=\d{3}(?!\d))", ",")  # typeset groups of thousands
    text = text.sub("[⁰¹²³⁴-⁹]+⁄[₀-₉]+|[¼-¾⅐-⅞]", lambda match: f" {unicodedata.normalize('NFKD', match[0])}")
    text = text.sub(r"(?<=[-−$]) (?=\d+⁄)", "")
    text = text.sub("[⁺⁻]?[⁰¹²³⁴-⁹ⁿ]+", lambda match: f"^{match[0]}")
    text = text.sub("[①-⑳]", r" \0 ").sub("(?<=[0-9])[₀-₉]", r" \0")
    if not text.text.isascii():
        text = text.sub(r"[^\W\d_]+|[^\x00-\x7f]", _decompose)
        text = text.sub(r"(?![0-9])\d", lambda match: str(unicodedata.digit(match[0])))
    _refuse_unreadable(text.text)
    return text
