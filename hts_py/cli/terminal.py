"""Progress and summaries in the terminal."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from types import TracebackType

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

from hts_py.engine.observer import Observer
from hts_py.problems import Problem

console = Console(
    markup=False, highlight=False, emoji=False, soft_wrap=True, width=None if sys.stdout.isatty() else 200
)


class Terminal(Observer):
    """A line for each stage, and a live bar while one works."""

    def __init__(self, *, resumes: bool = True) -> None:
        self._resumes = resumes
        columns = (
            TextColumn("{task.description:<11}", markup=False),
            BarColumn(24),
            TaskProgressColumn(),
            TimeElapsedColumn(),
        )
        status = TextColumn("{task.fields[status]}", style="dim", markup=False)
        self._bar = Progress(*columns, status, console=console, transient=True, disable=not console.is_terminal)
        self._task = self._bar.add_task("", status="", visible=False)

    def __enter__(self) -> "Terminal":
        if console.is_terminal:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if console.is_terminal:
            self._bar.stop()
        if kind is KeyboardInterrupt and self._resumes:
            console.print("\nInterrupted. The same command goes on from the last finished stage.")

    def heading(self, text: str) -> None:
        console.print(f"\n{text}", style="bold")

    def recompute(self, name: str, reason: str) -> None:
        console.print(f"{name:<11} is computed again: {reason}.")

    def begin(self, name: str) -> None:
        self._bar.reset(self._task, total=None, description=name, visible=True, status="")

    def progress(self, done: int, total: int) -> None:
        self._bar.update(self._task, completed=done, total=total + 1e-9)  # never "finished", so the clock runs on

    def message(self, text: str, *, warning: bool = False) -> None:
        if warning:
            console.print(f"warning: {text}", style="yellow")
        else:
            self._bar.update(self._task, status=text[:60])

    def end(self, name: str, outcome: str) -> None:
        self._bar.update(self._task, visible=False)
        console.print(f"{name:<11} {outcome}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in rows:
        table.add_row(
            *("-" if cell is None else f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        )
    console.print()
    console.print(table, soft_wrap=False)


def print_problems(problems: Iterable[Problem], *, limit: int | None = None, more: str = "") -> None:
    groups = defaultdict(list)
    for problem in problems:
        groups[not problem.skipped, problem.kind].append(problem.message)
    for (harmless, kind), messages in sorted(groups.items()):
        console.print(f"\n{'Note' if harmless else 'Skipped'}: {kind} ({len(messages)})", style="bold")
        for message in messages[:limit]:
            console.print(f"  {message}")
        if limit and len(messages) > limit:
            console.print(f"  and {len(messages) - limit} more{more}")
