"""Roman numerals. Most are also words or initials, so the word before decides."""

import re

from hts_py.text.english.normaliser.number_words import cardinal, ordinal, year
from hts_py.text.english.normaliser.rules import (
    Match,
    RuleList,
    after,
    before,
    follows,
    is_name,
    is_shouted,
    source,
    starts_sentence,
    word_after,
    word_before,
)
from hts_py.text.english.tables import word_list

RULES = RuleList()

_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_NUMERAL = re.compile("M{0,3}(?:CM|CD|D?C{0,3})(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_ALSO_WORDS = frozenset({"MIX", "DIV", "DI", "MI", "LI", "CD", "DC", "MD", "MC", "MM", "CV", "CM", "ML", "CC", "XL"})


def _value(numeral: str) -> int:
    values = [_VALUES[letter] for letter in numeral]
    following = [*values[1:], 0]
    return sum(-value if value < then else value for value, then in zip(values, following, strict=True))


def _is_ruler_the_first(match: Match) -> bool:
    """As in "Elizabeth I ruled", but not "I told Elizabeth I would come"."""
    earlier = before(match).removesuffix(" ").removesuffix(word_before(match))
    previous = (earlier.lower().split() or [""])[-1]
    if word_after(match).lower() in word_list("after_pronoun_i") or is_shouted(match):
        return previous in word_list("royal_title") and not word_after(match)
    is_placed = previous in word_list("royal_title") or previous in ("of", "under", "by", "and", "when")
    return is_placed or starts_sentence(earlier) or not word_after(match)


def _numbers_a_thing(match: Match) -> bool:
    """As in "Part I" and "World War I", but not "the part I like"."""
    if not follows(match, "numbered"):
        return False
    if match[1] != "I":
        is_letter = len(match[1]) == 1 and match[1] not in "VXv"
        return not is_letter and match[1].upper() not in _ALSO_WORDS - {"XL"}
    if is_shouted(match):
        return before(match).endswith("WORLD WAR ") or (not word_after(match) and len(before(match).split()) == 1)
    is_titled = word_before(match)[:1].isupper() and word_after(match) not in word_list("after_pronoun_i")
    return is_titled or not word_after(match) or word_before(match) in ("type", "phase", "stage")


@RULES.reads(r"(?<![\w'])([IVXLCDM]+|[ivxlc]+)('s)?(?![\w&]|'[A-Za-z]|\.[A-Za-z])")
def _numeral(match: Match) -> str | None:
    numeral, ending, name = match[1].upper(), match[2] or "", word_before(match)
    if not _NUMERAL.fullmatch(numeral) or (len(numeral) == 1 and re.match(r"-\w", after(match))):
        return None
    value = _value(numeral)
    if match[1].isupper() and numeral != "I" and word_after(match).lower() in ("century", "dynasty", "olympiad"):
        return ordinal(value)
    if _numbers_a_thing(match):
        return cardinal(value) + ending
    if match[1].islower():
        return cardinal(value) if len(numeral) > 1 and value < 40 and numeral not in ("XI", "VI", "XXX", "XX") else None
    is_initial = len(numeral) == 1 and re.match(r"\. [A-Z][a-z]", after(match)) and not follows(match, "royal_title")
    if name[:1].isupper() and name.lower() in word_list("ruler") and value < 40:
        if numeral == "I":
            return f"the first{ending}" if _is_ruler_the_first(match) and not is_initial else None
        if not (is_initial or (numeral == "X" and name == "Malcolm")):
            return f"the {ordinal(value)}{ending}"
    if len(numeral) == 1 or numeral in _ALSO_WORDS or numeral in ("XXX", "CLI", "MCI", "DIX", "LIV", "CCC", "MMM"):
        return None
    if re.search(r"\b[A-Z][a-z.]* [A-Z][a-z]+,? \Z", before(match)) and value < 5 and is_name(name):
        is_title = re.search(r"(?i)\b(?:the|an?|final|star|grand) ", " ".join(before(match).split()[-3:]))
        if not is_title and not starts_sentence(before(match).removesuffix(f"{name} ")):
            return f"the {ordinal(value)}{ending}"  # an heir: "Sam Hale III"
    if numeral == "IV" and not is_name(name) and not starts_sentence(before(match)):
        return None  # a drip
    if value >= 40 and len(numeral) < 3:
        return None
    return (year(str(value)) if value > 1000 else cardinal(value)) + ending


@RULES.reads(r"WW ?(II|I|1|2)\b")
def _world_war(match: Match) -> str:
    return f"World War {source(match.start(1))} {'two' if match[1] in ('II', '2') else 'one'}"
