"""The module's configuration file, which lists its voices."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_text

FORMAT_VERSION = 1
SHIPPED = "shipped"  # in place of a path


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


def format_voices(voices: Sequence[ListedVoice]) -> str:
    lines = [f"AddVoice {shlex.join([own.name, own.language, str(own.path or SHIPPED)])}\n" for own in voices]
    heading = "# hts-py's voices: AddVoice NAME LANGUAGE PATH. The first of a language is its default."
    return f"{heading}\nFormatVersion {FORMAT_VERSION}\n{''.join(lines)}"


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


def read_voices(path: Path) -> tuple[list[ListedVoice], list[str]]:
    """The voices, and a message for each fault. One bad line must not leave a screen reader without the others."""
    voices, faults = [], []
    try:
        lines = read_text(path).split("\n")
    except InputError as error:
        return [], [str(error)]
    for number, line in enumerate(lines, 1):
        try:
            if voice := _parse_line(line, path.parent):
                voices.append(voice)
        except InputError as error:
            faults.append(f"{path}:{number}: {error}")
    return voices, faults
