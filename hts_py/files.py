"""Reading the text files that users save, and writing files without ever leaving half of one."""

import codecs
import errno
import gc
import json
import os
import re
import sys
import time
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hts_py.errors import InputError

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
_WINDOWS_RETRIES = 6


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None


def _detect_encoding(data: bytes, legacy: str | None) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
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
    return _decode(read_bytes(path), str(path), encoding)


def read_standard_input() -> str:
    """All of standard input, decoded as a file would be."""
    if sys.stdin is None:
        raise InputError(f"{STANDARD_INPUT} is closed. Pipe the text in, or name a file after <.")
    return _decode(sys.stdin.buffer.read(), STANDARD_INPUT, None)


def _decode(data: bytes, source: str, encoding: str | None) -> str:
    name = _detect_encoding(data, encoding)
    try:
        text = data.decode(name)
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


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write beside the target and rename, so that readers see the old file or the whole new one."""
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            once_released(lambda: partial.replace(path))
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        remedy = (
            "Free disk space" if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else "Choose another path"
        )
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}, and try again.") from None


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())
