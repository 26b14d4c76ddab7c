"""State durations in whole frames from their Gaussians (Yoshimura et al., 1998), rounded as hts_engine rounds."""

import numpy as np

from hts_py.types import Array


def whole_frames(frames: Array) -> Array:
    return np.maximum(np.floor(frames + 0.5), 1).astype(np.int64)


def fit_durations(mean: Array, variance: Array, frames: float) -> Array:
    """The likeliest durations (states,) that add up to `frames`, or a frame each if that is too few.

    They are d = mean + rho * variance, with rho = (frames - sum of means) / (sum of variances). What rounding leaves
    over goes, a frame at a time, to the state that it takes least far from that rho.
    """
    target = int(frames + 0.5)
    if target <= len(mean):
        return np.ones(len(mean), np.int64)
    stretch = (target - mean.sum()) / variance.sum()
    durations = whole_frames(mean + stretch * variance)
    excess = int(durations.sum()) - target
    step = -np.sign(excess)
    for _ in range(abs(excess)):
        moved = durations + step
        durations[np.argmin(np.where(moved > 0, np.abs(stretch - (moved - mean) / variance), np.inf))] += step
    return durations


def predict_durations(mean: Array, variance: Array, *, speed: float = 1.0) -> Array:
    """Every state's duration in frames, in one flat array, from duration Gaussians (phones, states)."""
    return (
        whole_frames(mean.ravel()) if speed == 1 else fit_durations(mean.ravel(), variance.ravel(), mean.sum() / speed)
    )


def durations_until(state_ends: Array) -> Array:
    """Every state's duration, from its end in frames. One that is under a frame borrows from those after it."""
    fewest = np.arange(1, len(state_ends) + 1)
    spare = np.maximum(np.floor(state_ends + 0.5).astype(np.int64) - fewest, 0)
    return np.diff(np.maximum.accumulate(spare) + fewest, prepend=0)


def timed_durations(mean: Array, variance: Array, phone_ends: Array) -> Array:
    """Every state's duration, such that each phone ends at its given frame.

    A phone that is too short for its states borrows frames from those after it.
    """
    durations, now = [], 0
    for phone_mean, phone_variance, end in zip(mean, variance, phone_ends, strict=True):
        durations.append(fit_durations(phone_mean, phone_variance, end - now))
        now += int(durations[-1].sum())
    return np.concatenate(durations)
