"""A look-ahead limiter, so that output never clips."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.types import Array

CEILING = 0.98
_REACH = 4  # blocks over which the gain eases in and out


def limit(samples: Array, *, block: int) -> Array:
    """Turn the gain down smoothly around peaks above `CEILING`; leave everything else as it is."""
    if np.abs(samples).max(initial=0) <= CEILING:
        return samples
    peaks = np.maximum.reduceat(np.abs(samples), np.arange(0, len(samples), block))
    needed = np.pad(CEILING / np.maximum(peaks, CEILING), 2 * _REACH + 1, mode="edge")
    # The minimum reaches one block past the average, so the interpolated gain is never above the needed one.
    held = sliding_window_view(needed, 2 * _REACH + 3).min(axis=1)
    gain = sliding_window_view(held, 2 * _REACH + 1).mean(axis=1)
    return samples * np.interp(np.arange(len(samples)), (np.arange(len(gain)) + 0.5) * block, gain)


def limit_stream(pieces: Iterable[Array], *, block: int) -> Iterator[Array]:
    """The same, for a signal that comes in pieces of whole blocks. It holds back as much as it must look ahead."""
    margin = (2 * _REACH + 2) * block
    kept, given = np.zeros(0), 0  # the latest samples, and how many of those have been given already
    for piece in pieces:
        kept = np.concatenate([kept, piece])
        if len(kept) > given + margin:
            yield limit(kept, block=block)[given:-margin]
            kept = kept[-2 * margin :]
            given = len(kept) - margin
    if len(kept):
        yield limit(kept, block=block)[given:]
