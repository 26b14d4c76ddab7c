"""Titles, abbreviations and signs, from the table."""

import re
from dataclasses import dataclass

from hts_py.text.normaliser.contexts import JOINED, LETTER, WORD_END, WORD_START, ContextPattern, Surroundings, one_of
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.rewriting import Match, rewrite
from hts_py.text.normaliser.table import ABBREVIATIONS
from hts_py.text.punctuation import INNER_STOP
from hts_py.text.tracing import Edit, TracedText

_NOT_IN_ADDRESS = r"(?<![@/\\])(?<![a-z]\.)"


@dataclass(frozen=True)
class _Abbreviation:
    kind: str
    context: ContextPattern
    said: str
    pattern: re.Pattern[str]


def _expression(written: str) -> str:
    """One in small letters may also start with a capital. A star stands for the start of a word, as in *str."""
    stem, written = (f"({LETTER}{{2,40}}-?)", written[1:]) if re.match(r"\*\w", written) else ("()", written)
    spellings = [written, written[0].upper() + written[1:]] if len(written.rstrip(".")) > 1 else [written]
    return stem + (r"(?<![\d.,])" if written[0].isdigit() else "") + one_of(spellings)


def _abbreviations(language: Language) -> list[_Abbreviation]:
    """The longest first, and otherwise in the table's order."""
    found = []
    for row in language.rows(*ABBREVIATIONS):
        for context in (ContextPattern(pattern, language.words) for pattern in row.alternatives):
            found.append(_Abbreviation(row.kind, context, row.said, re.compile(_expression(context.target))))
    return sorted(found, key=lambda one: -len(one.context.target.replace(" ", "")))


def _any_of_them(language: Language) -> re.Pattern[str]:
    by_start: dict[bool, list[str]] = {True: [], False: []}
    for one in language.made(_abbreviations):
        by_start[bool(re.match(rf"(?!{JOINED}){LETTER}|\*\w", one.context.target))].append(one.pattern.pattern)
    words, signs = ("|".join(dict.fromkeys(by_start[key])) or "(?!)" for key in (True, False))
    return re.compile(f"{WORD_START}{_NOT_IN_ADDRESS}(?={words})|(?={signs})")


def _fits(one: _Abbreviation, written: str, around: Surroundings) -> bool:
    if re.match(LETTER, written[-1]) and not re.match(WORD_END, around.right):
        return False
    if written[-1].isdigit() and re.match(r"[.,]?\d", around.right):
        return False
    is_capitalised = written[0].isupper() and one.context.target[0].islower()
    if one.kind == "word" and is_capitalised and re.search(r"[\w,]\s\Z", around.left):
        return False  # inside a sentence it is a name, as "Max." is and "max." is not
    if one.kind == "title":  # in a script with no capitals, any word may be a name
        name = re.match(rf"\s*((?:d[aeiou]s? |v[ao]n |d')?){LETTER}", around.right)
        if not name or name[0][-1].islower():
            return False
    if one.kind == "label" and not re.match(r"\s*(?:\d|[IVX]+\b)", around.right):
        return False
    return one.context.fits(around)


def _abbreviation(start: Match, language: Language) -> Edit | None:
    for one in language.made(_abbreviations):
        if not (match := one.pattern.match(start.string, start.start())):
            continue
        around = Surroundings.of(match.string, *match.span())
        if _fits(one, match[0], around):
            has_stop = match[0].endswith(".")
            ends = has_stop and (one.kind == "ending" or not around.right) and language.may_end_sentence(around.right)
            if not one.said:
                return None if ends or not has_stop else (match.end() - 1, match.end(), INNER_STOP)
            said = one.said.replace("*", match[1])
            if match[0][0].isupper() and not match[0].isupper():
                said = said[0].upper() + said[1:]
            return match.start(), match.end() - 1 if ends else match.end(), said
    return None


def read_abbreviations(text: TracedText, language: Language) -> TracedText:
    return rewrite(text, language.made(_any_of_them), _abbreviation, language)


def is_listed_abbreviation(written: str, language: Language) -> bool:
    """Whether a token is one that the lexicon kept from being expanded, and whose full stop ends no sentence."""
    rows = (one for one in language.made(_abbreviations) if one.kind in ("word", "title"))
    return language.is_listed(written) and any(one.pattern.fullmatch(written) for one in rows)
