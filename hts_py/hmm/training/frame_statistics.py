"""`Layout.statistics`, compiled. Every pass needs them again, since they are twelve times as large as the features."""

from functools import cache

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.streams import Layout
from hts_py.hmm.windows import window_matrix
from hts_py.types import Array, Features

_taps = cache(window_matrix)


@kernel()
def _write_stream(static: Array, taps: Array, spaces: int, statistics: Array, column: int) -> None:
    """Write one stream's `[1, voiced, x, x * x]` into `statistics`, from `column` on."""
    (frames, size), (windows, length) = static.shape, taps.shape
    reach, dimensions = length // 2, windows * size
    padded, observed = np.empty((frames + 2 * reach) * size), np.zeros((windows, frames * size))
    # Indices are unsigned, or numba would test each for being negative, and could not use SIMD.
    for t in range(frames + 2 * reach if frames else 0):
        source, start = min(max(t - reach, 0), frames - 1), np.uint64(t * size)
        for i in range(size):
            padded[start + np.uint64(i)] = static[source, i]
    for window in range(windows):
        for tap in range(length):
            weight, start = taps[window, tap], np.uint64(tap * size)
            if weight != 0:
                for i in range(frames * size):
                    observed[window, i] += weight * padded[start + np.uint64(i)]
    for t in range(frames):
        statistics[t, column], start = 1.0, np.uint64(t * size)
        for window in range(windows):
            sums = np.uint64(column + 1 + spaces + window * size)
            squares = sums + np.uint64(dimensions)
            if spaces:
                statistics[t, column + 1 + window] = not np.isnan(observed[window, start])
            for i in range(size):
                value = observed[window, start + np.uint64(i)]
                value = 0.0 if spaces and np.isnan(value) else value
                statistics[t, sums + np.uint64(i)] = value
                statistics[t, squares + np.uint64(i)] = value * value


def frame_statistics(layout: Layout, features: Features) -> Array:
    """The streams' statistics side by side, (frames, sum of widths)."""
    frames, column = len(features[layout.streams[0].name]), 0
    statistics = np.empty((frames, sum(stream.width for stream in layout.streams)))
    for stream in layout.streams:
        static = np.array(features[stream.name], np.float64, order="C").reshape(frames, stream.size)
        _write_stream(static, _taps(stream.windows), stream.spaces, statistics, column)
        column += stream.width
    return statistics
