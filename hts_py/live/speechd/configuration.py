"""Reading `speechd.conf` as the server does. The rules are those of dotconf, as seen with Speech Dispatcher 0.11.4."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from hts_py.errors import InputError

_DEEPEST_INCLUDE = 8


def _words(line: str) -> list[str]:
    line = re.sub(r"\$\{(\w+)(?::-([^}]*))?\}", lambda found: os.environ.get(found[1], found[2] or ""), line)
    try:
        return shlex.split(line, comments=True)
    except ValueError:  # a quote that is never closed runs to the end of the line
        return [word.strip("\"'") for word in line.split()]


def _included(pattern: Path) -> list[Path]:
    """Only `*` and `?` are wildcards, only in the file's own name, and they match hidden files too."""
    if not re.search(r"[*?]", pattern.name):
        return [pattern]
    with suppress(OSError):
        return [path for path in pattern.parent.iterdir() if fnmatchcase(path.name, pattern.name.replace("[", "[[]"))]
    return []


def listed_modules(text: str, folder: Path, depth: int = 0) -> Iterator[str]:
    """The names that a configuration's AddModule lines give, with those of the files that it includes.

    A relative Include is looked for in `folder`. For `speechd.conf` that is the system's folder, even if the file is
    the user's. For a file that was itself included, it is the folder that it lies in.
    """
    for line in re.sub(r"\\\r?\n", "", text).split("\n"):
        keyword, *values = _words(line) or [""]
        if values and keyword.lower() == "addmodule":
            yield values[0]
        elif values and keyword.lower() == "include" and depth < _DEEPEST_INCLUDE:
            for path in _included(folder / values[0]):
                with suppress(OSError):  # the server passes over a file that it cannot read
                    yield from listed_modules(os.fsdecode(path.read_bytes()), path.parent, depth + 1)


def quoted(path: Path) -> str:
    if re.search(r"[\r\n]|\$\{", str(path)):
        raise InputError(f"{str(path)!r} cannot be named in speechd.conf. Use a folder with a plainer name.")
    return '"' + re.sub(r'["\\]', r"\\\g<0>", str(path)) + '"'
