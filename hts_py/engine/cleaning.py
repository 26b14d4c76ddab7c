"""Freeing space in a data folder: who is using it, and which of its results no experiment needs."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from hts_py.engine.experiment_folder import MANIFEST, read_manifest
from hts_py.engine.graph import without_branch
from hts_py.engine.store import FINGERPRINT, FINGERPRINT_LENGTH, stages_in
from hts_py.errors import InputError
from hts_py.files import write_atomically

# In the data folder: a lock for each live run, and the path of each experiment that has used it.
_RUNS, _EXPERIMENTS = ".runs", ".experiments"
_RESULT = re.compile(rf"{FINGERPRINT.pattern}(\.partial|\.lock)?")


@dataclass(frozen=True)
class Cleaning:
    removed: dict[Path, int]  # each result's size in bytes
    kept: dict[Path, int]
    experiments: list[Path]  # those for which results were kept


@contextmanager
def in_use(data: Path) -> Iterator[None]:
    """Keeps `clean` away. The lock ends with the process, so a killed run holds nothing."""
    with ExitStack() as stack:
        with suppress(OSError):  # a folder that cannot be written cannot be cleaned either
            (data / _RUNS).mkdir(parents=True, exist_ok=True)
            path = data / _RUNS / uuid.uuid4().hex
            with FileLock(data / _RUNS / ".lock"):
                stack.callback(path.unlink, missing_ok=True)
                stack.enter_context(FileLock(path))
        yield


def remember_experiment(data: Path, folder: Path) -> None:
    path = os.fsencode(folder.resolve())
    note = data / _EXPERIMENTS / hashlib.sha256(path).hexdigest()[:FINGERPRINT_LENGTH]
    with suppress(InputError):  # as above
        if not note.exists():
            write_atomically(note, path)


def _refuse_while_running(data: Path) -> None:
    for path in (data / _RUNS).glob("[!.]*"):
        try:
            FileLock(path).acquire(timeout=0).lock.release()
        except Timeout:
            raise InputError(f"{data}: a run is using it. Clean it when that run has ended.") from None
        path.unlink(missing_ok=True)


def _experiments(data: Path, more: Iterable[Path]) -> list[Path]:
    remembered = [Path(os.fsdecode(note.read_bytes())) for note in (data / _EXPERIMENTS).glob("[!.]*")]
    found = [manifest.parent.resolve() for folder in more for manifest in folder.rglob(MANIFEST)]
    return sorted({folder for folder in (*remembered, *found) if (folder / MANIFEST).is_file()})


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def clean(data: Path, stages: Iterable[str], *, keep: Iterable[Path], everything: bool, dry_run: bool) -> Cleaning:
    """Remove the results of `stages` that no experiment uses, and unfinished work. Nothing else is touched.

    The experiments are those that have run on this data folder and are still in their place, and all that are in or
    under the folders of `keep`. With `everything`, none counts.
    """
    if not data.is_dir():
        raise InputError(f"{data}: there is no such folder. Name the data folder with --data.")
    stages = {*stages, *stages_in(data)}  # a plugin's stage is known by its results
    paths = sorted(path for stage in stages for path in (data / stage).glob("*") if _RESULT.fullmatch(path.name))
    if not paths:
        return Cleaning({}, {}, [])
    (data / _RUNS).mkdir(exist_ok=True)
    with FileLock(data / _RUNS / ".lock"):  # no run starts meanwhile
        _refuse_while_running(data)
        users: dict[Path, list[Path]] = {}
        for folder in [] if everything else _experiments(data, keep):
            for stage, entry in read_manifest(folder)["stages"].items():
                users.setdefault(data / without_branch(stage) / entry["fingerprint"], []).append(folder)
        results = [path for path in paths if path.is_dir() and not path.is_symlink()]
        kept = {path: _size(path) for path in results if path in users}
        removed = {path: _size(path) for path in results if path not in users}
        if not dry_run:
            for path in removed:
                shutil.rmtree(path)
            for path in paths:
                if path.suffix == ".lock":
                    path.unlink(missing_ok=True)
    return Cleaning(removed, kept, sorted({folder for path in kept for folder in users[path]}))
