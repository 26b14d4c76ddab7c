"""A versioned container for a tree of plain values and arrays: a zip of one JSON file and `.npy` files."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.errors import InputError
from hts_py.files import read_bytes, write_atomically

_INDEX = "index.json"
_MAX_BYTES = 1 << 30


def save_archive(path: Path, kind: str, version: int, content: dict[str, Any]) -> None:
    """Equal content gives equal bytes."""
    members: dict[str, bytes] = {}

    def store(array: np.ndarray) -> dict[str, str]:
        name, buffer = f"{len(members)}.npy", io.BytesIO()
        np.save(buffer, np.ascontiguousarray(array), allow_pickle=False)
        members[name] = buffer.getvalue()
        return {"$array": name}

    index = json.dumps({"kind": kind, "format_version": version, "content": content}, default=store)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in {_INDEX: index.encode(), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
    write_atomically(path, packed.getvalue())


def load_archive(
    path: Path, kind: str, newest_version: int, upgrades: Mapping[int, Callable[[dict[str, Any]], None]] | None = None
) -> dict[str, Any]:
    """`upgrades` holds, for an older version, what changes its content in place into that of the next."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                raise InputError(f"{path}: unpacks to more than 1 GiB, the limit for a {kind} file.")
            text = archive.read(_INDEX)
            header = json.loads(text)
            if header["kind"] != kind:
                raise InputError(f"{path}: holds a {header['kind']}, not a {kind}. Choose a {kind} file.")
            if header["format_version"] > newest_version:
                raise InputError(
                    f"{path}: has {kind} format {header['format_version']}, and this release reads up to "
                    f"{newest_version}. Upgrade hts-py."
                )

            def restore(value: dict[str, Any]) -> Any:
                name = value.get("$array")
                return np.load(io.BytesIO(archive.read(name)), allow_pickle=False) if isinstance(name, str) else value

            content = json.loads(text, object_hook=restore)["content"]
            for version, upgrade in sorted((upgrades or {}).items()):
                if header["format_version"] <= version:
                    upgrade(content)
            return content
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, EOFError, RuntimeError, OSError):
        raise InputError(f"{path}: is truncated, damaged or not a {kind} file. Copy it or make it again.") from None
