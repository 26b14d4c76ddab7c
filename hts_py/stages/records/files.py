"""The files in which stages hand on their results."""

from pathlib import Path
from typing import Any

from hts_py.archive import load_archive, save_archive
from hts_py.engine.store import STORE_FORMAT


def save_result(folder: Path, name: str, content: dict[str, Any]) -> None:
    save_archive(folder / f"{name}.zip", name, STORE_FORMAT, content)


def load_result(folder: Path, name: str) -> dict[str, Any]:
    return load_archive(folder / f"{name}.zip", name, STORE_FORMAT)
