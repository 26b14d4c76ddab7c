"""Diagonal Gaussians, multi-space or not (Tokuda et al., 1999): estimation and likelihood.

A multi-space density is w N(x; mean, variance) in a voiced frame and 1 - w in an unvoiced one, where w is the voiced
weight. With occupancies g, the estimates are w = sum(g voiced) / sum(g) and, over the voiced frames,
mean = sum(g x) / sum(g) and variance = sum(g x^2) / sum(g) - mean^2.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.streams import Stream
from hts_py.types import Array

WEIGHT_FLOOR = 1e-5
LEAST_OCCUPANCY = 1e-3
_LEAST_VARIANCE = 1e-12
_LOG_2PI = float(np.log(2 * np.pi))


@dataclass(frozen=True)
class Gaussians:
    mean: Array  # (count, dimensions)
    variance: Array
    voiced_weight: Array  # (count, spaces); no columns for an ordinary stream

    def __len__(self) -> int:
        return len(self.mean)

    def take(self, rows: Array) -> "Gaussians":
        return Gaussians(self.mean[rows], self.variance[rows], self.voiced_weight[rows])

    def natural_parameters(self, stream: Stream) -> Array:
        """Weights (count, width) whose product with a frame's statistics is that frame's log density."""
        mean, variance = self.mean.astype(np.float64), self.variance.astype(np.float64)
        offsets = -0.5 * (_LOG_2PI + np.log(variance) + mean**2 / variance)
        if stream.multi_space:
            unvoiced = np.log1p(-self.voiced_weight)
            voiced = np.log(self.voiced_weight) + offsets.reshape(len(mean), stream.spaces, -1).sum(axis=2)
            constants = [unvoiced.sum(axis=1, keepdims=True), voiced - unvoiced]
        else:
            constants = [offsets.sum(axis=1, keepdims=True)]
        return np.hstack([*constants, mean / variance, -0.5 / variance])


@dataclass(frozen=True)
class Estimator:
    """Maximum-likelihood estimation for one stream, with a variance floor and a fallback for states with no data."""

    stream: Stream
    global_mean: Array
    global_variance: Array
    floor: Array

    @classmethod
    def from_totals(cls, stream: Stream, totals: Array, floor_scale: float, least: float = 0.0) -> "Estimator":
        """An estimator whose variance floor is `floor_scale` times the variance of all data, and at least `least`."""
        _, _, sums, squares = stream.split(totals)
        counts = np.maximum(stream.counts(totals), LEAST_OCCUPANCY)
        mean = sums / counts
        least = max(least, _LEAST_VARIANCE)
        variance = np.maximum(squares / counts - mean**2, least)
        return cls(stream, mean, variance, np.maximum(floor_scale * variance, least))

    def estimate(self, statistics: Array) -> Gaussians:
        """The maximum-likelihood Gaussian for each row of `statistics` (count, width)."""
        occupancy, voiced, sums, squares = self.stream.split(statistics)
        counts = self.stream.counts(statistics)
        seen, counts = counts > LEAST_OCCUPANCY, np.maximum(counts, LEAST_OCCUPANCY)
        mean = np.where(seen, sums / counts, self.global_mean)
        variance = np.where(seen, np.maximum(squares / counts - mean**2, self.floor), self.global_variance)
        weight = np.where(occupancy > LEAST_OCCUPANCY, voiced / np.maximum(occupancy, LEAST_OCCUPANCY), 0.5)
        return Gaussians(mean, variance, np.clip(weight, WEIGHT_FLOOR, 1 - WEIGHT_FLOOR))


def sum_by_group(rows: Array, groups: Array, count: int) -> Array:
    """Sum `rows` by their group number into (count, width), in double precision and in a fixed order."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(count, len(groups))) @ rows
