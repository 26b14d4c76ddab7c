"""The module's configuration file, which lists its voices."""

import codecs
import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_bytes, read_text

FORMAT_VERSION = 2
_WITHOUT_LEXICONS = 1  # such a list is still written in this version, so that earlier releases can read it
SHIPPED = "shipped"  # in place of a path
_HEADING = (
    "# hts-py's voices: AddVoice NAME LANGUAGE PATH. The first of a language is its default.",
    f"FormatVersion {_WITHOUT_LEXICONS}",
)


@dataclass(frozen=True)
class ListedVoice:
    name: str
    language: str
    path: Path | None  # None for the shipped voice
    lexicon: Path | None = None

    def __post_init__(self) -> None:
        # Speech Dispatcher's clients cannot ask for a name with a space in it.
        if not re.fullmatch(r"[\w.+-]{1,60}", self.name):
            raise InputError(f"{self.name!r} cannot name a voice. Use letters, digits, dots and dashes.")
        if not re.fullmatch(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,12})*", self.language):
            raise InputError(f"{self.language!r} is not a language's code. Write one such as de or en-US.")
        for path in map(str, (self.path, self.lexicon)):
            if re.search(r"[\r\n]", path):
                raise InputError(f"{path!r} has a line end in it, which the voice list cannot hold. Rename it.")


SHIPPED_VOICE = ListedVoice("slt", "en-US", None)


def _parse_line(line: str, folder: Path) -> ListedVoice | None:
    try:
        keyword, *fields = shlex.split(line, comments=True) or [""]
    except ValueError:
        raise InputError("has a quote that is never closed. Close it.") from None
    if keyword.lower() == "addvoice" and len(fields) in (3, 4):
        voice, *lexicon = (folder / os.path.expanduser(path) for path in fields[2:])
        return ListedVoice(fields[0], fields[1], None if fields[2] == SHIPPED else voice, *lexicon)
    if keyword.lower() == "formatversion" and fields not in ([str(_WITHOUT_LEXICONS)], [str(FORMAT_VERSION)]):
        raise InputError(f"has format {' '.join(fields)}, and this release reads {FORMAT_VERSION}. Upgrade hts-py.")
    if keyword.lower() not in ("", "formatversion"):
        raise InputError("is not understood. Write AddVoice NAME LANGUAGE PATH, with quotes round a path with spaces.")
    return None


def _format_line(voice: ListedVoice) -> str:
    fields = [voice.name, voice.language, voice.path or SHIPPED, *([voice.lexicon] if voice.lexicon else [])]
    return f"AddVoice {shlex.join(map(str, fields))}"


def _read_lines(path: Path) -> list[str]:
    """A path must come back byte for byte, so nothing is normalised, and no legacy encoding is guessed."""
    data = read_bytes(path)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or data.count(0) > len(data) // 4
    text = read_text(path) if is_wide else data.decode("utf-8-sig", errors="surrogateescape")
    lines = re.split(r"\r\n?|\n", text)
    return lines if lines[-1] else lines[:-1]


def format_voices(voices: Sequence[ListedVoice], path: Path) -> str:
    """The new text of the list at `path`. The user's comments stay, and so do the lines of the voices that remain."""
    lines = _read_lines(path) if path.exists() else list(_HEADING)
    listed = [_parse_line(line, path.parent) for line in lines]
    first = next((index for index, voice in enumerate(listed) if voice), len(lines))
    added = [_format_line(voice) for voice in voices if voice not in listed]
    if any(voice.lexicon for voice in voices):
        lines = [re.sub(r"(?i)^(\s*FormatVersion\s+)1\b", rf"\g<1>{FORMAT_VERSION}", line) for line in lines]
    kept = [line for line, voice in zip(lines[first:], listed[first:], strict=True) if not voice or voice in voices]
    return "".join(f"{line}\n" for line in (*lines[:first], *added, *kept))


def read_voices(path: Path) -> tuple[list[ListedVoice], list[str]]:
    """The voices, and a message for each fault. One bad line must not leave a screen reader without the others."""
    voices, faults = [], []
    try:
        lines = _read_lines(path)
    except InputError as error:
        return [], [str(error)]
    for number, line in enumerate(lines, 1):
        try:
            if voice := _parse_line(line, path.parent):
                voices.append(voice)
        except InputError as error:
            faults.append(f"{path}:{number}: {error}")
    return voices, faults
