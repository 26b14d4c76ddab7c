"""What a speaker's aligned recordings say about one stream of a model."""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.gaussians import sum_by_group
from hts_py.hmm.streams import Stream
from hts_py.hmm.training.alignment import Alignment
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import apply_windows
from hts_py.types import DURATION, Array


@dataclass(frozen=True)
class Observed:
    """The speaker's data for one stream. A row is a voiced frame or, for durations, a phone, and has one leaf."""

    values: Array  # (rows, windows, size); 0 where a window does not count
    counted: Array  # (rows, windows): a dynamic feature does not count at the edge of a take or of a voiced run
    leaves: Array  # (rows,)

    @classmethod
    def of_frames(cls, frames: StreamFrames) -> "Observed":
        values = apply_windows(frames.static, frames.windows) * frames.mask[:, :, None]
        return cls(values, frames.mask, frames.leaves)

    @classmethod
    def of(cls, stream: Stream, leaves: Array, alignment: Alignment) -> "Observed":
        """Collect the rows. `leaves` holds each phone's leaves: (phones, states), or (phones, 1) for durations."""
        if stream.name != DURATION:
            return cls.of_frames(StreamFrames.of_leaves(stream, leaves, alignment))
        durations = np.concatenate([np.diff(boundaries) for boundaries in alignment.boundaries])
        return cls(durations.reshape(-1, 1, stream.size).astype(np.float64), np.ones_like(leaves, bool), leaves[:, 0])

    def __len__(self) -> int:
        return len(self.leaves)

    def take(self, rows: Array) -> "Observed":
        return Observed(self.values[rows], self.counted[rows], self.leaves[rows])

    def counts(self, leaves: int) -> Array:
        """How many rows each leaf has, as (leaves, windows)."""
        return sum_by_group(self.counted.astype(np.float64), self.leaves, leaves)

    def sums(self, leaves: int) -> Array:
        """The sum of each leaf's rows, as (leaves, windows, size)."""
        _, windows, size = self.values.shape
        return sum_by_group(self.values.reshape(-1, windows * size), self.leaves, leaves).reshape(leaves, windows, size)

    def errors(self, mean: Array) -> Array:
        """Each row less its leaf's `mean` (leaves, windows, size), and 0 where it does not count."""
        return (self.values - mean[self.leaves]) * self.counted[:, :, None]

    def log_likelihood(self, tied: TiedStream) -> float:
        """The mean log-likelihood of a row under `tied`, without the probability of its being voiced."""
        mean, precision = tied.by_window()
        by_row = precision[self.leaves]
        terms = np.log(by_row / (2 * np.pi)) * self.counted[:, :, None] - by_row * self.errors(mean) ** 2
        return float(terms.sum() / 2 / max(len(self), 1))
