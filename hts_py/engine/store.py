"""The data folder: each stage's results, filed by fingerprint, checked before use and published by rename."""

import json
import re
import shutil
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hts_py.engine.context import CHECKPOINTS, PUBLISHED, TEMPORARY
from hts_py.files import once_released, read_json, write_atomically, write_json

STORE_FORMAT = 1
FINGERPRINT_LENGTH = 16  # hexadecimal digits
FINGERPRINT = re.compile(f"[0-9a-f]{{{FINGERPRINT_LENGTH}}}")
_RECORD, _TERMS = "stage.json", "terms.json"

# What a fingerprint is made from: for each kind of dependency, such as settings or modules, a value for each name.
Terms = dict[str, dict[str, Any]]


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


def stages_in(data: Path) -> set[str]:
    """The stages that have a result in this data folder."""
    results = (path.parent for path in data.glob(f"*/*/{_TERMS}") if path.with_name(_RECORD).is_file())
    return {result.parent.name for result in results if FINGERPRINT.fullmatch(result.name)}


@dataclass(frozen=True)
class Slot:
    """The place of one result."""

    folder: Path

    @property
    def fingerprint(self) -> str:
        return self.folder.name

    @property
    def scratch(self) -> Path:
        return self.folder.with_suffix(".partial")

    def _stored(self) -> dict[str, Any]:
        try:
            stored = read_json(self.folder / _RECORD)
            return stored if stored["format_version"] == STORE_FORMAT else {}
        except (OSError, ValueError, KeyError, TypeError):
            return {}

    def _contents(self) -> int:
        """A checksum of the whole result, but for its log, which tells the time."""
        files = sorted(self._stored().get("files", {}).items())
        return zlib.crc32(repr([file for file in files if not file[0].startswith(f"{PUBLISHED}/log/")]).encode())

    def terms(self) -> Terms:
        """What the stored result was made from. Empty if that is not known."""
        try:
            return {kind: dict(values) for kind, values in read_json(self.folder / _TERMS).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return {}

    def alternatives(self) -> list["Slot"]:
        """The same stage's results under other fingerprints, the newest first."""
        folders = [path for path in self.folder.parent.glob("*") if FINGERPRINT.fullmatch(path.name)]
        folders.sort(key=lambda path: (path.stat().st_mtime_ns, path), reverse=True)
        return [Slot(folder) for folder in folders if folder != self.folder]

    def changed_inputs(self, inputs: Mapping[str, "Slot"]) -> list[str]:
        """The products that have been computed again since this was made from them, and came out differently."""
        then = self._stored().get("inputs")
        if not isinstance(then, dict):
            return []
        return [product for product, slot in inputs.items() if then.get(product) != slot._contents()]

    def _whole_record(self) -> Record | None:
        stored = self._stored()
        try:
            whole = all(_checksum(self.folder / name) == checksum for name, checksum in stored["files"].items())
            return Record(**stored["record"]) if whole else None
        except (OSError, KeyError, TypeError, AttributeError):
            return None

    def is_whole(self) -> bool:
        """Whether the result is there, and every file of it passes its checksum."""
        return self._whole_record() is not None

    def load(self, inputs: Mapping[str, "Slot"]) -> Record | None:
        """The record, if the result is whole and was made from these `inputs`."""
        record = self._whole_record()
        return record if record and not self.changed_inputs(inputs) else None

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

    def begin(self, *, resume: bool) -> None:
        """Clear what an earlier attempt left. With `resume`, its checkpoints stay."""
        self.scratch.mkdir(exist_ok=True)
        for path in self.scratch.iterdir():
            if not (resume and path.name == CHECKPOINTS):
                shutil.rmtree(path) if path.is_dir() else path.unlink()

    def commit(self, record: Record, inputs: Mapping[str, "Slot"], terms: Terms) -> None:
        # Windows and NFS cannot remove a file that is still mapped, so working files are left out by name.
        working = [self.scratch / CHECKPOINTS, self.scratch / TEMPORARY]
        paths = sorted(p for p in self.scratch.rglob("*") if p.is_file() and not any(map(p.is_relative_to, working)))
        stored = {
            "format_version": STORE_FORMAT,
            "files": {path.relative_to(self.scratch).as_posix(): _checksum(path) for path in paths},
            "inputs": {product: slot._contents() for product, slot in inputs.items()},
            "record": asdict(record),
        }
        write_atomically(self.scratch / _TERMS, json.dumps(terms, indent=1, sort_keys=True))
        write_json(self.scratch / _RECORD, stored)

        def publish() -> None:
            for folder in (*working, self.folder):
                shutil.rmtree(folder, ignore_errors=True)
            self.scratch.replace(self.folder)

        once_released(publish)
