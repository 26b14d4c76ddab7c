"""A front end's settings inside an `.htsvoice`, so that we can read text with it as we do with an English one.

They are deflated JSON after the last section, where other engines never look. The header's comment says where.
"""

import json
import re
import zlib

import numpy as np

from hts_py.archive import MAX_BYTES, json_memory
from hts_py.errors import require
from hts_py.text.reader import Reader

_COMMENT = "hts-py front end at "


def pack_reader(reader: Reader, offset: int) -> tuple[str, bytes]:
    """The comment, and the bytes to put at `offset` in the data. Both are empty if the labels' format tells enough."""
    if reader.front_end_name in ("", "quinphone", Reader.for_format(reader.label_format, ()).front_end_name):
        return "", b""
    text = json.dumps(reader.stored(), default=lambda array: {"$array": {"values": array.tolist()}})
    return f"{_COMMENT}{offset}", zlib.compress(text.encode())


def _restore(value: dict[str, object]) -> object:
    inner = value.get("$array")
    return np.array(inner["values"], np.float32) if isinstance(inner, dict) else value


def unpack_reader(comment: str, data: bytes) -> Reader | None:
    """None if the comment is not ours. Raises ValueError if what it points at is damaged."""
    if not (found := re.fullmatch(rf"{_COMMENT}(\d+)", comment)):
        return None
    packed = data[int(found[1]) :]
    inflater, rest, memory = zlib.decompressobj(), packed, 0
    try:
        # A small file could fill the memory, so no piece is kept until the whole is known to fit.
        while piece := inflater.decompress(rest, 1 << 20):
            rest, memory = inflater.unconsumed_tail, memory + json_memory(piece)
            if memory > MAX_BYTES:
                raise MemoryError
        reader = Reader.from_stored(json.loads(zlib.decompress(packed), object_hook=_restore))
    except MemoryError:
        raise ValueError("its front end unpacks to more than 1 GiB") from None
    except (zlib.error, TypeError, AttributeError, KeyError, ValueError):
        raise ValueError("its front end cannot be unpacked") from None
    require(reader.reads_text, "its front end is unknown")
    return reader
