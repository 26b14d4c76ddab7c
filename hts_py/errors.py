"""The one error that users are meant to see, and advice for its messages."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """Bad input or usage. The message names the file, the line and the remedy."""


def suggest(name: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(name, known, 1, 0.6)
    return f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(known)}."


def require(condition: object, rule: str) -> None:
    """Raises ValueError, for a caller that knows the file and the remedy to turn into an InputError."""
    if not condition:
        raise ValueError(rule)
