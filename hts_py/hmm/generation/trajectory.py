"""Maximum-likelihood parameter generation with dynamic features (Tokuda et al., 2000).

The states give a Gaussian over each frame's static and dynamic features o = W c, where W applies the windows to the
static trajectory c. With means m and diagonal precisions P, the likeliest c solves W' P W c = W' P m. That matrix is
banded, so the cost is linear in the number of frames.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.windows import Windows, window_matrix
from hts_py.types import Array


@kernel()
def _accumulate(mean: Array, precision: Array, taps: Array, band: Array, target: Array) -> None:
    """Add W' P W to `band` and W' P mean to `target`, skipping the many zeros of W. `taps` is (windows, width)."""
    (frames, windows, size), width = mean.shape, taps.shape[1]
    for t in range(frames):
        first = t - width // 2  # the frame under the first tap
        for w in range(windows):
            for i in range(max(-first, 0), min(width, frames - first)):
                if taps[w, i]:
                    weights, means, row = precision[t, w], mean[t, w], target[first + i]
                    for d in range(size):
                        row[d] += taps[w, i] * weights[d] * means[d]
                    for j in range(i, min(width, frames - first)):
                        if taps[w, j]:
                            row, product = band[j - i, first + i], taps[w, i] * taps[w, j]
                            for d in range(size):
                                row[d] += product * weights[d]


@kernel(error_model="numpy")
def _factorise(band: Array) -> None:
    """R = L D L' in place, with all dimensions side by side. band[0] becomes D, and band[k, t] becomes L[t + k, t]."""
    width, frames, size = band.shape
    for t in range(frames):
        pivot = band[0, t]
        for k in range(1, min(width, frames - t)):
            entry = band[k, t]
            for d in range(size):
                entry[d] /= pivot[d]
            for j in range(1, k + 1):
                later, other = band[k - j, t + j], band[j, t]
                for d in range(size):
                    later[d] -= entry[d] * other[d] * pivot[d]


@kernel(error_model="numpy")
def _substitute(factor: Array, values: Array) -> None:
    """Multiply `values` (frames, size) by inv(L D L'), in place."""
    width, frames, size = factor.shape
    for t in range(frames):
        for k in range(1, min(width, t + 1)):
            for d in range(size):
                values[t, d] -= factor[k, t - k, d] * values[t - k, d]
    for t in range(frames - 1, -1, -1):
        for d in range(size):
            values[t, d] /= factor[0, t, d]
        for k in range(1, min(width, frames - t)):
            for d in range(size):
                values[t, d] -= factor[k, t, d] * values[t + k, d]


@dataclass(frozen=True)
class NormalEquations:
    """R c = r for each dimension, with R = W' P W and r = W' P mean. Arrays are (..., frames, size)."""

    band: Array  # band[k, t] is R[t, t + k]
    target: Array

    @classmethod
    def build(cls, mean: Array, precision: Array, windows: Windows) -> "NormalEquations":
        """From each frame's means and precisions, (frames, windows, size). Frames beyond the ends count as zero."""
        frames, _, size = mean.shape
        taps = window_matrix(windows)
        band, target = np.zeros((taps.shape[1], frames, size)), np.zeros((frames, size))
        precision = precision if precision.shape == mean.shape else np.broadcast_to(precision, mean.shape)
        mean, precision = (np.require(array, np.float64, ("C", "W")) for array in (mean, precision))
        _accumulate(mean, precision, taps, band, target)
        return cls(band, target)

    @property
    def diagonal(self) -> Array:
        return self.band[0]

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

    def solver(self) -> Callable[[Array], Array]:
        """A function that multiplies by inv(R), from (frames, size) to the same. R is factorised once."""
        factor = np.array(self.band, np.float64, order="C")
        _factorise(factor)
        if (factor[0] <= 0).any():
            raise np.linalg.LinAlgError("the normal equations are not positive definite")

        def solve(values: Array) -> Array:
            solution = np.array(values, np.float64, order="C")
            _substitute(factor, solution)
            return solution

        return solve

    def solve(self) -> Array:
        """The most likely trajectory, (frames, size)."""
        if self.target.size <= 1 or len(self.band) == 1:
            return self.target / self.band[0]
        return self.solver()(self.target)


@dataclass(frozen=True)
class CoupledEquations:
    """R c = r under semi-tied covariances, whose precisions A' P A couple the dimensions.

    All windows share A, so it commutes with W. Then R = A' S A and r = A' s, where S z = s are the equations of the
    trajectory z = A c, in which the dimensions are independent.
    """

    transformed: NormalEquations
    transform: Array  # A, (size, size)

    @property
    def target(self) -> Array:
        return self.transformed.target @ self.transform

    @property
    def diagonal(self) -> Array:
        return self.transformed.diagonal @ self.transform**2

    def times(self, trajectory: Array) -> Array:
        return self.transformed.times(trajectory @ self.transform.T) @ self.transform

    def solver(self) -> Callable[[Array], Array]:
        solve, inverse = self.transformed.solver(), np.linalg.inv(self.transform)
        return lambda values: solve(values @ inverse) @ inverse.T

    def solve(self) -> Array:
        return self.transformed.solve() @ np.linalg.inv(self.transform).T


Equations = NormalEquations | CoupledEquations
