"""What the names of files and folders say, and ids that can name a file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

AUDIO_SUFFIXES = (".wav", ".flac", ".raw", ".aiff", ".aif", ".ogg", ".mp3", ".sph", ".opus", ".oga", ".caf", ".w64")
FFMPEG_SUFFIXES = (".m4a", ".m4b", ".aac", ".mp4", ".webm", ".weba", ".mka", ".wma", ".amr", ".3gp", ".wv", ".shn")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))")
_DATE = re.compile(r"(19|20)\d\d([-_. ]?\d\d){0,2}([-_ T].*)?|\d\d?[-_.]\d\d?([-_.]\d{2,4})?")


def word_list(name: str) -> frozenset[str]:
    """The words of a table in `data`."""
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").split("\n")
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())


_NOT_SPEAKERS = word_list("not_speakers.txt")


@cache
def may_be_speaker(name: str) -> bool:
    """Whether a folder's name could be a person's. Names like day2, wav48, 2024-05-01 and happy are not."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if not words:
        return not _DATE.fullmatch(name)
    longer = [word for word in words if len(word) > 1]  # part_a is a part, but A may be a speaker
    return not longer or not all(word in _NOT_SPEAKERS or word.removesuffix("s") in _NOT_SPEAKERS for word in longer)


def bare_id(reference: str) -> str:
    """The id in a cell that may hold the path of a recording."""
    name = reference.strip()
    is_path = name.lower().endswith(AUDIO_SUFFIXES + FFMPEG_SUFFIXES)
    return re.split(r"[/\\]", name)[-1].rpartition(".")[0] if is_path else name


def is_safe_id(name: str) -> bool:
    """Whether an id can name an output file without leaving its folder."""
    return name.isprintable() and not re.search(r"[/\\]|^\.*$", name) and len(name.encode()) < 200


def portable_id(name: str) -> str:
    """The id, changed as far as Windows needs: it reserves some marks, and the names of devices."""
    name = re.sub(r'[<>:"|?*]|[. ]$', "_", name)
    device = _DEVICE.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name


def natural_order(name: str) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,18})", name))]


def in_natural_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=natural_order)


def folder_names(roots: Sequence[Path]) -> list[str]:
    """Each folder's name, with a number if an earlier one has it too."""
    names, seen = [], Counter[str]()
    for root in roots:
        name = portable_id(root.name)
        seen[name.casefold()] += 1
        names.append(name if seen[name.casefold()] == 1 else f"{name}-{seen[name.casefold()]}")
    return names
