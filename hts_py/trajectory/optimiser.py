"""Means and precisions that maximise the (expected) trajectory likelihood, for a few dimensions at once."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from hts_py.trajectory.likelihood import TrajectoryStatistics
from hts_py.types import Array

_LOG_RANGE = 12.0  # how far a log precision may move from the HMM's


@dataclass(frozen=True)
class Prior:
    """The likelihood is flat in some directions, so the HMM's estimates count as this many frames of data."""

    mean_frames: float
    precision_frames: float


@dataclass(frozen=True)
class Fit:
    mean: Array
    precision: Array
    before: float  # log-likelihood, without the prior
    after: float
    backed_off: bool


def penalised(
    tracks: TrajectoryStatistics, origin: tuple[Array, Array], prior: Prior, mean: Array, log_ratio: Array
) -> tuple[float, Array, Array]:
    """The objective and its gradients. `log_ratio` is the log of the precisions over the HMM's, which are in `origin`.

    A trajectory model's precisions are on another scale than an HMM's, so each window's average ratio is free.
    """
    precision = origin[1] * np.exp(log_ratio)
    value, mean_gradient, precision_gradient = tracks.evaluate(mean, precision)
    shift, unevenness = mean - origin[0], log_ratio - log_ratio.mean(axis=0)
    value -= prior.mean_frames * np.sum(origin[1] * shift**2) / 2 + prior.precision_frames * np.sum(unevenness**2) / 4
    return (
        value,
        mean_gradient - prior.mean_frames * origin[1] * shift,
        precision_gradient * precision - prior.precision_frames * unevenness / 2,
    )


def fit(
    tracks: TrajectoryStatistics,
    start: tuple[Array, Array],
    origin: tuple[Array, Array],
    prior: Prior,
    steps: int,
    floor: Array | float = 1e-300,
) -> Fit:
    """L-BFGS from `start`. If it does not improve the objective, `start` comes back.

    `start` and `origin` are means and precisions, (leaves, windows, dimensions). No variance falls under `floor`,
    (windows, dimensions). The dimensions are independent, but scaled alike, so they can share their steps.
    """
    mean, precision = start
    log_ratio = np.log(precision / origin[1])
    highest = np.minimum(-np.log(floor) - np.log(origin[1]), _LOG_RANGE)
    counts = tracks.states.counts(len(mean))[:, :, None]
    # Each variable is measured in its own rough standard error. The last row moves a window's precisions together.
    mean_unit = 1 / np.sqrt(counts * precision / 2 + (prior.mean_frames + 1e-3) * origin[1])
    ratio_unit = 1 / np.sqrt(counts / 6 + prior.precision_frames / 2 + 1)
    common_unit = 1 / np.sqrt(counts.sum(axis=0) / 6 + 1)

    def unpack(flat: Array) -> tuple[Array, Array]:
        rows = flat.reshape(-1, *mean.shape[1:])
        moved = log_ratio + rows[len(mean) : -1] * ratio_unit + rows[-1] * common_unit
        return mean + rows[: len(mean)] * mean_unit, moved.clip(-_LOG_RANGE, highest)

    def cost(flat: Array) -> tuple[float, Array]:
        new_mean, new_ratio = unpack(flat)
        value, by_mean, by_ratio = penalised(tracks, origin, prior, new_mean, new_ratio)
        # At a limit, only a move back inside counts.
        by_ratio *= ((new_ratio > -_LOG_RANGE) | (by_ratio > 0)) & ((new_ratio < highest) | (by_ratio < 0))
        return -value, -np.vstack(
            [by_mean * mean_unit, by_ratio * ratio_unit, by_ratio.sum(axis=0, keepdims=True) * common_unit]
        ).ravel()

    zero = np.zeros((2 * len(mean) + 1) * mean[0].size)
    before = tracks.evaluate(mean, precision)[0]
    with np.errstate(all="ignore"):
        result = minimize(
            cost, zero, jac=True, method="L-BFGS-B", options={"maxiter": steps, "maxcor": 6, "ftol": 1e-12}
        )
    stuck = result.status == 2 and not result.nit  # the first line search failed
    if stuck or not (np.isfinite(result.x).all() and result.fun <= cost(zero)[0]):
        return Fit(mean, precision, before, before, backed_off=True)
    mean, log_ratio = unpack(result.x)
    precision = origin[1] * np.exp(log_ratio)
    return Fit(mean, precision, before, tracks.evaluate(mean, precision)[0], backed_off=False)


def fit_window_scales(tracks: TrajectoryStatistics, mean: Array, precision: Array, steps: int) -> Array:
    """One factor for each window (windows,), on all the precisions (leaves, windows, size), at the highest likelihood.

    An HMM counts each frame once in every window, which this alone corrects.
    """
    count, groups = tracks.states.frames * mean.shape[2], tracks.groups()

    def cost(log_scales: Array) -> tuple[float, Array]:
        total, gradient = 0.0, np.zeros_like(log_scales)
        for span, group in groups:
            scaled = precision[..., span] * np.exp(log_scales)[:, None]
            value, _, by_precision = group.evaluate(mean[..., span], scaled)
            total, gradient = total + value, gradient + (by_precision * scaled).sum(axis=(0, 2))
        return -total / count, -gradient / count

    start, limits = np.zeros(mean.shape[1]), [(-_LOG_RANGE, _LOG_RANGE)] * mean.shape[1]
    return np.exp(minimize(cost, start, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": steps}).x)
