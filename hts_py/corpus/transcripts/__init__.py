"""Transcript and prompt files: Festvox, LJSpeech, Kaldi, JSON manifests, and spreadsheets saved as CSV or TSV."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace
from itertools import pairwise

from hts_py.corpus.names import AUDIO_SUFFIXES, bare_id, is_safe_id
from hts_py.corpus.transcripts import headings
from hts_py.corpus.transcripts.columns import Columns, choose_columns, rejoin_prose, take_header
from hts_py.corpus.transcripts.rows import FESTVOX, JSON, SPACES, Cell, Row, read_rows
from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.punctuation import sentence_end

__all__ = ["AUDIO_SUFFIXES", "Prompt", "is_safe_id", "parse_prompts"]

_EXAMPLES = {FESTVOX: '( id "Text." )', JSON: '{"audio_filepath": "take1.wav", "text": "Text."}'}


@dataclass(frozen=True)
class Prompt:
    id: str
    text: str
    where: str  # file and line
    reference: str = ""  # the id as written, with any folders and extension
    speaker: str = ""
    columns: str = ""  # says which were taken
    span: tuple[float, float | None] | None = None  # seconds, if this is a part of the recording
    style: str = ""


def _fit(row: Row, columns: Columns, separator: str) -> Row:
    """The row with as many cells as the table has columns. The surplus is from separators inside the text."""
    cells, place = list(row.cells), columns.texts[-1]
    while len(cells) > columns.count and not cells[-1].text:
        cells.pop()
    surplus = len(cells) - columns.count
    if surplus <= 0:
        return row
    has_copy = len(columns.texts) == 2 or (separator, columns.count, place, columns.speaker) == ("|", 3, 2, None)
    if has_copy and surplus % 2 == 0:  # LJSpeech's other copy holds them too
        surplus //= 2
        del cells[place : place + surplus]
    parts = cells[place : place + surplus + 1]
    if any(sentence_end(part.text) and not after.spaced for part, after in pairwise(parts)):
        raise InputError("has more cells than the other lines. Give all the same columns, or put the text in quotes.")
    text = parts[0].text
    for part in parts[1:]:
        thousands = text[-1:].isdigit() and part.text[:1].isdigit() and not part.spaced
        if separator not in ",;":
            text += f" {part.text}"
        else:
            text += f"{separator}{part.text}" if thousands else f"{separator} {part.text}"
    return Row(row.line, [*cells[:place], Cell(text), *cells[place + surplus + 1 :]])


def _drop_durations(rows: list[Row]) -> None:
    """In a table parted by spaces, drop a decimal number that starts or ends every text: it is a duration."""
    for pattern in (r"^\d+\.\d+\s+", r"\s+\d+\.\d+$"):
        if len(rows) > 2 and all(re.search(pattern, row.at(1)) for row in rows):
            for row in rows:
                row.cells[1] = Cell(re.sub(pattern, "", row.at(1)))


def _span(row: Row, times: list[int | None]) -> tuple[float, float | None] | None:
    try:
        start, end, duration = (float(row.at(i).replace(",", ".")) if row.at(i) else None for i in times)
    except ValueError:
        raise InputError("has a time that is not a number. Write times in seconds.") from None
    if start is None:
        return None
    end = start + duration if end is None and duration else end
    if not 0 <= start < (1e9 if end is None else end) <= 1e9:
        raise InputError("does not end after it starts. Correct the times.")
    return start, end


def parse_prompts(text: str, source: str, known: Container[str] = ()) -> tuple[list[Prompt], list[Problem]]:
    """Every prompt that can be read, and a problem for each line that cannot.

    `known` says whether a cell names a recording. Raises InputError if the text could be in more than one column.
    """
    rows, separator = read_rows(text, source, known)
    header, rows = take_header(rows, separator, known) if rows else ([], [])
    if not rows:
        return [], []
    if separator in ",;" and not header:
        rejoin_prose(rows, separator)
    elif separator == SPACES:
        _drop_durations(rows)
    columns = choose_columns(rows, header, separator, known, source)
    taken = f"text in {columns.describe(columns.texts[-1])}"
    taken += "" if columns.speaker is None else f", speaker in {columns.describe(columns.speaker)}"
    style = headings.column_named(headings.STYLE, header)
    taken += "" if style is None else f", style in {columns.describe(style)}"
    times = [headings.column_named(names, header) for names in (headings.START, headings.END, headings.DURATION)]
    # Beside a recording that is named once, times may only say where it was cut from. NeMo's offset always counts.
    uses = Counter(row.at(columns.id) for row in rows)
    has_parts = times[0] is not None and ("offset" in header or len(uses) < len(rows))
    prompts, problems = [], []
    for row in rows:
        where = f"{source}:{row.line}"
        try:
            row = _fit(row, columns, separator)
            name, spoken = row.at(columns.id), next(filter(None, map(row.at, reversed(columns.texts))), "")
            if not name or not spoken:
                raise InputError(f"has no id or no text. Write {_EXAMPLES.get(separator, f'id{separator}Text.')}")
            prompt = Prompt(bare_id(name), spoken, where, name, row.at(columns.speaker), taken, style=row.at(style))
            prompts.append(replace(prompt, span=_span(row, times)) if has_parts else prompt)
        except InputError as error:
            problems.append(Problem("unreadable line", f"{where}: {error}"))
    return prompts, problems
