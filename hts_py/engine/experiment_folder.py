"""The experiment folder. Its manifest lists the files that we made, and no other file is ever replaced or removed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hts_py.engine.store import FINGERPRINT
from hts_py.errors import InputError, write_error
from hts_py.files import read_json, write_atomically, write_json

EXPERIMENT_FORMAT = 1
MANIFEST = "experiment.json"


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: is not an experiment folder, as it has no {MANIFEST}. Name one under exp/.")
    try:
        manifest = read_json(path)
        newer = manifest["format_version"] > EXPERIMENT_FORMAT
        names = [Path(name) for names in manifest["files"].values() for name in names]
        names += [Path(point["folder"]) for point in manifest.get("points", [])]
        if any(name.is_absolute() or ".." in name.parts for name in names):
            raise ValueError
        if not all(FINGERPRINT.fullmatch(entry["fingerprint"]) for entry in manifest["stages"].values()):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path}: is damaged. Choose a new folder with --exp; finished stages will be reused."
        ) from None
    if newer:
        raise InputError(f"{path}: was written by a newer hts-py. Upgrade, or choose another folder with --exp.")
    return manifest


class Experiment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        empty = {"format_version": EXPERIMENT_FORMAT, "stages": {}, "files": {}}
        self.manifest: dict[str, Any] = read_manifest(folder) if (folder / MANIFEST).exists() else empty

    def _update(self, section: str, name: str, value: Any) -> None:
        if self.manifest[section].get(name) != value:
            self.manifest[section][name] = value
            write_json(self.folder / MANIFEST, self.manifest)

    def claim(self, owner: str, names: list[str]) -> None:
        """List files before writing them, so that a killed run still knows them as its own."""
        ours = self.manifest["files"].get(owner, [])
        for name in names:
            if name not in ours and (self.folder / name).exists():
                raise InputError(f"{self.folder / name}: is in the way, and is not ours. Move it, or change --exp.")
        self._update("files", owner, sorted({*ours, *names}))

    def publish(self, owner: str, files: Mapping[str, bytes]) -> None:
        """Make `files` the whole output of `owner`, leaving alone those that are right already."""
        self.claim(owner, list(files))
        for name, content in files.items():
            path = self.folder / name
            if not path.is_file() or path.read_bytes() != content:
                write_atomically(path, content)
        for name in set(self.manifest["files"][owner]) - set(files):
            (self.folder / name).unlink(missing_ok=True)
        self._update("files", owner, sorted(files))

    def fingerprints(self) -> dict[str, str]:
        """For each stage, the fingerprint of the result that its files here came from."""
        return {stage: entry["fingerprint"] for stage, entry in self.manifest["stages"].items()}

    def holds_other(self, stage: str, fingerprint: str) -> bool:
        """Whether the stage's files here were made with other settings."""
        return self.fingerprints().get(stage, fingerprint) != fingerprint

    def note_stage(self, name: str, entry: dict[str, Any]) -> None:
        self._update("stages", name, entry)

    def note(self, name: str, value: Any) -> None:
        if self.manifest.get(name) != value:
            self.manifest[name] = value
            write_json(self.folder / MANIFEST, self.manifest)

    def drop_stage(self, name: str) -> None:
        if name in self.manifest["stages"]:
            del self.manifest["stages"][name]
            write_json(self.folder / MANIFEST, self.manifest)
            self.publish(name, {})


@contextmanager
def open_experiment(folder: Path) -> Iterator[Experiment]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        held = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another run is using it. Wait for that run, or choose another --exp.") from None
    except OSError as error:
        raise write_error(folder, error, "Choose another --exp.") from None
    with held:
        yield Experiment(folder)
