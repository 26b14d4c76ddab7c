"""CSV files that are safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

Table = tuple[list[str], list[list[Any]]]  # headings and rows


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if value != value else f"{value:.7g}"
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def format_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """None and NaN become empty cells."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([_cell(value) for value in row] for row in [headings, *rows])
    return buffer.getvalue()
