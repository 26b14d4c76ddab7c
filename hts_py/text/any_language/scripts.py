"""Which script a text is in, and what to do about its invisible characters."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from hts_py.text.tracing import TracedText

HAN = "Chinese"
UNSPACED = (HAN, "Kana", "Thai", "Lao", "Khmer", "Myanmar")  # written with no spaces between words
JOINERS = "\u200c\u200d"  # they are part of Persian and Indic spelling
_NAMES = {"CJK": HAN, "HIRAGANA": "Kana", "KATAKANA": "Kana"}
# Ligatures, Arabic's joined forms, wide and narrow forms, and the styled letters of mathematics.
_OTHER_SHAPES = re.compile("[\ufb00-\ufdff\ufe70-\ufefc\uff01-\uffee\U0001d400-\U0001d7ff]+")
_NO_SOUND = re.compile("[\u0640\ufe00-\ufe0f]")  # Arabic's stretching stroke, and variation selectors
_CYRILLIC_APOSTROPHE = re.compile("(?<=[\u0400-\u04ff])\u02bc")  # in Latin alphabets, it is often a letter
_WIDE_COMMA = re.compile(r"，(?=[-\d])(?!\d{3}(?!\d))")  # it holds its own space, unless it marks thousands
_SHARE_OF_TEXTS = 0.05


@lru_cache(maxsize=8192)
def script_of(char: str) -> str:
    """Empty for what is not a letter of one script."""
    name = unicodedata.name(char, "")
    if unicodedata.category(char) not in ("Lu", "Ll", "Lt", "Lo") or name.startswith(
        ("MICRO", "FEMININE", "MASCULINE")
    ):
        return ""
    first = name.partition(" ")[0]
    return _NAMES.get(first, first.capitalize())


def scripts_in(text: str) -> set[str]:
    return set(map(script_of, set(text))) - {""}


def is_unspaced(text: str) -> bool:
    return not scripts_in(text).isdisjoint(UNSPACED)


def usual_scripts(texts: Sequence[str]) -> tuple[str, ...]:
    """Those that enough of the texts use, the commonest first."""
    counts = Counter(script for text in texts for script in sorted(scripts_in(cleaned(text))))
    return tuple(script for script, count in counts.most_common() if count >= _SHARE_OF_TEXTS * len(texts))


def _visible(char: str) -> str:
    category = unicodedata.category(char)
    if category == "Nd":
        return str(unicodedata.digit(char))
    if char == "\u200b" or (category == "Cc" and char != "\n"):
        return " "
    return "" if category == "Cf" and char not in JOINERS else char


def clean(text: TracedText) -> TracedText:
    """Composed, with plain shapes and digits, and without direction marks, soft hyphens or control characters."""
    text = text.sub(_WIDE_COMMA, ", ").sub(_OTHER_SHAPES, lambda match: unicodedata.normalize("NFKC", match[0]))
    text = text.sub(_CYRILLIC_APOSTROPHE, "'").sub(r"(?![\n -~])[\W\d]", lambda match: _visible(match[0]))
    return text.sub(_NO_SOUND, "").composed().sub("’", "'")


def cleaned(text: str) -> str:
    return clean(TracedText(text)).text
