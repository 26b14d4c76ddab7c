"""Every file in a corpus's folder and below it."""

import os
import unicodedata
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from hts_py.corpus.layouts.listing import Listing

_NOT_CORPUS = {"__MACOSX", "__pycache__", "lost+found", "$RECYCLE.BIN", "System Volume Information", "@eaDir"}


@dataclass(frozen=True)
class File:
    path: Path
    folders: tuple[str, ...]  # between the corpus and the file
    stem: str
    suffix: str  # in small letters

    @property
    def name(self) -> str:
        return self.stem + self.suffix

    @property
    def place(self) -> str:
        return "/".join((*self.folders, self.name))


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)  # macOS writes accents in file names decomposed


def walk(listing: Listing) -> list[File]:
    """List the corpus's files, shallow folders first, without hidden files and experiment folders.

    Links to folders are followed, unless they lead back up.
    """
    files: list[File] = []
    waiting: deque[tuple[Path, tuple[str, ...]]] = deque([(listing.root, ())])

    def loops(link: Path) -> bool:
        return any(folder.resolve().is_relative_to(link.resolve()) for folder in link.parents)

    while waiting:
        folder, folders = waiting.popleft()
        if folders and not os.access(folder, os.R_OK | os.X_OK):
            listing.note("unreadable folder", f"{folder}: is passed over. If it holds takes, check its permissions.")
            continue
        with os.scandir(folder) as scan:
            found = sorted((item for item in scan if not item.name.startswith((".", "~$"))), key=lambda item: item.name)
        if folders and any(item.name == "experiment.json" for item in found):
            continue
        for item in found:
            path = folder / item.name
            if not item.is_dir():
                stem, suffix = os.path.splitext(_composed(item.name))
                files.append(File(path, folders, stem, suffix.lower()))
            elif item.name not in _NOT_CORPUS and not (item.is_symlink() and loops(path)):
                waiting.append((path, (*folders, _composed(item.name))))
    return files
