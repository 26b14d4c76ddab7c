"""The trajectory likelihood (eq. 10) under a fixed state sequence, and its gradient.

For one dimension c, with o = W c, R = W' Phi W and r = W' Phi m, the log-likelihood is

    sum over frames and windows of phi (m o - o^2 / 2)  -  (r' inv(R) r - log det R + frames log 2 pi) / 2.

The data enter only through each leaf's sums of o and of o^2. The second term is the normaliser, and its gradient is
made of the same sums as the model expects them. So the features are read once, not at each step of the optimiser.

Windows reach one frame each way, so R has two off-diagonals. Dynamics at the edge of an utterance or of a voiced run
are masked, exactly as in generation, so R falls apart into a block for each run.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.gaussians import sum_by_group
from hts_py.hmm.windows import Windows, window_matrix
from hts_py.trajectory.lanes import FIRST, REMAINDER, SECOND, TERMS, as_records, in_whole_vectors, record
from hts_py.types import Array

LANES = 16  # dimensions that the kernel takes side by side
_TERMS = record(TERMS, LANES, np.float64)
_LEFT = record(f"{REMAINDER} squares pivots", LANES, np.float64)
_FACTOR = record("inverse near far forward", LANES, np.float64)  # 1 / pivot, two multipliers, the forward solution
_SOLVED = record("mean variance covariance", LANES, np.float64)  # of a frame; its covariance is with the next


def three_tap_windows(windows: Windows) -> Array:
    """The windows as an array (windows, 3), centred and padded with zeros."""
    matrix = window_matrix(windows)
    return np.pad(matrix, ((0, 0), ((3 - matrix.shape[1]) // 2,) * 2))


@kernel(fastmath={"contract"}, error_model="numpy")
def _factorise(terms: Array, kinds: Array, factors: Array, left: Any, total: Array, lanes: int) -> None:
    """Eliminate one run's frames in turn, and add r' inv(R) r - log det R to each lane's `total`.

    Step t finishes frame t - 1. `left` is room to work in.
    """
    for d in range(lanes):
        left.s00[d] = left.pivots[d] = 1.0
        left.s01[d] = left.s11[d] = left.r0[d] = left.r1[d] = left.squares[d] = 0.0
    for t in range(len(kinds)):
        new, factor = terms[kinds[t]], factors[t]
        for d in range(lanes):
            pivot, s01, r0 = left.s00[d] + new.s00[d], left.s01[d] + new.s01[d], left.r0[d] + new.r0[d]
            inverse = 1 / pivot
            near, far = s01 * inverse, new.s02[d] * inverse
            factor.inverse[d], factor.near[d], factor.far[d], factor.forward[d] = inverse, near, far, r0 * inverse
            left.s00[d] = left.s11[d] + new.s11[d] - near * s01
            left.s01[d] = new.s12[d] - near * new.s02[d]
            left.s11[d] = new.s22[d] - far * new.s02[d]
            left.r0[d] = left.r1[d] + new.r1[d] - near * r0
            left.r1[d] = new.r2[d] - far * r0
            left.squares[d] += r0 * r0 * inverse
            left.pivots[d] *= pivot
        if t % 16 == 15 or t == len(kinds) - 1:  # one logarithm for several pivots
            for d in range(lanes):
                total[d] += left.squares[d] - np.log(left.pivots[d])
                left.squares[d], left.pivots[d] = 0.0, 1.0


@kernel(fastmath={"contract"})
def _add_moments(factors: Array, kinds: Array, solved: Array, moments: Array, lanes: int) -> None:
    """Back through the run: its mean trajectory c, and by Takahashi's recursion the band p of its covariance."""
    for beyond in solved[len(kinds) : len(kinds) + 2]:
        for d in range(lanes):
            beyond.mean[d] = beyond.variance[d] = beyond.covariance[d] = 0.0
    for t in np.arange(len(kinds), dtype=np.uint32)[::-1]:  # with a signed, falling index the lanes run one by one
        factor, total, first, second, third = factors[t], moments[kinds[t]], solved[t], solved[t + 1], solved[t + 2]
        for d in range(lanes):
            near, far, c1, c2 = factor.near[d], factor.far[d], second.mean[d], third.mean[d]
            p11, p12, p22 = second.variance[d], second.covariance[d], third.variance[d]
            c0 = factor.forward[d] - near * c1 - far * c2
            p01, p02 = -near * p11 - far * p12, -near * p12 - far * p22
            p00 = factor.inverse[d] - near * p01 - far * p02
            first.mean[d], first.variance[d], first.covariance[d] = c0, p00, p01
            total.s00[d] += p00 + c0 * c0
            total.s01[d] += p01 + c0 * c1
            total.s02[d] += p02 + c0 * c2
            total.s11[d] += p11 + c1 * c1
            total.s12[d] += p12 + c1 * c2
            total.s22[d] += p22 + c2 * c2
            total.r0[d] += c0
            total.r1[d] += c1
            total.r2[d] += c2


@kernel()
def _normalise(terms: Array, kinds: Array, ends: Array, longest: int, total: Array, moments: Array) -> None:
    """Add r' inv(R) r - log det R to each lane's `total`, and what the model expects to each kind's `moments`.

    `terms` is what a frame of each kind adds to R and r. The moments are of the same six pairs and three frames.
    The frames of each run stop at one of `ends`, and the last of them is blank.
    """
    factors, solved, left, start = np.empty(longest, _FACTOR), np.empty(longest + 2, _SOLVED), np.empty(1, _LEFT), 0
    for end in ends:
        _factorise(terms, kinds[start:end], factors, left[0], total, len(total))
        _add_moments(factors, kinds[start:end], solved, moments, len(total))
        start = end


@dataclass(frozen=True)
class States:
    """A corpus's state sequence. Frames with the same leaf and the same mask are of one kind."""

    kinds: Array  # for each frame, and for a blank one after each run
    ends: Array  # where each run stops in `kinds`
    leaves: Array  # (kinds,)
    mask: Array  # (kinds, windows) of booleans
    taps: Array  # (windows, 3)

    @classmethod
    def of(cls, leaves: Array, mask: Array, taps: Array) -> "States":
        """From each frame's leaf (frames,) and mask (frames, windows)."""
        alone = mask @ np.abs(taps[:, [0, 2]]).sum(axis=1) == 0  # no window ties it to a neighbour
        ends = np.append(np.flatnonzero(alone[:-1] & alone[1:]) + 1, len(leaves))
        bits = 1 << np.arange(len(taps))
        codes = np.insert(leaves.astype(np.int64) << len(taps) | mask @ bits, ends, 0)  # a blank has no windows
        codes, kinds = np.unique(codes, return_inverse=True)
        ends += np.arange(len(ends)) + 1
        return cls(kinds.astype(np.uint32), ends, codes >> len(taps), (codes[:, None] & bits) > 0, taps)

    @property
    def frames(self) -> int:
        return len(self.kinds) - len(self.ends)

    def counts(self, leaves: int) -> Array:
        """The frames that each of so many leaves has in each window, (leaves, windows)."""
        return sum_by_group(np.bincount(self.kinds)[:, None] * self.mask.astype(float), self.leaves, leaves)

    def expect(self, mean: Array, precision: Array) -> tuple[Array, Array, Array]:
        """The log normaliser (dimensions,), and the sums of o and of o^2 that the model expects.

        Those are shaped like its parameters, (leaves, windows, dimensions), with at most `LANES` dimensions.
        """
        size, mask, pairs = mean.shape[2], self.mask[:, :, None], self.taps[:, FIRST] * self.taps[:, SECOND]
        if size > LANES:
            raise ValueError(f"{size} dimensions are too many at once: take them in groups")
        lanes = np.arange(LANES) % size  # any that are left over repeat the first
        weight = precision[self.leaves][:, :, lanes] * mask
        terms = np.hstack([pairs.T @ weight, self.taps.T @ (weight * mean[self.leaves][:, :, lanes])])
        total, moments, longest = (
            np.zeros(in_whole_vectors(size)),
            np.zeros(terms.shape),
            np.diff(self.ends, prepend=0).max(),
        )
        _normalise(as_records(terms, _TERMS), self.kinds, self.ends, longest, total, as_records(moments, _TERMS))
        by_kind = self.taps @ moments[:, 6:], (pairs * np.where(FIRST == SECOND, 1, 2)) @ moments[:, :6]
        sums, squares = (
            sum_by_group((values[:, :, :size] * mask).reshape(len(mask), -1), self.leaves, len(mean)).reshape(
                mean.shape
            )
            for values in by_kind
        )
        return (total[:size] + self.frames * np.log(2 * np.pi)) / 2, sums, squares


@dataclass(frozen=True)
class TrajectoryStatistics:
    """Some dimensions of a corpus under a fixed state sequence. Arrays are (leaves, windows, dimensions)."""

    states: States
    sums: Array  # of o, where its mask allows
    squares: Array  # of o^2; and of diag(W inv(A) W'), when the features are uncertain

    def groups(self) -> list[tuple[slice, "TrajectoryStatistics"]]:
        """The statistics in groups of as many dimensions as `evaluate` can take at once."""
        spans = [slice(start, start + LANES) for start in range(0, self.sums.shape[2], LANES)]
        return [(s, replace(self, sums=self.sums[..., s].copy(), squares=self.squares[..., s].copy())) for s in spans]

    def evaluate(self, mean: Array, precision: Array) -> tuple[float, Array, Array]:
        """The expected log-likelihood (eq. 37), and its gradients for means and precisions.

        The gradient for precisions is eq. 52 without its repeated term.
        """
        normaliser, sums, squares = self.states.expect(mean, precision)
        value = np.sum(precision * (mean * self.sums - self.squares / 2)) - normaliser.sum()
        return float(value), precision * (self.sums - sums), mean * (self.sums - sums) - (self.squares - squares) / 2
