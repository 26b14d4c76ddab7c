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
    observed = np.empty((windows, size))
    flat = observed.reshape(-1)
    # Unsigned, or numba would test each index for being negative, and could not use SIMD.
    sums, squares = np.uint64(column + 1 + spaces), np.uint64(column + 1 + spaces + len(flat))
    for t in range(frames):
        for i in range(len(flat)):
            flat[i] = 0.0
        for tap in range(length):
            source = min(max(t + tap - length // 2, 0), frames - 1)
            for window in range(windows):
                weight = taps[window, tap]
                if weight != 0:
                    for i in range(size):
                        observed[window, i] += weight * static[source, i]
        statistics[t, column] = 1.0
        for window in range(spaces):
            statistics[t, column + 1 + window] = not np.isnan(observed[window, 0])
        for i in range(len(flat)):
            value = 0.0 if spaces and np.isnan(flat[i]) else flat[i]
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
