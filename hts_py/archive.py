"""A versioned container for a tree of plain values and arrays: a zip of one JSON file and `.npy` files."""

import io
import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.errors import InputError, require
from hts_py.files import read_bytes, write_atomically

_INDEX = "index.json"
MAX_BYTES = 1 << 30
_MEMBER_SIGNATURE, _MOST_MEMBERS = b"PK\x01\x02", 100_000  # of an entry in a zip's directory
# What zipfile, json and NumPy raise on damaged input. Nesting that is too deep is a RuntimeError.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    SyntaxError,
    KeyError,
    TypeError,
    ValueError,
    OverflowError,
    EOFError,
    RuntimeError,
    OSError,
)


def save_archive(path: Path, kind: str, version: int, content: dict[str, Any], *, compress: bool = True) -> None:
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
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED, 1)
    write_atomically(path, packed.getvalue())


def json_memory(text: bytes) -> int:
    """An estimate, on the high side, of the bytes that it takes to parse and use a piece of JSON text."""
    containers, values = text.count(b"[") + text.count(b"{"), text.count(b",") + text.count(b":")
    return 4 * len(text) + 32 * values + 200 * containers


class _TooLarge(Exception):
    pass


class _Unpacker:
    """Reads members. What a header claims is checked before any memory is taken for it."""

    def __init__(self, archive: zipfile.ZipFile, memory: float) -> None:
        members = archive.infolist()
        if sum(member.file_size for member in members) > memory:
            raise _TooLarge
        # zipfile unpacks the other methods with no regard to the size that a member declares.
        methods = {member.compress_type for member in members}
        require(methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}, "it is not deflated")
        self._archive, self._memory_left, self._named = archive, memory, set[str]()

    def _charge(self, size: int) -> None:
        self._memory_left -= size
        if self._memory_left < 0:
            raise _TooLarge

    def index(self) -> bytes:
        with self._archive.open(_INDEX) as member:
            while piece := member.read(1 << 20):  # none is kept until the whole is known to fit
                self._charge(json_memory(piece))
            size = member.tell()
        with self._archive.open(_INDEX) as member:
            return member.read(size)  # with no size, zipfile would unpack past the declared end

    def check_array(self, value: dict[str, Any]) -> dict[str, Any]:
        if isinstance(name := value.get("$array"), str):
            require(name not in self._named, "an array is named twice")
            self._named.add(name)
            with self._archive.open(name) as member:
                require(np.lib.format.read_magic(member) == (1, 0), "an array has a header that we never write")
                shape, _, dtype = np.lib.format.read_array_header_1_0(member)
                size = self._archive.getinfo(name).file_size - member.tell()
            require(min(shape, default=0) >= 0 and math.prod(shape) * dtype.itemsize == size, "an array is misshapen")
            # Numbers are used in double precision. An array with no columns still has rows to go through.
            self._charge(math.prod(max(length, 1) for length in shape) * max(dtype.itemsize, 8))
        return value

    def load_array(self, value: dict[str, Any]) -> Any:
        if not isinstance(name := value.get("$array"), str):
            return value
        with self._archive.open(name) as member:
            return np.lib.format.read_array(member, allow_pickle=False)


def _check_header(header: dict[str, Any], path: Path, kind: str, newest_version: int) -> int:
    """Returns the version."""
    if header["kind"] != kind:
        raise InputError(f"{path}: holds a {header['kind']!s:.60}, not a {kind}. Choose a {kind} file.")
    if header["format_version"] > newest_version:
        raise InputError(
            f"{path}: has {kind} format {header['format_version']}, and this release reads up to "
            f"{newest_version}. Upgrade hts-py."
        )
    return header["format_version"]


def load_archive(
    path: Path,
    kind: str,
    newest_version: int,
    upgrades: Mapping[int, Callable[[dict[str, Any]], None]] | None = None,
    *,
    limit_memory: bool = False,
) -> dict[str, Any]:
    """`upgrades` holds, for an older version, what changes its content in place into that of the next.

    `limit_memory` is for files that others may have made: they may unpack and load to 1 GiB at most.
    """
    data = read_bytes(path)
    try:
        require(not limit_memory or data.count(_MEMBER_SIGNATURE) <= _MOST_MEMBERS, "too many members")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacker = _Unpacker(archive, MAX_BYTES if limit_memory else math.inf)
            text = unpacker.index() if limit_memory else archive.read(_INDEX)
            if limit_memory:  # every array's size is then checked before any is read
                _check_header(json.loads(text, object_hook=unpacker.check_array), path, kind, newest_version)
            whole = json.loads(text, object_hook=unpacker.load_array)
            version, content = _check_header(whole, path, kind, newest_version), whole["content"]
            for older, upgrade in sorted((upgrades or {}).items()):
                if version <= older:
                    upgrade(content)
            return content
    except _TooLarge:
        raise InputError(
            f"{path}: unpacks to more than 1 GiB, the limit for a {kind} file. Check that it is the right file."
        ) from None
    except MemoryError:
        raise InputError(f"{path}: does not fit in the memory that is free. Check that it is the right file.") from None
    except _DAMAGE:
        raise InputError(f"{path}: is truncated, damaged or not a {kind} file. Copy it or make it again.") from None
