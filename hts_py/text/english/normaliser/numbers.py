"""Plain numbers, ordinals, fractions and ratios."""

import re

from hts_py.text.english.normaliser.number_words import (
    DECIMAL,
    FRACTION,
    INTEGER,
    cardinal,
    digits,
    fraction,
    number,
    ordinal,
    pair,
    plural,
    year,
)
from hts_py.text.english.normaliser.rules import (
    WORD_END,
    Match,
    RuleList,
    after,
    before,
    follows,
    is_plural,
    nearby_words,
    word_after,
)
from hts_py.text.english.normaliser.symbols import in_equation

SAYINGS = RuleList()  # tried before measures, which would take "401k" for a count
RULES = RuleList()

_SAYINGS = {
    "24/7": "twenty four seven", "24/7/365": "twenty four seven three sixty five", "9/11": "nine eleven",
    "50/50": "fifty fifty", "50-50": "fifty fifty", "20/20": "twenty twenty", "7-Eleven": "seven eleven",
    "401k": "four oh one K.", "401K": "four oh one K.", "401(k)": "four oh one K.",
}  # fmt: skip


@SAYINGS.reads(r"(10|100|1,?000|1,000,000)'?s(?= of\b)")
def _many(match: Match) -> str:
    return plural(cardinal(match[1]).removeprefix("one "))


@SAYINGS.reads(rf"(?:{'|'.join(map(re.escape, _SAYINGS))})(?![\w/]|[.,]\d)")
def _saying(match: Match) -> str | None:
    return None if in_equation(match) else _SAYINGS[match[0]]


@RULES.reads(rf"({INTEGER})(?i:st|nd|rd|th)(s)?(?![A-Za-z])")
def _ordinal(match: Match) -> str:
    return ordinal(match[1]) + (match[2] or "")


@RULES.reads(r"(?<![\d/]/)(\d{1,9}(?:\.\d+)?)/(\d{1,9})((?:st|nd|rd|th)s?\b)?(?!\d|[/.,]\d)")
def _two_numbers_and_a_slash(match: Match) -> str:
    top, bottom = match[1], match[2]
    is_share = word_after(match) == "of" or match[3]
    if follows(match, "before_position"):
        return f"{number(top)} of {cardinal(bottom)}"
    if "odds" in nearby_words(match):
        return f"{number(top)} to {cardinal(bottom)}"
    is_scored = follows(match, "before_score") or re.search(r"(?i)\b(?:rated?|g[ai]ve) \w+ (?:an? )?\Z", before(match))
    is_scale = bottom in ("10", "100") or (bottom == "5" and (top == "5" or "." in top or word_after(match) == "stars"))
    if not is_share and (is_scored or is_scale) and float(top) <= int(bottom) and not in_equation(match):
        return f"{number(top)} out of {cardinal(bottom)}"
    is_simple = is_share or int(bottom) <= 20 or bottom in ("32", "64", "100", "1000")
    if top.isdigit() and int(top) < int(bottom) and is_simple:
        return fraction(top, bottom)
    return f"{number(top)} {'divided by' if in_equation(match) else 'over'} {cardinal(bottom)}"


@RULES.reads(rf"{FRACTION}")
def _fraction(match: Match) -> str:
    return number(match[0])


@RULES.reads(r"(\d{1,3}):(\d{1,3})(?!\d)")
def _chapter_and_verse(match: Match) -> str | None:
    return f"{cardinal(match[1])} {cardinal(match[2])}" if follows(match, "scripture") else None


@RULES.reads(rf"({DECIMAL})(?:[eE]([-+−]?)(\d{{1,3}})){WORD_END}")
def _scientific(match: Match) -> str:
    sign = "minus" if match[2] in ("-", "−") else ""
    return f"{number(match[1])} times ten to the {sign} {ordinal(match[3])}"


@RULES.reads(r"0x([0-9A-Fa-f]+)\b|#(?=\d*[A-Fa-f])(?=[A-Fa-f]*\d)([0-9A-Fa-f]{6})\b")
def _hexadecimal(match: Match) -> str:
    said = [digits(char) or f"{char.upper()}." for char in match[1] or match[2]]
    return " ".join(["zero X." if match[1] else "hash", *said])


@RULES.reads(r"(480|720|1080|1440|2160)([pi])\b")
def _screen(match: Match) -> str:
    return f"{cardinal(match[1][:-2])} {pair(match[1][-2:])} {match[2].upper()}."


@RULES.reads(rf"(\d+)'s{WORD_END}|(?<=the )(\d+)s{WORD_END}")
def _plural(match: Match) -> str:
    return plural(year(match[1] or match[2]) if len(match[1] or match[2]) == 4 else cardinal(match[1] or match[2]))


def _is_said_in_pairs(match: Match) -> bool:
    """The names of rooms, flights and machines, as in "Room 214" and "BA2490"."""
    is_named = follows(match, "in_pairs") and not is_plural(word_after(match))
    return bool(is_named or re.search(r"(?<![\d.])[A-Z]\Z", before(match))) and not match[0].endswith("00")


@RULES.reads(rf"(?<![A-Za-z\d]){DECIMAL}|\d+(?:\.\d+)?")
def _number(match: Match) -> str:
    is_size = re.match(r" ?[x×] ?\d{3}", after(match)) or re.search(r"\d{3} ?[x×] ?\Z", before(match))
    if is_size and re.fullmatch(r"\d{4}", match[0]) and not in_equation(match):
        return year(match[0])  # "1920x1080"
    if re.fullmatch(r"[1-9]\d{2,3}", match[0]) and _is_said_in_pairs(match):
        return year(match[0]) if len(match[0]) == 4 else f"{cardinal(match[0][0])} {pair(match[0][1:])}"
    in_serial = re.search(r"[A-Za-z]-?\Z", before(match)) and re.fullmatch(r"\d{5,}", match[0])
    return digits(match[0]) if in_serial else number(match[0])
