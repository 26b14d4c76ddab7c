"""What the acoustic network predicts: each stream's static and dynamic features, standardised, and voicing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hts_py.hmm.streams import Stream
from hts_py.hmm.windows import apply_windows, window_matrix
from hts_py.types import Array, Features


def filled(static: Array, default: Array) -> Array:
    """Unvoiced frames, which are NaN, take values on a straight line between their voiced neighbours."""
    known = np.flatnonzero(~np.isnan(static[:, 0]))
    if len(known) == len(static):
        return static
    if not len(known):
        return np.tile(default, (len(static), 1))
    return np.column_stack([np.interp(np.arange(len(static)), known, column[known]) for column in static.T]).astype(
        static.dtype
    )


@dataclass(frozen=True)
class StreamOutputs:
    """A stream's features are `mean + scale * output`. All three arrays are (windows, size)."""

    stream: Stream
    mean: Array
    scale: Array
    variance: Array  # of the features around the prediction, which generation weighs the windows by

    @classmethod
    def fit(cls, stream: Stream, utterances: Iterable[Features]) -> "StreamOutputs":
        static = np.vstack([features[stream.name] for features in utterances])
        observed = apply_windows(static, stream.windows)
        observed = observed[~np.isnan(observed).any(axis=(1, 2))]
        if not len(observed):  # nothing is voiced
            observed = np.zeros((1, len(stream.windows), stream.size))
        mean, scale = observed.mean(axis=0), np.maximum(observed.std(axis=0), 1e-4)
        return cls(stream, *(array.astype(np.float32) for array in (mean, scale, scale**2)))

    def with_errors(self, errors: Array) -> "StreamOutputs":
        """The same, with the variances of these errors (frames, windows, size), which are NaN where unvoiced."""
        squares = np.nansum(errors**2, axis=0) + self.scale**2  # as if one more frame had been predicted by the mean
        return replace(self, variance=(squares / ((~np.isnan(errors)).sum(axis=0) + 1)).astype(np.float32))

    def targets(self, static: Array, frames: Array) -> Array:
        """The outputs that would give these features in the chosen `frames`, (frames, windows, size)."""
        taps = window_matrix(self.stream.windows).astype(np.float32)
        around = (frames[:, None] + np.arange(taps.shape[1]) - taps.shape[1] // 2).clip(0, len(static) - 1)
        return (taps @ static[around] - self.mean) / self.scale

    def means(self, outputs: Array) -> Array:
        """(frames, windows, size), from this stream's columns of the network's outputs."""
        return self.mean + self.scale * outputs.reshape(-1, *self.mean.shape)


VOICING = slice(0, 1)  # the column with the log odds that a frame is voiced


def spans(streams: Sequence[StreamOutputs]) -> Iterator[tuple[StreamOutputs, slice]]:
    """Each stream, with its columns."""
    start = VOICING.stop
    for outputs in streams:
        yield outputs, slice(start, start := start + outputs.mean.size)


def output_count(streams: Sequence[StreamOutputs]) -> int:
    return VOICING.stop + sum(outputs.mean.size for outputs in streams)
