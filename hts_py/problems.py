"""Faults that do not stop a run, gathered so that they can be shown all at once."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    kind: str  # a short heading, such as "audio with no text"
    message: str  # names the file, the line and the remedy
    skipped: str = ""  # the id of the utterance that it costs, if any

    def __post_init__(self) -> None:
        # A file name that is not valid Unicode must still be printed and stored.
        object.__setattr__(self, "message", self.message.encode(errors="backslashreplace").decode())


def first_messages(problems: list[Problem]) -> str:
    """Indented lines to end an error with."""
    return "".join(f"\n  {problem.message}" for problem in problems[:10])


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def some(names: list[str], limit: int = 12) -> str:
    return ", ".join(names[:limit]) + (f" and {len(names) - limit} more" if len(names) > limit else "")
