"""Finding out what a `.raw` file holds, since nothing in the file says so.

Neighbouring samples of speech are alike, and bytes that are read in the wrong way look like noise. So each encoding is
tried, and the right one is that in which the differences between samples take the fewest bits to write down.
"""

import re
from pathlib import Path

import numpy as np

from hts_py.errors import InputError
from hts_py.types import Array

_HEADER = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF|NIST_1A|fLaC|OggS|caff|\.snd|ID3[\2-\4]\0", re.DOTALL)
_ORDERS = {"LITTLE": "<i2", "BIG": ">i2"}
_ROW_BYTES = 24  # holds whole samples of every width
_PIECES, _PIECE_BYTES = 16, 1000 * _ROW_BYTES  # the sample that is judged
_FEWEST_BYTES = 4000  # fewer prove nothing
_CLEARLY_FEWER_BITS = 0.95  # an unusual encoding must need at most this share of the bits that 16-bit samples need
_NOISE_BITS = 7.7  # for each byte; speech takes fewer even when it is clipped
_CHANNEL_BITS = 0.2  # odd and even samples of one channel differ by far less than this


def has_header(path: Path) -> bool:
    """Whether the file is really WAV or the like, under a `.raw` name."""
    with path.open("rb") as file:
        start = file.read(12)
    is_htk = start[8:] == b"\0\2\0\0" and 12 + 2 * int.from_bytes(start[:4], "big") == path.stat().st_size
    return is_htk or bool(_HEADER.match(start))


def _sample_bytes(path: Path) -> bytes:
    """Pieces from all through the file, without digital silence, which fits any encoding."""
    whole_pieces = path.stat().st_size // _PIECE_BYTES
    pieces = []
    with path.open("rb") as file:
        for number in range(_PIECES):
            file.seek(max(number * whole_pieces // _PIECES, number) * _PIECE_BYTES)
            pieces.append(file.read(_PIECE_BYTES))
    data = b"".join(pieces)
    rows = np.frombuffer(data[: len(data) - len(data) % _ROW_BYTES], np.uint16).reshape(-1, _ROW_BYTES // 2)
    return rows[np.ptp(rows, axis=1) > 0].tobytes()


def _bits(values: Array) -> float:
    return float(np.log2(1 + np.abs(values)).mean())


def _bits_per_byte(samples: Array, width: int, channels: int = 1) -> float:
    """Roughly the bits that code the samples' differences, for each byte of the file. Random bytes give about 8.

    A difference takes two bits besides its size: its sign, and how long it is.
    """
    steps = samples[channels:].astype(np.int64) - samples[:-channels]
    unit = max(np.gcd.reduce(steps), 1)  # audio of a lower depth leaves the low bits unused
    return (_bits(steps / unit) + 2) / width


def _bits_as_16(data: bytes) -> dict[str, float]:
    """The bits per byte of the data as 16-bit samples, for each byte order. The better of mono and stereo counts."""
    return {
        order: min(_bits_per_byte(np.frombuffer(data, dtype), 2, channels) for channels in (1, 2))
        for order, dtype in _ORDERS.items()
    }


def _is_floating_point(data: bytes, dtype: str) -> bool:
    """Integers that are read as floats are mostly tiny, huge or not numbers at all."""
    with np.errstate(invalid="ignore"):
        values = np.abs(np.frombuffer(data, dtype).astype(np.float64))
    values = values[values != 0]
    return bool(len(values) and values.max() < 1e6 and np.mean(values > 1e-9) > 0.5)


def _has_two_channels(samples: Array) -> bool:
    """Whether odd and even samples are different signals, or one signal twice."""
    samples = samples.astype(np.float64)
    steps = np.diff(samples)
    differences = [
        abs(_bits(samples[::2]) - _bits(samples[1::2])),
        abs(_bits(steps[::2]) - _bits(steps[1::2])),
        (_bits(steps) - _bits(samples[2:] - samples[:-2])) / 2,
    ]
    return max(differences) > _CHANNEL_BITS


def _other_encoding(data: bytes, bits_of_16: float) -> str | None:
    """The name of the encoding, if it is not signed 16-bit integers."""
    for dtype in ("<f8", ">f8", "<f4", ">f4"):
        if _is_floating_point(data, dtype):
            return f"{8 * np.dtype(dtype).itemsize}-bit floating-point samples"
    triples = np.frombuffer(data, np.uint8).reshape(-1, 3).astype(np.int64)
    wide = [(ordered @ [1, 1 << 8, 1 << 16] + (1 << 23)) % (1 << 24) for ordered in (triples, triples[:, ::-1])]
    bits = {
        "8-bit samples (linear, mu-law or A-law)": min(_bits_per_byte(np.frombuffer(data, t), 1) for t in ("i1", "u1")),
        "24-bit samples": min(_bits_per_byte(samples, 3) for samples in wide),
    }
    best = min(bits, key=bits.__getitem__)
    if bits[best] < _CLEARLY_FEWER_BITS * bits_of_16:
        return best
    return "noise, or audio that is compressed" if bits_of_16 > _NOISE_BITS else None


def byte_order(path: Path) -> str:
    """LITTLE or BIG, for one channel of signed 16-bit samples. Anything else is refused, and named."""
    data = _sample_bytes(path)
    if len(data) < _FEWEST_BYTES:
        return "LITTLE"
    bits = _bits_as_16(data)
    order = min(bits, key=bits.__getitem__)
    samples = np.frombuffer(data, _ORDERS[order])
    found = _other_encoding(data, bits[order])
    if not found and path.stat().st_size % 2 and min(_bits_as_16(data[1:-1]).values()) < bits[order] - 0.01:
        found = "a header of an unknown kind"
    if not found and np.mean(np.abs(samples.astype(np.float64)) > 1 << 14) > 0.9:
        found = "unsigned 16-bit samples"
    if not found and _has_two_channels(samples):
        found = "two channels, or 32-bit samples"
    if found:
        raise InputError(
            f"{path}: seems to hold {found}, but a .raw file must be one channel of signed 16-bit samples. "
            "Convert it to WAV, stating its true encoding, with sox or Audacity."
        )
    return order
