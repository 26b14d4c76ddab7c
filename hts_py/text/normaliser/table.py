"""A language's table: what CLDR does not say about reading it. docs/language-tables.md describes the rows."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hts_py.errors import InputError, require, suggest
from hts_py.text.any_language.scripts import cleaned

FORMAT_VERSION = 1
ABBREVIATIONS = ("word", "title", "label", "ending")
KINDS = (
    *ABBREVIATIONS,
    *("unit", "currency", "cents", "magnitude", "number", "roman", "suffix", "phrase"),
    *("rules", "form", "replace", "counted", "list", "setting", "stress", "respell"),
)
SETTINGS = ("like", "locale", "numbers", "ordinal_dot", "tones", "dotless_i", "not_letters")
_MAY_BE_EMPTY = (*ABBREVIATIONS, "unit", "currency", "cents", "magnitude", "phrase", "replace", "setting")
_DATA = Path(__file__).parent / "data"
_HEADER = re.compile(r"(?i)kind|written|abbreviations?")
_MOST_WILDCARDS = 3  # more could take long to match


@dataclass(frozen=True)
class TableRow:
    kind: str
    written: str  # alternatives, with | between them
    said: str
    line: int = 0

    @property
    def alternatives(self) -> list[str]:
        return [part.strip() for part in self.written.split("|")]

    def fault(self) -> str:
        """What is wrong with it, and the remedy; empty if nothing is."""
        if self.kind not in KINDS:
            return f"{self.kind[:30]!r} is no kind of row. {suggest(self.kind, KINDS)}"
        if self.kind == "setting" and self.written not in SETTINGS:
            return f"{self.written[:30]!r} is no setting. {suggest(self.written, SETTINGS)}"
        if not all(self.alternatives) or not (self.said or self.kind in _MAY_BE_EMPTY):
            return "has an empty cell. Write the kind, what is written and what is said, with tabs between them."
        if re.search("[{}]", re.sub(r"\{[^{}]*\}", "", self.said)):
            return "has a brace without its partner. Write a number's place as {} or {ordinal}."
        for pattern in self.alternatives:
            if not re.fullmatch(r"[^][]*(\[[^][]+\][^][]*)?", pattern) or pattern.count("*") > _MOST_WILDCARDS:
                return f"{pattern[:30]!r} may have one part in square brackets, and {_MOST_WILDCARDS} stars at most."
            if self.kind in ("number", "roman") and "#" not in pattern:
                return f"{pattern[:30]!r} has no number. Write # for it."
        return ""


@dataclass(frozen=True)
class Table:
    """What a voice carries: the rows that its maker added. Those that we ship are not stored."""

    language: str = ""  # with the region that was asked for, which eSpeak NG may have no voice of
    rows: tuple[TableRow, ...] = ()
    format_version: int = FORMAT_VERSION

    def __post_init__(self) -> None:
        require(self.format_version <= FORMAT_VERSION, f"its language table has format {self.format_version}")
        require(not any(row.fault() for row in self.rows), "its language table has a faulty row")


def _cells(line: str, separator: str) -> list[str]:
    if separator in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = re.split(r"\s{2,}", line.strip())
    cells = [" ".join(cleaned(cell).split()) for cell in cells]
    cells = [cell for cell in cells if cell]
    return cells[: next((index for index in range(2, len(cells)) if cells[index].startswith("# ")), None)]


def parse_table(text: str, source: str) -> tuple[TableRow, ...]:
    """Cells are parted by tabs, semicolons, commas or several spaces. A row with no kind is a `word`."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t\xa0,;"') and not re.match(r'\s*"?(#|sep=|```)', line)
    ]
    separator = next((mark for mark in "\t;," if 2 * sum(mark in line for _, line in lines) > len(lines)), "\t")
    rows: list[TableRow] = []
    for number, line in lines:
        try:
            cells = _cells(line, separator) or [""]
        except csv.Error:
            raise InputError(f"{source}:{number}: is no row of a table. Check that it is the right file.") from None
        if not rows and len(cells) > 1 and _HEADER.fullmatch(cells[0]):
            continue
        if len(cells) == 2 and cells[0].lower() not in KINDS:
            cells.insert(0, "word")
        if len(cells) not in (2, 3):
            raise InputError(
                f"{source}:{number}: has {len(cells)} cell{'s' if len(cells) > 1 else ''}. Write the kind, what is "
                "written and what is said, with tabs between them, and start a comment with #."
            )
        rows.append(TableRow(cells[0].lower(), cells[1], "".join(cells[2:]), number))
        if fault := rows[-1].fault():
            raise InputError(f"{source}:{number}: {fault}")
    if not rows:
        raise InputError(f"{source}: holds no rows. Write lines such as: title, a tab, Dr., a tab, Doktor")
    return tuple(rows)


@cache
def _shipped_files() -> dict[str, Path]:
    """By name, so that a code from a voice's file cannot lead to any other path."""
    return {path.stem: path for path in _DATA.glob("*.tsv")}


@cache
def _shipped(name: str) -> tuple[TableRow, ...]:
    path = _shipped_files().get(name)
    lines = path.read_text(encoding="utf-8").splitlines() if path else []
    cells = [[*line.split("\t"), ""] for line in lines if line and not line.startswith("#")]
    return tuple(TableRow(kind, written, said) for kind, written, said, *_ in cells)


def shipped_rows(code: str) -> Iterator[TableRow]:
    """Those of the region, then of the language, then of all languages. The first row that fits is the one used."""
    parts = code.split("-")
    for count in range(len(parts), 0, -1):
        rows = _shipped("-".join(parts[:count]))
        yield from rows
        for row in rows:
            if (row.kind, row.written) == ("setting", "like"):
                yield from _shipped(row.said)
    yield from _shipped("common")
