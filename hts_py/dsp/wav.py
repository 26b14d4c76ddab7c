"""Mono 16-bit WAV, as bytes."""

import struct
from collections.abc import Iterable

import numpy as np

from hts_py.dsp.framing import FULL_SCALE
from hts_py.errors import InputError
from hts_py.types import Array

STREAMING = 0x7FFFF000  # the size that readers take for "until the end", in a header that cannot be corrected later
_LARGEST = 0xFFFFFFFF - 36


def pcm(samples: Array) -> bytes:
    """16-bit little-endian bytes, from samples within -1 to 1."""
    return np.round(samples * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1).astype("<i2").tobytes()


def check_wav_length(samples: int, sample_rate: int) -> None:
    if 2 * samples > _LARGEST:
        hours = _LARGEST / 2 / sample_rate / 3600
        raise InputError(
            f"the audio would be over 4 GiB ({hours:.1f} hours), the limit for a WAV file. Speak the text in parts."
        )


def wav_header(sample_rate: int, size: int) -> bytes:
    """The header of a file with `size` bytes of samples."""
    check_wav_length(size // 2, sample_rate)
    layout = struct.pack("<IHHIIHH", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16)
    return b"RIFF" + struct.pack("<I", 36 + size) + b"WAVEfmt " + layout + b"data" + struct.pack("<I", size)


def wav_bytes(pieces: Iterable[Array], sample_rate: int) -> bytes:
    """A file of consecutive pieces of audio."""
    data = [pcm(piece) for piece in pieces]
    return b"".join([wav_header(sample_rate, sum(map(len, data))), *data])
