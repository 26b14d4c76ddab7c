"""Abbreviations, and initials with dots."""

import re

from hts_py.text.english.normaliser.rules import (
    Match,
    RuleList,
    after,
    before,
    follows,
    full_stop,
    is_name,
    is_shouted,
    source,
    spell,
    starts_sentence,
    word_after,
    word_before,
)
from hts_py.text.english.tables import rows, word_list

RULES = RuleList()


def _meanings() -> dict[str, list[tuple[str, str]]]:
    """For each spelling, its words and the place where they apply."""
    meanings: dict[str, list[tuple[str, str]]] = {}
    for spellings, words, place in rows("abbreviations", 3):
        written = spellings.split()
        written += [spelling[0].upper() + spelling[1:] for spelling in written if len(spelling.rstrip(".")) > 1]
        written += [f"{spelling}." for spelling in written if not spelling.endswith((".", "/"))]
        for spelling in set(written):
            meanings.setdefault(spelling, []).append((words, place))
    return meanings


_MEANINGS = _meanings()
_BEFORE_NAMES = ("Mister", "Missus", "Miz", "Doctor", "Professor", "Captain", "Sergeant", "versus", "for example")
_COMPASS = {"N": "North", "S": "South", "E": "East", "W": "West"}


def _is_after_street_name(match: Match) -> bool:
    """As in "Elm Dr. now" and "12 Oak St. Apt 4", but not "Visit St. Louis" and "Ask Dr. Hale"."""
    left, name = before(match), word_before(match)
    if re.search(r"\d(?i:st|nd|rd|th) \Z|\d (?:[NSEW]\.? )?(?:[A-Z][A-Za-z]+ ){1,3}\Z", left):
        return True
    if not is_name(name) or is_shouted(match):
        return False
    # The capital of a first word shows no name, as in "Call Dr.", and nor does that of a greeting or a day.
    is_plain_word = starts_sentence(left[: left.rfind(name)]) or re.search("(?:day|Morning|noon|Evening|Night)$", name)
    if match[0].startswith("D") and is_plain_word and not word_after(match).islower():
        return False
    if not is_name(word_after(match)):
        return True
    # Between two names, a preposition shows a street: "on Main St. Turn left".
    return bool(re.search(r"\b(?:on|onto|down|along|off) (?:[A-Z][a-z]+ ){1,2}\Z", left)) and not name.endswith("day")


def _fits(place: str, match: Match) -> bool:
    left, right = before(match), after(match)
    if place == "title":
        return is_name(word_after(match)) or bool(re.match(r" (?:May|Will|Who|No|[A-Z]\.|d[ae] |v[ao]n )", right))
    if place == "street":
        return _is_after_street_name(match)
    if place == "name":
        return bool(re.search(r"(?:\b[A-Z][A-Za-z']*,?|\d(?:st|nd|rd|th)|&) \Z", left))
    if place == "between":
        return is_name(word_before(match)) and is_name(word_after(match))
    if place == "year":
        return bool(re.match(r" ?\d{3,4}\b", right))
    if place == "inside":
        return bool(re.match(r":? [a-z\d$]", right))
    if place == "counted":
        return bool(re.search(r"\d(?:st|nd|rd|th) \Z", left))
    if place == "number":
        if match[0] == "no." and re.search(r"\b(?:sa(?:y|ys|id)|was|is|answered|voted|or|oh|but) \Z", left):
            return False
        return bool(re.match(r":? ?[#+(]?\d| [IVX]+\b(?<! I)| I[.,:]", right))
    return True


@RULES.reads(r"(?<![\w'])(w/(?!o\b)|(?:[A-Za-z]+(?:[./'][A-Za-z]+){0,2}|&c)(?!\w|-[a-z])(?:\.(?!\.))?)('s\b)?")
def _abbreviation(match: Match) -> str | None:
    written, ending = match[1], ""
    for words, place in _MEANINGS.get(written, ()):
        if not _fits(place, match):
            continue
        if place in ("street", "name") or words == "et cetera":
            continues = re.match(r" (?:[NSEW]{1,2}\b|Apt|Suite|Ste|Unit|Ltd|Inc|[A-Z]{2})", after(match))
            ending = " ." if written.endswith(".") and re.match(" [A-Z]", after(match)) and not continues else ""
        elif place in ("anywhere", "counted") and words not in (*_BEFORE_NAMES, "that is"):
            ending = full_stop(match)
        return words + (match[2] or "") + ending
    return None


@RULES.reads(r"(?<![\w'.])((?:[A-Za-z]\.){1,9}[A-Za-z])(?:(\.?'s|\.s)\b|\.|(?![\w']))")
def _dotted_initials(match: Match) -> str:
    return spell(match[1]) + (match[2] or "").lstrip(".") + full_stop(match)


@RULES.reads(r"et al\.")
def _and_others(match: Match) -> str:
    return f"et {source(match.end() - 3)} al" + full_stop(match)


@RULES.reads(r"(?<=\d )([NSEW])\.?(?= (?:[A-Z][a-z]+|\d+[a-z]{2}) ([A-Z][a-z]+))")
def _compass_point(match: Match) -> str | None:
    return _COMPASS[match[1]] if match[2].lower() in word_list("street") else None


@RULES.reads(r"(?<![\w'&/-])([A-Z])\.(?= [A-Za-z])")
def _initial(match: Match) -> str | None:
    """The dot after a person's initial ends no sentence. The one after "Plan B" or "so am I" does."""
    name = word_before(match)
    in_name = is_name(name) or starts_sentence(before(match)) or re.match(r" [A-Z]\.", after(match))
    if follows(match, "lettered") or (match[1] == "I" and not in_name):
        return None
    if re.match(r" [A-Z]\.", after(match)) or word_after(match).islower():
        return spell(match[1])
    return spell(match[1]) + full_stop(match)
