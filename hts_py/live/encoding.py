"""Audio in compressed formats, written a block at a time."""

import errno
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from hts_py.types import Array

# libsndfile's container and codec, and the sample rates that those can hold if they cannot hold all.
FORMATS: dict[str, tuple[str, str, tuple[int, ...]]] = {
    "mp3": ("MP3", "MPEG_LAYER_III", (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)),
    "ogg": ("OGG", "VORBIS", ()),
    "opus": ("OGG", "OPUS", (8000, 12000, 16000, 24000, 48000)),
    "flac": ("FLAC", "PCM_16", ()),
}
_CONSTANT_RATE = {"bitrate_mode": "CONSTANT", "compression_level": 0.65}  # players then know the length of a stream
_LARGEST_WRITE = 1 << 15  # samples; Vorbis's encoder keeps a whole write on its stack


def resampler(rate: int, new_rate: int) -> Callable[[Array, bool], Array]:
    """A function of a block, and of whether it is the last."""
    if rate == new_rate:
        return lambda block, is_last: block
    import soxr

    stream = soxr.ResampleStream(rate, new_rate, 1, "float64")
    return lambda block, is_last: stream.resample_chunk(block.astype(np.float64), is_last)


@contextmanager
def encoder(
    target: Any, name: str, rate: int, tags: Mapping[str, str] | None = None
) -> Iterator[Callable[[Array], None]]:
    """Gives a function that takes samples from -1 to 1. `target` is a file's descriptor, or an object like a file."""
    import soundfile

    container, codec, rates = FORMATS[name]
    new_rate = min((allowed for allowed in rates if allowed >= rate), default=max(rates, default=rate))
    resample, options = resampler(rate, new_rate), _CONSTANT_RATE if name == "mp3" else {}

    def write(block: Array, is_last: bool = False) -> None:
        samples = resample(block, is_last).clip(-1, 1)
        for start in range(0, len(samples), _LARGEST_WRITE):
            try:
                file.write(samples[start : start + _LARGEST_WRITE])
            except AssertionError:  # how soundfile reports a short write
                raise OSError(errno.ENOSPC, "No space left on device") from None

    try:
        with soundfile.SoundFile(target, "w", new_rate, 1, codec, format=container, closefd=False, **options) as file:
            for tag, value in (tags or {}).items():
                if value:
                    setattr(file, tag, value)
            yield write
            write(np.zeros(0), True)
    except soundfile.SoundFileError as error:
        raise OSError(errno.EIO, f"its {name} encoder failed: {error}") from None
