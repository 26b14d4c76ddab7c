"""Reading the text files that users save, and writing files without ever leaving half of one."""

import codecs
import gc
import hashlib
import json
import os
import re
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from hts_py.errors import InputError, write_error

STANDARD_INPUT = "standard input"  # its name in messages
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Quotes, dashes and the ellipsis have the same codes in every Windows code page.
_WINDOWS_PUNCTUATION = frozenset(b"\x85\x91\x92\x93\x94\x96\x97\xa0")
_XML_DECLARATION = re.compile(rb"""\s*<\?xml\s[^<>]{0,200}?encoding\s*=\s*["']([A-Za-z][\w.:-]{0,40})["']""")
_WINDOWS_RETRIES = 6


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None


def file_digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _detect_encoding(data: bytes, legacy: str | None) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    declared = found[1].decode().lower() if (found := _XML_DECLARATION.match(data)) else ""
    if declared.startswith("iso-2022"):  # its bytes would pass for ASCII
        return declared
    try:
        data.decode("utf-8")  # an editor may have saved it so, whatever it declares
    except UnicodeDecodeError:
        if declared in ("iso-8859-1", "latin1") and not _WINDOWS_PUNCTUATION.isdisjoint(data.replace(b"\xa0", b"")):
            return "cp1252"  # as browsers take it
        if declared and not declared.startswith("utf"):
            return declared
        if legacy:
            return legacy
        if {byte for byte in data if byte > 127} <= _WINDOWS_PUNCTUATION:
            return "cp1252"
        for name in ("euc_jp", "cp932"):
            text = data.decode(name, errors="replace")
            if "\ufffd" not in text and re.search("[ぁ-ん]{2}|[ァ-ン]{2}", text):
                return name
    return "utf-8"


def read_text(path: Path, *, encoding: str | None = None) -> str:
    """The file's text, composed (NFC) and with \\n line ends. `encoding` is for files that are not Unicode."""
    return decode_text(read_bytes(path), str(path), encoding)


def read_standard_input() -> str:
    """All of standard input, decoded as a file would be."""
    if sys.stdin is None:
        raise InputError(f"{STANDARD_INPUT} is closed. Pipe the text in, or name a file after <.")
    return decode_text(sys.stdin.buffer.read(), STANDARD_INPUT)


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    name = _detect_encoding(data, encoding)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"{source}:1: its encoding {name} is unknown. Save it as UTF-8.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}:{line}: is not {name} text, and may be Windows-1252 or another legacy encoding. "
            "Save it as UTF-8 or, for a corpus, name the encoding, as in --set corpus.encoding=cp1252."
        ) from None
    return unicodedata.normalize("NFC", re.sub("\r\n?", "\n", text).replace("\ufeff", ""))


def once_released(change: Callable[[], object]) -> None:
    """Make a change that renames or removes files. Windows refuses while one is open, so there it gets three seconds.

    The holder may be a reader, a virus scanner, or a memory map of our own that only the garbage collector can free.
    """
    for attempt in range(_WINDOWS_RETRIES if sys.platform == "win32" else 0):
        try:
            change()
            return
        except PermissionError:
            gc.collect()
            time.sleep(0.05 * 2**attempt)
    change()


@contextmanager
def open_atomically(path: Path) -> Iterator[BinaryIO]:
    """Write beside the target and rename at the end, so that readers see the old file or the whole new one.

    An OSError inside the block is taken for a failure to write.
    """
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        # /dev/stdout may lead to a plain file, but the rename would replace the link itself.
        if path.parent == Path("/dev") or (path.exists() and not (path.is_file() or path.is_dir())):
            raise InputError(f"{path}: is a device or a pipe, and would be replaced. Name a file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                yield file
            once_released(lambda: partial.replace(path))
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise write_error(path, error) from None


def write_atomically(path: Path, content: bytes | str) -> None:
    with open_atomically(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())
