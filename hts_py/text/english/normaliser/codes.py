"""Numbers that name and do not count: telephones, postal codes, versions and serial numbers."""

import re

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.normaliser.number_words import cardinal, digits
from hts_py.text.english.normaliser.rules import (
    WORD_END,
    Match,
    RuleList,
    after,
    before,
    follows,
    is_plural,
    nearby_words,
    source,
    spell,
    word_after,
    word_before,
)
from hts_py.text.english.tables import by_spelling, word_list

RULES = RuleList()

_STATES = by_spelling("states", 2)
_STATES_THAT_ARE_WORDS = ("HI", "ID", "IN", "MA", "MD", "ME", "MS", "OH", "OK", "OR", "LA")
_CALLING = frozenset({"call", "called", "calls", "calling", "dial", "dialed", "phone", "ring", "text", "tel", "fax"})
_DIGITS = re.compile(r"\(?(\d+)")
_END = r"(?!\d|[-.,/]\d)"
# Mixtures of digits and letters that are no codes: sizes, times, heights, weights, powers of ten and areas.
_MEASURE = re.compile(
    r"\d+(?:[cm]?m|in|ft)?(?:[xX]\d+(?:[cm]?m|in|ft|px|[ps])?)+|(?:\d+(?:[dhms]|hrs?|min|sec|ft|in|st|lbs?|oz)){2,}"
    r"|\d+(?:h|ft|st|lb)\d\d?|\d{1,2}[eE]\d{1,3}|\d+(?:[ckm]?m|ft|in)[23]|0x[\dA-Fa-f]+"
)


def _in_groups(match: Match, group: int = 0) -> str:
    """Digit by digit, with a pause between runs of digits."""
    runs, said = list(_DIGITS.finditer(match.string, *match.span(group))), []
    for index, run in enumerate(runs):
        is_round = re.fullmatch("[89]00", run[1]) and index < 2 and len(runs) > 2
        said.append(source(run.start()) + (cardinal(run[1]) if is_round else digits(run[1])))
    return ("plus " if match[group].startswith("+") else "") + " , ".join(said)


@RULES.reads(rf"((?:\+?1[-. ]?)?(?:\(\d{{3}}\) ?|\d{{3}}[-. ])\d{{3}}[-. ]\d{{4}}){_END}( ?x\d{{1,5}}\b)?")
def _us_telephone(match: Match) -> str:
    return _in_groups(match, 1) + (f" , {source(match.start(2))} extension {digits(match[2])}" if match[2] else "")


@RULES.reads(rf"(?:\+\d{{1,12}}|\(0\d{{1,4}}\)|0\d{{1,4}})(?:[-. ]\(?\d{{1,8}}\)?){{0,6}}{_END}")
def _other_telephone(match: Match) -> str | None:
    is_decimal = re.fullmatch(r"\+?\d+\.\d+", match[0])
    return _in_groups(match) if len(re.findall(r"\d", match[0])) >= 9 and not is_decimal else None


@RULES.reads(r"1-8\d\d(?=-[A-Z])")
def _telephone_with_letters(match: Match) -> str:
    return f"one {cardinal(800) if match[0].endswith('800') else digits(match[0][2:])}"


@RULES.reads(rf"(\d{{3}})-(\d{{4}}){_END}")
def _local_telephone(match: Match) -> str | None:
    is_range = match[2][0] != "0" and (is_plural(word_after(match)) or match[1][-1] + match[2][-2:] == "000")
    return None if is_range and not nearby_words(match) & _CALLING else _in_groups(match)


@RULES.reads(rf"(?:[2-9]11|999|112|988){_END}{WORD_END}")
def _emergency_number(match: Match) -> str | None:
    is_called = word_before(match).lower() in _CALLING and not is_plural(word_after(match))
    is_service = word_after(match) in ("call", "calls", "operator", "operators", "dispatcher", "emergency", "system")
    return digits(match[0]) if is_called or (is_service and match[0] == "911") else None


@RULES.reads(rf"([A-Z]{{2}}){WORD_END}(?:,? (\d{{5}}(?:-\d{{4}})?){_END})?")
def _state(match: Match) -> str | None:
    if match[1] not in _STATES:
        return None
    after_town = re.search(r"\b[A-Z][a-z]+, \Z", before(match))
    if match[2] and (after_town or match[1] not in _STATES_THAT_ARE_WORDS):
        return f"{_STATES[match[1]][0]} {_in_groups(match, 2)}"
    in_list = re.match(r"(?:,|,? and|,? or)? [A-Z]{2}", after(match))
    if after_town and not match[2] and not in_list and match[1] not in _STATES_THAT_ARE_WORDS:
        return _STATES[match[1]][0]
    return None


@RULES.reads(rf"\d{{5}}(?:-\d{{4}})?{_END}")
def _postal_code(match: Match) -> str | None:
    after_state = re.search(r", ([A-Z][a-z]+(?: [A-Z][a-z]+)?),? \Z", before(match))
    is_code = "-" in match[0] or (after_state and [after_state[1]] in _STATES.values())
    return _in_groups(match) if is_code else None


@RULES.reads(rf"\d+(?:-\d+){{2,}}(?![\d/])|\d{{4}}(?: \d{{4}}){{2,}}{_END}")
def _grouped_code(match: Match) -> str | None:
    groups = re.findall(r"\d+", match[0])
    if " " in match[0] and all(re.match("1[5-9]|20", group) for group in groups):
        return None  # a row of years
    return " ".join(map(cardinal, groups)) if max(map(len, groups)) <= 2 else _in_groups(match)


@RULES.reads(rf"\d{{3,}}{_END}{WORD_END}")
def _named_code(match: Match) -> str | None:
    """As in "PIN 4821" and "your code is 4821". So is a long number that is neither grouped nor round."""
    cue = re.search(r"(?i)([a-z]+)\.?(?: (?:number|no\.|in))?(?: is| was|:)? ?#?\Z", before(match))
    is_named = cue and cue[1].lower() in word_list("before_digits") and not is_plural(word_after(match))
    is_long = len(match[0]) >= 10 and not match[0].endswith("000") and not is_plural(word_after(match))
    return digits(match[0]) if is_named or is_long else None


def _code_letters(letters: str) -> str:
    is_word = len(letters) > 2 and not letters.isupper() and in_dictionary(letters.lower())
    return letters if is_word else spell(letters)


@RULES.reads(rf"(?<![\w.,])(?=[A-Za-z]{{0,40}}\d{{1,40}}[A-Za-z])[A-Za-z\d]{{3,64}}{WORD_END}(?![.,:]\d)")
def _mixed_code(match: Match) -> str | None:
    """As in "commit 3cc4db0", whose letters are no units."""
    runs = re.findall(r"\d+|\D+", match[0])
    is_plain = len(runs) == 3 and not runs[0].isdigit() and (len(runs[2]) != 2 or runs[2].isupper())  # "mp3s", "B2B"
    if len(runs) < 3 or is_plain or _MEASURE.fullmatch(match[0]):
        return None
    if len(match[0]) >= 6 and re.fullmatch(r"[\da-f]+|[\dA-F]+", match[0]):
        return " ".join(digits(run) or spell(run) for run in runs)
    numbers = {run: cardinal(run) if len(run) < 3 and run[0] != "0" else digits(run) for run in runs if run.isdigit()}
    return " ".join(numbers.get(run) or _code_letters(run) for run in runs)


@RULES.reads(r"([vV])?(\d+(?:\.\d+)+)(\.x\b)?(?!\d|,\d| ?%)")
def _version(match: Match) -> str | None:
    """Numbers between dots: a version, a section, or an address on the internet. "3.10" is "three point ten"."""
    parts = match[2].split(".")
    is_named = follows(match, "before_version") and word_before(match) != "go" and len(parts[1]) <= 2
    if len(parts) == 2 and not (match[1] or match[3] or is_named):
        return None
    is_address = len(parts) == 4 and all(len(part) <= 3 and int(part) < 256 for part in parts)
    dot = " dot " if is_address and not match[1] and not follows(match, "before_version") else " point "
    said = dot.join(map(cardinal, parts)) + (" point X." if match[3] else "")
    return f"version {said}" if match[1] and word_before(match).lower() != "version" else said
