"""The part of an utterance's (states, frames) table that a search looks at.

Boundary j is the frame at which state j starts, and the last boundary is the number of frames. A band keeps each
boundary between two limits, so the cost of a search is linear in the utterance's length and no longest duration is
needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

_BLOCK = 24  # states that share one rectangle
_FAST = {"contract", "reassoc"}


@dataclass(frozen=True)
class Band:
    low: Array  # (states + 1,): the earliest frame for each boundary
    high: Array  # and the latest

    @classmethod
    def between(cls, low: Array, high: Array, frames: int) -> "Band":
        """A band with these limits, tightened so that every state has a frame. Some path must lie between them."""
        # Boundary j lies at least j frames in. What it has beyond that, its slack, can only grow with j.
        index = np.arange(len(low))
        spare = frames - index[-1]
        least_slack, most_slack = np.maximum(low - index, 0), np.minimum(high - index, spare)
        least_slack[-1], most_slack[0] = spare, 0
        return cls(np.maximum.accumulate(least_slack) + index, np.minimum.accumulate(most_slack[::-1])[::-1] + index)

    @classmethod
    def around(cls, boundaries: Array, width: int) -> "Band":
        """A band that lets each boundary move up to `width` frames either way."""
        return cls.between(boundaries - width, boundaries + width, int(boundaries[-1]))

    @classmethod
    def within_phones(cls, boundaries: Array, states: int) -> "Band":
        """A band that fixes the phones' boundaries, and frees those among the `states` of each phone."""
        index = np.arange(len(boundaries))
        phone_start, phone_end = index // states * states, (index + states - 1) // states * states
        return cls.between(boundaries[phone_start], boundaries[phone_end], boundaries[-1])

    def allows(self, states: slice, frames: slice) -> Array:
        """Whether the band allows each of these states at each of these frames, as (states, frames)."""
        times = np.arange(frames.start, frames.stop)
        return (self.low[:-1][states, None] <= times) & (times < self.high[1:][states, None])

    @cached_property
    def offsets(self) -> Array:
        """(states + 1,): where each state's frames begin, and the last one's end, when they are laid end to end."""
        offsets = np.zeros(len(self.low), np.int64)
        np.cumsum(self.high[1:] - self.low[:-1], out=offsets[1:])
        return offsets


@kernel(fastmath=_FAST)
def _products(by_state: Array, by_frame: Array, low: Array, offsets: Array) -> Array:
    values = np.empty(offsets[-1])
    for j in range(len(by_state)):
        frames, products = by_frame[low[j] :], values[offsets[j] : offsets[j + 1]]
        last = len(products) - 1
        for t in range(0, len(products), 4):  # four frames share each load of the state's row
            u, v, w = min(t + 1, last), min(t + 2, last), min(t + 3, last)
            a = b = c = d = 0.0
            for i in range(by_state.shape[1]):
                a += by_state[j, i] * frames[t, i]
                b += by_state[j, i] * frames[u, i]
                c += by_state[j, i] * frames[v, i]
                d += by_state[j, i] * frames[w, i]
            products[t], products[u], products[v], products[w] = a, b, c, d
    return values


@kernel(fastmath=_FAST)
def _weighted_sums(values: Array, by_frame: Array, low: Array, offsets: Array) -> Array:
    sums = np.zeros((len(low) - 1, by_frame.shape[1]))
    for j in range(len(sums)):
        for t in range(offsets[j + 1] - offsets[j]):
            weight, frame = values[offsets[j] + t], low[j] + t
            if weight != 0:  # a frame's occupancy lies in about two states
                for i in range(by_frame.shape[1]):
                    sums[j, i] += weight * by_frame[frame, i]
    return sums


@dataclass(frozen=True)
class BandTable:
    """A number for each state at each frame that a band allows it. The states' rows lie end to end in `values`."""

    band: Band
    values: Array

    @classmethod
    def fill(cls, band: Band, block: Callable[[slice, slice], Array]) -> "BandTable":
        """Build a table from rectangles, whose numbers (states, frames) are given by `block(states, frames)`."""
        parts, count = [], len(band.low) - 1
        for start in range(0, count, _BLOCK):
            states = slice(start, min(start + _BLOCK, count))
            frames = slice(int(band.low[start]), int(band.high[states.stop]))
            parts.append(block(states, frames)[band.allows(states, frames)])
        return cls(band, np.concatenate(parts, dtype=np.float64))

    @classmethod
    def of_products(cls, band: Band, by_state: Array, by_frame: Array) -> "BandTable":
        """The band's part of `by_state @ by_frame.T`, for matrices (states, width) and (frames, width)."""
        if by_state.shape != (len(band.low) - 1, by_frame.shape[1]) or len(by_frame) != band.high[-1]:
            raise ValueError(f"matrices {by_state.shape} and {by_frame.shape} do not fit the band")
        return cls(band, _products(by_state, by_frame, band.low, band.offsets))

    def times(self, by_frame: Array) -> Array:
        """The product with a matrix (frames, width), as (states, width)."""
        if len(by_frame) != self.band.high[-1]:
            raise ValueError(f"a matrix {by_frame.shape} does not fit the band")
        return _weighted_sums(self.values, by_frame, self.band.low, self.band.offsets)

    def dense(self) -> Array:
        """The table as a full array (frames, states), with zeros outside the band."""
        allowed = self.band.allows(slice(0, len(self.band.low) - 1), slice(0, self.band.high[-1]))
        table = np.zeros(allowed.shape)
        table[allowed] = self.values
        return table.T
