"""Finding the faults in a user's rows that show only once the language is known."""

import re
from collections.abc import Sequence

from unicode_rbnf import RbnfEngine

from hts_py.errors import InputError, suggest
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.number_words import NumberWords, add_rules
from hts_py.text.normaliser.table import Table, TableRow
from hts_py.text.normaliser.templates import SLOT

# The slots of each phrase. A number in a name, as in decimal2 and 1/2, is written N here.
_PHRASES = {
    **dict.fromkeys(("point", "dot", "slash", "minus", "plus", "range", "score", "dash_score"), ""),
    **dict.fromkeys(("date", "day"), "day month m year"),
    **dict.fromkeys(("time", "hour", "time:N", "timeN:N"), "hour minute mm"),
    **dict.fromkeys(("N/N", "fraction"), "top bottom"),
    **dict.fromkeys(("+N/N", "N+N/N"), "whole top bottom"),
    **dict.fromkeys(("power", "powerN"), "exponent"),
    **dict.fromkeys(("large", "per"), "amount unit"),
    "seconds": "second",
    "mixed": "whole fraction",
    "decimalN": "whole part value zeros",
    "money": "amount cents number",
}


def _unknown_form(names: list[str], numbers: NumberWords) -> str:
    unknown = [name for name in names if not numbers.knows(name)]
    return f"this language's numbers have no form {unknown[0]!r}. Add rules for it, or correct it." if unknown else ""


def _phrase_fault(row: TableRow, language: Language) -> str:
    for pattern in row.alternatives:
        name = re.sub(r"\d+", "N", re.sub(r".*\[(.+)\].*", r"\1", pattern))
        if name not in _PHRASES:
            return f"{name[:30]!r} is no phrase. {suggest(name, _PHRASES)}"
        for slot, *form in (text.split() or [""] for text in SLOT.findall(row.said)):
            if slot not in _PHRASES[name].split():
                return f"{name} has no slot {{{slot}}}. It takes: {_PHRASES[name] or 'only words'}."
            if fault := _unknown_form(form, language.numbers):
                return fault
    return ""


def row_fault(row: TableRow, language: Language) -> str:
    """Empty if it has none."""
    if row.kind == "rules":
        try:
            add_rules(RbnfEngine(language.code), row)
        except ValueError:
            return "these are not rules in ICU's notation. Write them as in: 0: zero; one; 20: twenty[-→→]"
    if row.kind in ("number", "roman", "suffix"):
        return _unknown_form(" ".join(SLOT.findall(row.said)).split(), language.numbers)
    return _phrase_fault(row, language) if row.kind == "phrase" else ""


def check_rows(rows: Sequence[TableRow], table: Table, source: str) -> None:
    """The rows are among those of the table."""
    language = Language(table)
    for row in rows:
        if fault := row_fault(row, language):
            raise InputError(f"{source}:{row.line}: {fault}")
