"""Maximum-likelihood parameter generation with dynamic features (Tokuda et al., 2000).

The states give a Gaussian over each frame's static and dynamic features o = W c, where W applies the windows to the
static trajectory c. With means m and diagonal precisions P, the likeliest c solves W' P W c = W' P m. That matrix is
banded, so the cost is linear in the number of frames.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from hts_py.hmm.windows import Windows, reach
from hts_py.types import Array


@dataclass(frozen=True)
class NormalEquations:
    """R c = r for each dimension, with R = W' P W and r = W' P mean. Arrays are (..., frames, size)."""

    band: Array  # band[k, t] is R[t, t + k]
    target: Array

    @classmethod
    def build(cls, mean: Array, precision: Array, windows: Windows) -> "NormalEquations":
        """From each frame's means and precisions, (frames, windows, size). Frames beyond the ends count as zero."""
        frames, _, size = mean.shape
        margin = reach(windows)
        band = np.zeros((2 * margin + 1, frames + 2 * margin, size))
        target = np.zeros(band.shape[1:])
        for index, window in enumerate(windows):
            weight = np.ascontiguousarray(precision[:, index])
            weighted_mean = weight * mean[:, index]
            taps = [(offset, tap) for offset, tap in enumerate(window, margin - len(window) // 2) if tap]
            for i, (offset, tap) in enumerate(taps):
                target[offset : offset + frames] += tap * weighted_mean
                for later, other in taps[i:]:
                    band[later - offset, offset : offset + frames] += tap * other * weight
        band = band[:, margin : margin + frames]
        for lag in range(1, len(band)):
            band[lag, -lag:] = 0
        return cls(band, target[margin : margin + frames])

    def times(self, trajectory: Array) -> Array:
        """R c, for a trajectory c (frames, size)."""
        product = self.band[0] * trajectory
        for lag in range(1, len(self.band)):
            product[:-lag] += self.band[lag, :-lag] * trajectory[lag:]
            product[lag:] += self.band[lag, :-lag] * trajectory[:-lag]
        return product

    def stacked(self) -> Array:
        """The dimensions laid end to end, as one lower band for a single LAPACK call."""
        return self.band.transpose(2, 1, 0).reshape(-1, len(self.band)).T

    def solve(self) -> Array:
        """The most likely trajectory, (frames, size)."""
        if self.target.size <= 1 or len(self.band) == 1:
            return self.target / self.band[0]
        solution = solveh_banded(self.stacked(), self.target.T.ravel(), lower=True, check_finite=False)
        return np.ascontiguousarray(solution.reshape(self.target.shape[::-1]).T)
