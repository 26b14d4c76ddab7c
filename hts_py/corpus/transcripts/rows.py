"""Cutting a transcript into rows and cells, before anything is known of what they hold."""

import json
import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cache

from hts_py.corpus.transcripts.headings import is_header
from hts_py.errors import InputError
from hts_py.text.punctuation import with_dandas
from hts_py.text.tracing import TracedText

FESTVOX, SPACES, JSON = "(", " ", "{"  # stand for a separator, in the forms that have none
_FESTVOX = re.compile(r'\(\s*([^"“”]*?)\s*["“”](.*)["“”]\s*\)')
_SPHINX = re.compile(r"(<s>.*</s>)\s*\((\S+)\)")
_MOST_LINES_A_CELL = 20


@dataclass(frozen=True)
class Cell:
    text: str
    quoted: bool = False
    spaced: bool = False  # a space follows the separator before it, as in prose


@dataclass
class Row:
    line: int
    cells: list[Cell]

    def at(self, column: int | None) -> str:
        return self.cells[column].text if column is not None and column < len(self.cells) else ""

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf'(?:^|{mark})( *)(?:"((?:[^"]|"")*)" *(?={mark}|\Z)|([^{mark}]*))')


def split_cells(line: str, separator: str) -> list[Cell]:
    """Split a line into cells. Quotes count only where they are well formed, as LJSpeech leaves its quotes bare."""
    if '"' not in line:
        return [Cell(part.strip(), False, part.startswith(" ")) for part in line.split(separator)]
    cells: list[Cell] = []
    for match in _cell_pattern(separator).finditer(" " + line):
        quoted = match[2] is not None
        text = " ".join(match[2].replace('""', '"').split()) if quoted else match[3].strip()
        cells.append(Cell(text, quoted, bool(match[1] and cells)))
    return cells


def content_lines(text: str) -> list[tuple[int, str]]:
    lines = [(number, line.strip(" ")) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t\xa0,;|"')]
    return [
        (number, line) for number, line in lines if line.strip() and not line.startswith(("#", ";;", "sep=", "```"))
    ]


def _separator(lines: list[str], known: Container[str]) -> str:
    """The separator that most lines put between their id and their text."""
    if 2 * sum(line.lstrip().startswith("(") for line in lines) >= len(lines) and any(map(_FESTVOX.search, lines)):
        return FESTVOX
    for separator in "|\t;,":
        rows = [[cell.text for cell in split_cells(line.strip(), separator)] for line in lines]
        if any(len(row) > 1 and is_header(row) for row in rows[:4]):
            return separator
        # Prose has commas too, so an id beside one must be a single word or the name of a recording.
        count = sum(
            separator in "|\t"
            or not re.search(r"[\s,;]", row[0])
            or any(cell in known for cell in row)
            or bool(
                re.search(rf"[^\d]{separator}[^\s\d{separator}]+\d[\w.]*$", line) and row[0].split()[0] not in known
            )
            for row, line in zip(rows, lines, strict=True)
            if len(row) > 1 and not ("\t" in row[0] and line.split()[0] in known)
        )
        if 2 * count >= len(lines):
            return separator
    if 2 * sum(bool(re.match(r"[^\s:]*\d[^\s:]*:\D", line)) and line.split()[0] not in known for line in lines) > len(
        lines
    ):
        return ":"
    return SPACES


def _plain_cells(line: str, separator: str) -> list[Cell]:
    line = line.strip()
    if separator == FESTVOX:
        match = _FESTVOX.fullmatch(line)
        parts = [match[1], re.sub(r"\\(.)", r"\1", match[2])] if match else [line]
    elif match := _SPHINX.fullmatch(line):
        parts = [match[2], match[1]]
    else:
        parts = line.split(None if separator == SPACES else separator, 1)
    return [Cell(part.strip()) for part in parts]


def _whole_record(lines: list[str], index: int, separator: str) -> str:
    """The line at `index`, with those after it if a quoted cell runs on into them."""
    record, mark = lines[index], re.escape(separator)
    if record.count('"') % 2 == 0 or not re.search(rf'(^|{mark}) *"([^"]|"")*$', record):
        return record
    another_row = rf'[^"]*{mark}' if separator in "|\t" else rf'[^\s"{mark}]*\d[^\s"{mark}]*{mark}\S'
    for line in lines[index + 1 : index + _MOST_LINES_A_CELL]:
        if re.match(another_row, line):
            break
        record += "\n" + line
        if record.count('"') % 2 == 0:
            if not any("\n" in cell.text for cell in split_cells(record, separator)):
                return record
            break
    return lines[index]


def _json_rows(text: str, source: str) -> list[Row]:
    """A manifest of JSON objects, one a line or in a list, as a table with a header. A broken line is an empty row."""
    objects: list[tuple[int, object]] = []
    if text.lstrip().startswith("["):
        try:
            objects = list(enumerate(json.loads(text), 1))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source}:{getattr(error, 'lineno', 1)}: is not valid JSON. Export it again.") from None
    else:
        for number, line in content_lines(text):
            try:
                objects.append((number, json.loads(line)))
            except (ValueError, RecursionError):
                objects.append((number, None))
    records = [(number, found if isinstance(found, dict) else {}) for number, found in objects]
    keys = list({key: None for _, record in records for key in record})

    def cell(value: object) -> Cell:
        value = value.get("path") if isinstance(value, dict) else value  # Hugging Face's audio feature
        return Cell("" if value is None else " ".join(str(value).encode(errors="replace").decode().split()), True)

    rows = [Row(number, [cell(record.get(key)) for key in keys]) for number, record in records]
    return [Row(0, [*map(Cell, keys)]), *rows]


def read_rows(text: str, source: str, known: Container[str]) -> tuple[list[Row], str]:
    """The rows that hold anything, and their separator."""
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        return _json_rows(text, source), JSON
    text = with_dandas(TracedText(text)).text
    lines = content_lines(text)
    separator = _separator([line for _, line in lines[:200]], known) if lines else SPACES
    if separator in (FESTVOX, SPACES, ":"):
        return [Row(number, _plain_cells(line, separator)) for number, line in lines], separator
    rows, every_line, done = [], text.split("\n"), 0
    for number, _ in lines:
        if number > done:
            record = _whole_record(every_line, number - 1, separator)
            done = number + record.count("\n")
            rows.append(Row(number, split_cells(record, separator)))
    return rows, separator
