"""The data folder: each stage's results, filed by fingerprint, checked before use and published by rename."""

import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hts_py.engine.context import CHECKPOINTS, TEMPORARY
from hts_py.files import read_json, write_json

STORE_FORMAT = 1
_RECORD = "stage.json"


@dataclass(frozen=True)
class Record:
    """How a stage went."""

    wall_seconds: float
    cpu_seconds: float
    peak_mib: float  # of the largest process, up to the end of this stage
    problems: list[dict[str, str]]
    facts: dict[str, Any]


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum


@dataclass(frozen=True)
class Slot:
    """The place of one result."""

    folder: Path

    @property
    def scratch(self) -> Path:
        return self.folder.with_suffix(".partial")

    def load(self) -> Record | None:
        """The record, if the result is there and every file of it is whole."""
        try:
            stored = read_json(self.folder / _RECORD)
            whole = all(_checksum(self.folder / name) == checksum for name, checksum in stored["files"].items())
            return Record(**stored["record"]) if whole and stored["format_version"] == STORE_FORMAT else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    @contextmanager
    def locked(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """Runs that share a data folder take turns on a result that both need."""
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.folder.with_suffix(".lock"))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def begin(self) -> None:
        """Clear what an interrupted or damaged attempt left, except its checkpoints."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.scratch.mkdir(exist_ok=True)
        for path in self.scratch.iterdir():
            if path.name != CHECKPOINTS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()

    def commit(self, record: Record) -> None:
        for name in (CHECKPOINTS, TEMPORARY):
            shutil.rmtree(self.scratch / name, ignore_errors=True)
        paths = sorted(path for path in self.scratch.rglob("*") if path.is_file())
        files = {path.relative_to(self.scratch).as_posix(): _checksum(path) for path in paths}
        write_json(self.scratch / _RECORD, {"format_version": STORE_FORMAT, "files": files, "record": asdict(record)})
        self.scratch.replace(self.folder)
