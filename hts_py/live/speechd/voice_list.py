"""The module's configuration file, which lists its voices."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_bytes, read_text

FORMAT_VERSION = 1
SHIPPED = "shipped"  # in place of a path
_HEADING = (
    "# hts-py's voices: AddVoice NAME LANGUAGE PATH. The first of a language is its default.",
    f"FormatVersion {FORMAT_VERSION}",
)


@dataclass(frozen=True)
class ListedVoice:
    name: str
    language: str
    path: Path | None  # None for the shipped voice

    def __post_init__(self) -> None:
        # Speech Dispatcher's clients cannot ask for a name with a space in it.
        if not re.fullmatch(r"[\w.+-]{1,60}", self.name):
            raise InputError(f"{self.name!r} cannot name a voice. Use letters, digits, dots and dashes.")
        if not re.fullmatch(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,12})*", self.language):
            raise InputError(f"{self.language!r} is not a language's code. Write one such as de or en-US.")


SHIPPED_VOICE = ListedVoice("slt", "en-US", None)


def _parse_line(line: str, folder: Path) -> ListedVoice | None:
    try:
        keyword, *fields = shlex.split(line, comments=True) or [""]
    except ValueError:
        raise InputError("has a quote that is never closed. Close it.") from None
    if keyword.lower() == "addvoice" and len(fields) == 3:
        name, language, path = fields
        return ListedVoice(name, language, None if path == SHIPPED else folder / os.path.expanduser(path))
    if keyword.lower() == "formatversion" and fields != [str(FORMAT_VERSION)]:
        raise InputError(f"has format {' '.join(fields)}, and this release reads {FORMAT_VERSION}. Upgrade hts-py.")
    if keyword.lower() not in ("", "formatversion"):
        raise InputError("is not understood. Write AddVoice NAME LANGUAGE PATH, with quotes round a path with spaces.")
    return None


def _read(path: Path) -> str:
    try:
        return read_text(path)
    except InputError:  # a byte of another encoding spoils only its own line
        return read_bytes(path).decode(errors="surrogateescape")


def format_voices(voices: Sequence[ListedVoice], path: Path) -> str:
    """The new text of the list at `path`. The user's comments stay, and so do the lines of the voices that remain."""
    lines = _read(path).splitlines() if path.exists() else list(_HEADING)
    listed = [_parse_line(line, path.parent) for line in lines]
    first = next((index for index, voice in enumerate(listed) if voice), len(lines))
    added = [f"AddVoice {shlex.join([v.name, v.language, str(v.path or SHIPPED)])}" for v in voices if v not in listed]
    kept = [line for line, voice in zip(lines[first:], listed[first:], strict=True) if not voice or voice in voices]
    return "".join(f"{line}\n" for line in (*lines[:first], *added, *kept))


def read_voices(path: Path) -> tuple[list[ListedVoice], list[str]]:
    """The voices, and a message for each fault. One bad line must not leave a screen reader without the others."""
    voices, faults = [], []
    try:
        lines = _read(path).split("\n")
    except InputError as error:
        return [], [str(error)]
    for number, line in enumerate(lines, 1):
        try:
            if voice := _parse_line(line, path.parent):
                voices.append(voice)
        except InputError as error:
            faults.append(f"{path}:{number}: {error}")
    return voices, faults
