"""The files in which stages hand on their results."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from hts_py.archive import load_archive, save_archive
from hts_py.engine.store import STORE_FORMAT
from hts_py.plain import from_plain


def save_result(folder: Path, name: str, content: dict[str, Any]) -> None:
    """The file is not compressed: that would keep the workers waiting, and it is small beside the features."""
    save_archive(folder / f"{name}.zip", name, STORE_FORMAT, content, compress=False)


def load_result(folder: Path, name: str) -> dict[str, Any]:
    return load_archive(folder / f"{name}.zip", name, STORE_FORMAT)


class Stored:
    """A dataclass that a stage hands on, in a file that is named after the class."""

    def save(self: Any, folder: Path) -> None:
        save_result(folder, type(self).__name__.lower(), asdict(self))

    @classmethod
    def load(cls, folder: Path) -> Self:
        return from_plain(cls, load_result(folder, cls.__name__.lower()))
