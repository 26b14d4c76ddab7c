"""A general front end's settings inside an `.htsvoice`, so that we can read text with it as we do with an English one.

They are deflated JSON after the last section, where other engines never look. The header's comment says where.
"""

import json
import re
import zlib
from dataclasses import asdict

import numpy as np

from hts_py.errors import require
from hts_py.plain import from_plain
from hts_py.text.reader import Reader

_COMMENT = "hts-py front end at "
_MAX_BYTES = 1 << 28


def pack_reader(reader: Reader, offset: int) -> tuple[str, bytes]:
    """The comment, and the bytes to put at `offset` in the data. Both are empty for other front ends."""
    if not reader.is_general:
        return "", b""
    text = json.dumps(asdict(reader), default=lambda array: {"$array": {"values": array.tolist()}})
    return f"{_COMMENT}{offset}", zlib.compress(text.encode())


def _restore(value: dict[str, object]) -> object:
    inner = value.get("$array")
    return np.array(inner["values"], np.float32) if isinstance(inner, dict) else value


def unpack_reader(comment: str, data: bytes) -> Reader | None:
    """None if the comment is not ours. Raises ValueError if what it points at is damaged."""
    if not (found := re.fullmatch(rf"{_COMMENT}(\d+)", comment)):
        return None
    try:
        text = zlib.decompressobj().decompress(data[int(found[1]) :], _MAX_BYTES)
        reader = from_plain(Reader, json.loads(text, object_hook=_restore))
    except (zlib.error, TypeError, AttributeError, ValueError):
        raise ValueError("its front end cannot be unpacked") from None
    require(reader.is_general, "its front end is unknown")
    return reader
