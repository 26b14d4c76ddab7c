"""The errors that users are meant to see, and advice for their messages."""

import difflib
import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(Exception):
    """Bad input or usage. The message names the file and the line, where there is one, and the remedy.

    Examples
    --------
    >>> try:
    ...     hts_py.load_voice().say("Hello.", speed=20)
    ... except hts_py.InputError as error:
    ...     print(error)
    speed is 20. Choose a value from 0.1 to 10.
    """


class DiskFullError(InputError):
    """No room to write. Programs catch it as an InputError, but a command exits with 1, since its input was good."""


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_error(path: object, error: OSError, remedy: str = "Choose another path, and try again.") -> InputError:
    """What to raise when `path` cannot be written. `remedy` is for any other cause than a full disk."""
    fault = f"{path}: cannot be written ({error.strerror})."
    if is_disk_full(error):
        return DiskFullError(f"{fault} Free disk space, and try again.")
    return InputError(f"{fault} {remedy}")


@contextmanager
def writing_in(place: object) -> Iterator[None]:
    """Name `place` if the disk fills, since the error of a failed write seldom names its file."""
    try:
        yield
    except OSError as error:
        if is_disk_full(error):
            raise write_error(error.filename or place, error) from None
        raise


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file and a line, before the message of an InputError. An empty one adds nothing."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


def suggest(name: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(name, known, 1, 0.6)
    return f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(known)}."


def require(condition: object, rule: str) -> None:
    """Raises ValueError, for a caller that knows the file and the remedy to turn into an InputError."""
    if not condition:
        raise ValueError(rule)
