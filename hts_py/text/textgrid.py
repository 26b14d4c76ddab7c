"""Praat TextGrids."""

import re
from collections.abc import Mapping, Sequence

from hts_py.errors import InputError

Interval = tuple[float, float, str]  # start and end in seconds, and the text

# Praat reads only strings and free-standing numbers, which makes its long and short formats one.
_VALUE = re.compile(r'"((?:[^"]|"")*)"|!.*|(?<![^\s=])(-?\d+\.?\d*(?:[eE][-+]?\d+)?)(?!\S)')


def parse_textgrid(text: str, source: str) -> list[tuple[str, list[Interval]]]:
    """The name and the intervals of each interval tier."""
    values = (
        match[2] or match[1].replace('""', '"') for match in _VALUE.finditer(text) if not match[0].startswith("!")
    )
    tiers = []
    try:
        _, kind, _, _, count = [next(values) for _ in range(5)]
        if kind != "TextGrid":
            raise ValueError(kind)
        for _ in range(int(count)):
            kind, name, _, _, size = [next(values) for _ in range(5)]
            rows = [[next(values) for _ in range(3 if kind == "IntervalTier" else 2)] for _ in range(int(size))]
            if kind == "IntervalTier":
                tiers.append((name, [(float(start), float(end), " ".join(mark.split())) for start, end, mark in rows]))
    except (StopIteration, ValueError):
        raise InputError(f"{source}: is not a whole TextGrid. In Praat, save it again as a text file.") from None
    return tiers


def format_textgrid(tiers: Mapping[str, Sequence[tuple[float, str]]]) -> str:
    """Interval tiers that start at 0, each given as (end in seconds, text) pairs."""
    span = ["xmin = 0", f"xmax = {max(intervals[-1][0] for intervals in tiers.values()):.6f}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span, "tiers? <exists>"]
    lines += [f"size = {len(tiers)}", "item []:"]
    for number, (name, intervals) in enumerate(tiers.items(), 1):
        body = ['class = "IntervalTier"', f'name = "{name}"', *span, f"intervals: size = {len(intervals)}"]
        start = 0.0
        for index, (end, text) in enumerate(intervals, 1):
            quoted = text.replace('"', '""')
            body += [
                f"intervals [{index}]:",
                f"    xmin = {start:.6f}",
                f"    xmax = {end:.6f}",
                f'    text = "{quoted}"',
            ]
            start = end
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    return "\n".join(lines) + "\n"
