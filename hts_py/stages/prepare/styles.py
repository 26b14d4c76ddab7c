"""From the transcript's column of styles to those that the voice will have."""

from collections import Counter
from collections.abc import Sequence

from hts_py.corpus.layouts import Entry
from hts_py.problems import Problem

_USUAL = ("neutral", "normal", "default")  # one of these is the usual style, and a blank cell is the first
_MOST_STYLES, _LONGEST_NAME = 32, 40


def settle_styles(entries: Sequence[Entry], *, wanted: bool) -> tuple[tuple[str, ...], list[Problem]]:
    """The styles, with the usual one first. None if there is only one.

    It changes the entries. The usual style becomes empty, and each style counts as a speaker of its own, so that it
    keeps its range of pitch and has test sentences.
    """
    names = [" ".join(entry.style.casefold().split()) or _USUAL[0] for entry in entries]
    counts = Counter(names)
    for entry in entries:
        entry.style = ""
    if not wanted or len(counts) < 2:
        return (), []
    if len(counts) > min(_MOST_STYLES, len(entries) / 2) or max(map(len, counts)) > _LONGEST_NAME:
        message = f"The column of styles has {len(counts)} values, and is not used. Name a few styles, each in a word."
        return (), [Problem("styles", message)]
    styles = sorted(counts, key=lambda name: (name not in _USUAL, -counts[name]))
    for entry, name in zip(entries, names, strict=True):
        entry.style, entry.speaker = "" if name == styles[0] else name, f"{entry.speaker} {name}".strip()
    listed = ", ".join(f"{name} ({counts[name]})" for name in styles)
    return tuple(styles), [
        Problem("styles", f"The voice learns {listed}. `say --style` chooses; the first is the default.")
    ]
