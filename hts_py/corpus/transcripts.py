"""Transcript and prompt files: Festvox, LJSpeech, Kaldi, and spreadsheets saved as CSV or TSV."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from hts_py.problems import Problem

AUDIO_SUFFIXES = (".wav", ".flac", ".raw", ".aiff", ".aif", ".ogg", ".mp3", ".sph")
_FESTVOX = re.compile(r'\(\s*([^"“”]*?)\s*["“”](.*)["“”]\s*\)')
_ID_HEADING = re.compile(r"(utt(erance)?|file|wav|audio|prompt)?[ _-]?(id|name|file|filename|path)|utt|wav|audio", re.I)
_TEXT_HEADING = re.compile(r"(normali[sz]ed[ _-])?(text|transcript(ion)?|sentence|prompt)", re.I)


@dataclass(frozen=True)
class Prompt:
    id: str
    text: str
    where: str  # file and line


def _festvox(line: str) -> list[str]:
    match = _FESTVOX.fullmatch(line)
    return [match[1], re.sub(r"\\(.)", r"\1", match[2])] if match else [line]


def _cells(line: str, separator: str) -> list[str]:
    """Spreadsheet quoting applies only where it is well formed, because LJSpeech leaves its quotes bare."""
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _split(line: str, separator: str) -> list[str]:
    if separator == "(":
        return _festvox(line)
    return line.split(maxsplit=1) if separator == " " else _cells(line, separator)


def _bare_id(cell: str) -> str:
    name = cell.strip()
    return re.split(r"[/\\]", name)[-1].rpartition(".")[0] if name.lower().endswith(AUDIO_SUFFIXES) else name


def _headings(cells: list[str]) -> tuple[int, int] | None:
    """If this is a header row, the columns of the id and of the text."""
    ids, texts = (
        [i for i, cell in enumerate(cells) if name.fullmatch(cell.strip())] for name in (_ID_HEADING, _TEXT_HEADING)
    )
    return (ids[0], texts[-1]) if ids and texts else None


def _separator(lines: list[str], known: Collection[str]) -> str:
    """What most lines put after their id: "(" for Festvox's form, and " " for any white space."""
    if 2 * sum(line.startswith("(") for line in lines) >= len(lines):
        return "("
    for separator in "|\t;,":
        rows = [cells for line in lines if len(cells := _cells(line, separator)) > 1]
        # Prose has commas too, so an id before one must be a single word or the name of a recording.
        ids = [
            row[0] for row in rows if separator in "|\t" or not re.search(r"[\s,]", row[0]) or _bare_id(row[0]) in known
        ]
        if 2 * len(ids) >= len(lines) or any(_headings(row) for row in rows[:3]):
            return separator
    return " "


def _text_column(rows: list[list[str]], separator: str) -> tuple[int, int]:
    """Without a header: the number of columns, and the one with the text.

    That is the last one of about the greatest length: LJSpeech's normalised text, but not a speaker or a duration.
    """
    columns = Counter(map(len, rows)).most_common(1)[0][0]
    # Commas are usually the text's own, unless they part two copies of it: LJSpeech saved by a spreadsheet.
    copies = 2 * sum(len(row) == 3 and row[1][:4] == row[2][:4] for row in rows) > len(rows)
    if columns < 3 or (separator not in "|\t" and not copies):
        return 2, 1
    lengths = {i: sum(len(row[i]) for row in rows if len(row) == columns) for i in range(1, columns)}
    return columns, max(i for i, length in lengths.items() if length >= 0.7 * max(lengths.values()))


def _text(cells: list[str], separator: str, columns: int, column: int) -> str:
    surplus = max(len(cells) - columns, 0)  # the text itself holds the separator
    if separator == "|" and (columns, column) == (3, 2) and surplus % 2 == 0:  # and so does LJSpeech's other copy
        column, surplus = column + surplus // 2, surplus // 2
    parts = cells[min(column, len(cells) - 1) if separator == "|" else column :][: surplus + 1]
    return (f"{separator} " if separator in ",;" else " ").join(part.strip() for part in parts)


def parse_prompts(text: str, source: str, known: Collection[str] = ()) -> tuple[list[Prompt], list[Problem]]:
    """Every prompt that can be read, and a problem for each line that cannot. `known` holds the recordings' ids."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;|")]
    lines = [(n, line) for n, line in lines if not line.startswith(("#", ";;", "sep="))]
    if not lines:
        return [], []
    separator = _separator([line for _, line in lines], known)
    rows = [(number, _split(line, separator)) for number, line in lines]
    for index, (_, cells) in enumerate(rows[:3]):
        if found := _headings(cells):
            (id_column, column), columns, rows = found, len(cells), rows[index + 1 :]
            break
    else:
        if len(rows) > 1 and len(rows[0][1]) == 1 and " " in rows[0][1][0] and not lines[0][1].startswith("("):
            rows = rows[1:]  # a title
        id_column, (columns, column) = 0, _text_column([cells for _, cells in rows], separator)
    prompts, problems = [], []
    for number, cells in rows:
        spoken = _text(cells, separator, columns, column) if len(cells) > 1 else ""
        place = id_column + max(len(cells) - columns, 0) * (id_column > column)
        if spoken and place < len(cells) and cells[place].strip():
            prompts.append(Prompt(_bare_id(cells[place]), spoken, f"{source}:{number}"))
        else:
            example = '( id "Text." )' if separator == "(" else f"id{separator}Text."
            problems.append(Problem("unreadable line", f"{source}:{number}: has no id or no text. Write {example}"))
    return prompts, problems


def is_safe_id(name: str) -> bool:
    """Whether an id can name an output file without leaving its folder."""
    return name.isprintable() and not re.search(r"[/\\]|^\.*$", name) and len(name.encode()) < 200
