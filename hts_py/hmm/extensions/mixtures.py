"""Mixtures of Gaussians, grown in each leaf by splitting one component at a time and re-estimating all by EM."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hts_py.hmm.extensions.frames import LeafFrames, StreamFrames
from hts_py.hmm.mixtures import Mixtures, posteriors
from hts_py.hmm.trees import TiedStream
from hts_py.sequences import chunks
from hts_py.types import Array, MapFunction

_CHUNK = 64  # leaves
_PRIOR_FRAMES = 1e-3  # of the leaf's old Gaussian, for a window that a component never sees


@dataclass(frozen=True)
class Growth:
    components: int  # the most in a leaf
    passes: int  # of EM after each split
    min_occupancy: float  # frames for each component


@dataclass(frozen=True)
class _LeafMixture:
    weight: Array  # (components,)
    offset: Array  # (components, dimensions)
    variance: Array
    posterior: Array  # (frames, components)
    log_likelihood: float


class _Leaf:
    """One leaf's frames, as deviations from its mean. Windows that do not count are left out of every sum."""

    def __init__(self, frames: LeafFrames, mean: Array, variance: Array, floor: Array) -> None:
        self.mask = np.repeat(frames.mask, frames.observed.shape[2], axis=1).astype(np.float64)
        self.deviation = (frames.observed.reshape(self.mask.shape) - mean) * self.mask
        self.squares, self.variance, self.floor = self.deviation**2, variance, floor

    def estimate(self, posterior: Array) -> _LeafMixture:
        """A pass of EM: the components that suit these posteriors (frames, components), and their own posteriors."""
        counts = posterior.T @ self.mask + _PRIOR_FRAMES
        weight = (posterior.sum(axis=0) + _PRIOR_FRAMES) / (len(posterior) + _PRIOR_FRAMES * posterior.shape[1])
        offset = posterior.T @ self.deviation / counts
        second_moment = (posterior.T @ self.squares + _PRIOR_FRAMES * self.variance) / counts
        variance = np.maximum(second_moment - offset**2, self.floor)
        constants = np.log(2 * np.pi * variance) + offset**2 / variance
        distance = self.squares @ (1 / variance).T - 2 * self.deviation @ (offset / variance).T
        return _LeafMixture(
            weight, offset, variance, *posteriors(np.log(weight) - (distance + self.mask @ constants.T) / 2)
        )

    def splits(self, fit: _LeafMixture, least: float) -> list[Array]:
        """For each component with enough frames for two, the posteriors after splitting it. The best come first.

        The cut is across the direction in which its frames are most correlated, which is what it describes worst.
        """
        found = []
        for component, share in enumerate(fit.posterior.T):
            if (occupancy := share.sum()) < 2 * least:
                continue
            standard = (self.deviation - fit.offset[component]) * self.mask / np.sqrt(fit.variance[component])
            spreads, directions = np.linalg.eigh((standard.T * share) @ standard / occupancy)
            side = standard @ directions[:, -1] > 0
            others = np.delete(fit.posterior, component, axis=1)
            found.append((occupancy * (spreads[-1] - 1), np.column_stack([others, share * side, share * ~side])))
        return [posterior for _, posterior in sorted(found, key=lambda pair: -pair[0])]

    def grown(self, fit: _LeafMixture, growth: Growth) -> _LeafMixture | None:
        """The mixture with one more component, or None if no split gains likelihood and leaves each enough frames."""
        for posterior in self.splits(fit, growth.min_occupancy):
            for _ in range(growth.passes):
                trial = self.estimate(posterior)
                posterior = trial.posterior
            if trial.log_likelihood > fit.log_likelihood and posterior.sum(axis=0).min() >= growth.min_occupancy:
                return trial
        return None


def _grow(growth: Growth, floor: Array, jobs: Sequence[tuple[LeafFrames, Array, Array]]) -> list[tuple[Array, ...]]:
    """For each leaf: its weights, offsets and variances, padded; and its log-likelihood with 1, 2, ... components."""
    results: list[tuple[Array, ...]] = []
    for frames, mean, variance in jobs:
        leaf = _Leaf(frames, mean, variance, floor)
        fit = leaf.estimate(np.ones((len(frames.mask), 1)))
        history = [fit.log_likelihood]
        while len(history) < growth.components and (larger := leaf.grown(fit, growth)):
            fit = larger
            history.append(fit.log_likelihood)
        spare = (0, growth.components - len(history))
        offset, variance = (np.pad(array, (spare, (0, 0)), "edge") for array in (fit.offset, fit.variance))
        results.append((np.pad(fit.weight, spare), offset, variance, np.pad(history, spare, "edge")))
    return results


def train_mixtures(
    tied: TiedStream, frames: StreamFrames, floor: Array, growth: Growth, map_function: MapFunction
) -> tuple[TiedStream, list[float]]:
    """The stream with its mixtures; and the log-likelihood for each frame with at most 1, 2, ... components.

    `tied` has no transform. `floor` (dimensions,) is the least variance.
    """
    single = tied.gaussians
    jobs = list(zip(frames.by_leaf(len(single)), single.mean, single.variance, strict=True))
    rows = [row for part in map_function(partial(_grow, growth, floor), chunks(jobs, _CHUNK)) for row in part]
    weight, offset, variance, history = map(np.array, zip(*rows, strict=True))
    shape = (*weight.shape, len(tied.stream.windows), tied.stream.size)
    mixtures = Mixtures(weight, offset.reshape(shape), variance.reshape(shape))
    return replace(tied, mixtures=mixtures), (history.sum(axis=0) / len(frames)).tolist()
