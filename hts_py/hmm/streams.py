"""Streams and their sufficient statistics.

A frame's statistics are one vector, `[1, voiced, x, x * x]`. Statistics of many frames are weighted sums of it, and
a Gaussian's log density is linear in it, so scoring, accumulation and clustering are all matrix products.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.windows import Windows, apply_windows
from hts_py.types import DURATION, Array, Features


@dataclass(frozen=True)
class Stream:
    """`size` static dimensions under `windows`. In a multi-space stream each window is voiced or not on its own."""

    name: str
    size: int
    windows: Windows = ((1.0,),)
    multi_space: bool = False
    weight: float = 1.0  # in alignment

    @property
    def dimensions(self) -> int:
        return self.size * len(self.windows)

    @property
    def spaces(self) -> int:
        return len(self.windows) if self.multi_space else 0

    @property
    def width(self) -> int:
        """The length of a vector of statistics."""
        return 1 + self.spaces + 2 * self.dimensions

    def split(self, statistics: Array) -> tuple[Array, Array, Array, Array]:
        """Views of the occupancy (..., 1), voiced occupancy (..., spaces), sums and squares (..., dimensions)."""
        first, second = 1 + self.spaces, 1 + self.spaces + self.dimensions
        return statistics[..., :1], statistics[..., 1:first], statistics[..., first:second], statistics[..., second:]

    def counts(self, statistics: Array) -> Array:
        """The occupancy behind each dimension, broadcastable to (..., dimensions)."""
        occupancy, voiced, _, _ = self.split(statistics)
        return np.repeat(voiced, self.size, axis=-1) if self.multi_space else occupancy

    def vectors(self, static: Array) -> int:
        """How many vectors of `size` values are modelled, over all windows, in static features (frames, size)."""
        return int(np.count_nonzero(~np.isnan(apply_windows(static[:, :1], self.windows))))

    def statistics(self, static: Array) -> Array:
        """(frames, width) from static features (frames, size), which are NaN where unvoiced."""
        observed = apply_windows(static, self.windows)
        result = np.empty((len(static), self.width))
        occupancy, voiced, sums, squares = self.split(result)
        occupancy[:] = 1
        if self.multi_space:
            voiced[:] = ~np.isnan(observed[:, :, 0])
            observed = np.where(np.isnan(observed), 0, observed)
        for index in range(len(self.windows)):
            sums[:, index * self.size : (index + 1) * self.size] = observed[:, index]
        np.square(sums, out=squares)
        return result


def duration_stream(states: int) -> Stream:
    """A phone's state durations, modelled as one Gaussian vector."""
    return Stream(DURATION, states)


@dataclass(frozen=True)
class Layout:
    """What a phone's model describes: its frames, in several streams, and how long each of its states lasts."""

    streams: tuple[Stream, ...]
    states: int

    @property
    def by_name(self) -> dict[str, Stream]:
        """Every stream, durations included."""
        return {stream.name: stream for stream in (*self.streams, duration_stream(self.states))}

    def statistics(self, features: Features) -> Array:
        """The streams' statistics side by side, (frames, sum of widths)."""
        return np.hstack([stream.statistics(features[stream.name]) for stream in self.streams])

    def by_phone(self, statistics: Array, duration_moments: Array) -> dict[str, Array]:
        """Regroup statistics (states, sum of widths) and duration moments (states, 2) by stream and by phone.

        Each stream gets (phones, states, width). Durations get (phones, 1, width), as one vector a phone.
        """
        statistics = statistics.reshape(-1, self.states, statistics.shape[1])
        ends = np.cumsum([stream.width for stream in self.streams])
        parts = {s.name: statistics[:, :, end - s.width : end] for s, end in zip(self.streams, ends, strict=True)}
        return parts | {DURATION: self.durations_by_phone(duration_moments)[:, None]}

    def durations_by_phone(self, duration_moments: Array) -> Array:
        """Each phone's statistics of its durations (phones, width), from their moments (states, 2)."""
        moments = duration_moments.reshape(-1, self.states, 2)
        return np.concatenate([np.ones((len(moments), 1)), moments[:, :, 0], moments[:, :, 1]], axis=1)
