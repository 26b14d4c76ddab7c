"""The part of an utterance's (states, frames) table that a search looks at.

Boundary j is the frame at which state j starts, and the last boundary is the number of frames. A band keeps each
boundary between two limits, so the cost of a search is linear in the utterance's length and no longest duration is
needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts_py.types import Array

_BLOCK = 24  # states that share one matrix product


@dataclass(frozen=True)
class Band:
    low: Array  # (states + 1,): the earliest frame for each boundary
    high: Array  # and the latest

    @classmethod
    def between(cls, low: Array, high: Array, frames: int) -> "Band":
        """The given limits, tightened so that every state has a frame. Some path must lie between them."""
        # Boundary j lies at least j frames in. What it has beyond that, its slack, can only grow with j.
        index = np.arange(len(low))
        spare = frames - index[-1]
        least_slack, most_slack = np.maximum(low - index, 0), np.minimum(high - index, spare)
        least_slack[-1], most_slack[0] = spare, 0
        return cls(np.maximum.accumulate(least_slack) + index, np.minimum.accumulate(most_slack[::-1])[::-1] + index)

    @classmethod
    def around(cls, boundaries: Array, width: int) -> "Band":
        """Up to `width` frames to either side of each boundary."""
        return cls.between(boundaries - width, boundaries + width, int(boundaries[-1]))

    @classmethod
    def within_phones(cls, boundaries: Array, states: int) -> "Band":
        """Phones stay where they are, and the boundaries among the `states` of each are free."""
        index = np.arange(len(boundaries))
        phone_start, phone_end = index // states * states, (index + states - 1) // states * states
        return cls.between(boundaries[phone_start], boundaries[phone_end], boundaries[-1])

    @cached_property
    def blocks(self) -> list[tuple[slice, slice]]:
        """Rectangles that cover the band, each as its states and its frames."""
        count = len(self.low) - 1
        groups = [slice(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK)]
        return [(states, slice(int(self.low[states.start]), int(self.high[states.stop]))) for states in groups]


@dataclass(frozen=True)
class BandTable:
    """A number for each state at each frame that a band allows it. The band's blocks lie end to end in `values`."""

    band: Band
    values: Array

    @classmethod
    def fill(cls, band: Band, block: Callable[[slice, slice], Array]) -> "BandTable":
        """`block(states, frames)` gives the numbers of one rectangle, (states, frames)."""
        parts = [block(states, frames).ravel() for states, frames in band.blocks]
        return cls(band, np.concatenate(parts, dtype=np.float64))

    @property
    def origins(self) -> Array:
        """(states,): the number for state j at frame t is `values[origins[j] + t]`."""
        origins, used = [], 0
        for states, frames in self.band.blocks:
            height, width = states.stop - states.start, frames.stop - frames.start
            origins.append(used + np.arange(height) * width - frames.start)
            used += height * width
        return np.concatenate(origins)

    def _blocks(self) -> list[tuple[slice, slice, Array]]:
        blocks, used = [], 0
        for states, frames in self.band.blocks:
            height, width = states.stop - states.start, frames.stop - frames.start
            blocks.append((states, frames, self.values[used : used + height * width].reshape(height, width)))
            used += height * width
        return blocks

    def times(self, by_frame: Array) -> Array:
        """The product with a matrix (frames, width), as (states, width)."""
        return np.vstack([block @ by_frame[frames] for _, frames, block in self._blocks()])

    def dense(self) -> Array:
        """(frames, states), with zeros outside the blocks."""
        table = np.zeros((self.band.high[-1], len(self.band.high) - 1))
        for states, frames, block in self._blocks():
            table[frames, states] = block.T
        return table
