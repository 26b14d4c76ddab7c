"""Minimum-generation-error training (Wu and Wang, 2006): Gaussians whose generated trajectories fit the recorded ones.

In one dimension the generated trajectory is g = inv(R) W' P m, with R = W' P W. For the error E = |g - c|^2 / 2 and
u = W inv(R) (g - c), the gradients by each frame's means m and precisions P are

    dE/dm = P u        dE/d log P = P u (m - W g)

and a leaf's are the sums over its frames. So a gradient costs one more solve than generation does.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import apply_windows
from hts_py.types import Array, MapFunction

_LOG_RANGE = 5.0  # how far a log precision may move
_TINY = 1e-12  # of a squared error, for a dimension that is constant


@dataclass(frozen=True)
class Descent:
    steps: int
    # The error alone overfits, so the first means and precisions count as this many frames.
    mean_prior: float
    precision_prior: float


def generation_error(frames: StreamFrames, mean: Array, precision: Array) -> tuple[Array, Array, Array]:
    """For frames of one dimension: g - c (frames, 1), and the gradients of E by the means and by the log precisions.

    The parameters and their gradients are (leaves, windows).
    """
    frame_mean, weight = mean.take(frames.leaves, axis=0), precision.take(frames.leaves, axis=0) * frames.mask
    equations = NormalEquations.build(frame_mean[:, :, None], weight[:, :, None], frames.windows)
    solve = equations.solver()
    generated = solve(equations.target)
    error = generated - frames.static
    by_mean = weight * apply_windows(solve(error), frames.windows)[:, :, 0]
    by_precision = by_mean * (frame_mean - apply_windows(generated, frames.windows)[:, :, 0])

    def by_leaf(values: Array) -> Array:
        return np.column_stack([np.bincount(frames.leaves, column, len(mean)) for column in values.T])

    return error, by_leaf(by_mean), by_leaf(by_precision)


def _fit(descent: Descent, job: tuple[StreamFrames, Array, Array, Array]) -> tuple[Array, Array, Array]:
    """One dimension's means and precisions, and its mean squared error at the start and after each step."""
    frames, mean, precision, floor = job
    error = generation_error(frames, mean, precision)[0]
    history = [float(np.mean(error**2)) + _TINY]
    latest = history[0]
    # The first errors are the scale of later ones, and of the means' moves: a trajectory model's variances are not.
    windowed = apply_windows(error, frames.windows)[:, :, 0] * frames.mask
    spread = np.sqrt((windowed**2).sum(axis=0) / np.maximum(frames.mask.sum(axis=0), 1) + _TINY)
    prior = np.array([descent.mean_prior, descent.precision_prior / 2])[:, None, None]
    # Each variable is in units of its rough standard error, so that large leaves and small ones converge together.
    counts = np.bincount(frames.leaves, minlength=len(mean))[:, None] * np.ones_like(mean)
    unit = 1 / np.sqrt(np.stack([counts / 2, counts / 50]) + prior + 1)

    def parameters(moves: Array) -> tuple[Array, Array]:
        return mean + spread * moves[0], precision * np.exp(moves[1])

    def cost(flat: Array) -> tuple[float, Array]:
        nonlocal latest
        moves = flat.reshape(unit.shape) * unit
        error, by_mean, by_precision = generation_error(frames, *parameters(moves))
        latest = float(np.mean(error**2)) + _TINY
        gradient = np.stack([spread * by_mean, by_precision]) / history[0] + prior * moves
        return (len(frames) * latest / history[0] + np.sum(prior * moves**2)) / 2, (gradient * unit).ravel()

    def record(intermediate_result: OptimizeResult) -> None:
        history.append(latest)  # a step ends at the point that it tried last

    free, highest = np.full(mean.shape, np.inf), np.clip(-np.log(floor * precision), 0, _LOG_RANGE)
    limits = np.stack([-free, np.full(mean.shape, -_LOG_RANGE)]) / unit, np.stack([free, highest]) / unit
    result = minimize(
        cost,
        np.zeros(unit.size),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(*(limit.ravel() for limit in limits)),
        callback=record,
        options={"maxiter": descent.steps, "ftol": 1e-12},
    )
    padded = np.pad(history, (0, descent.steps + 1 - len(history)), "edge")
    return *parameters(result.x.reshape(unit.shape) * unit), padded


def train_generation_error(
    tied: TiedStream, frames: StreamFrames, floor: Array, descent: Descent, map_function: MapFunction
) -> tuple[TiedStream, list[float]]:
    """The trained stream; and the RMS distance of a generated frame from the recorded one, first and after each step.

    `tied` has no transform. No variance is lowered under `floor`, (dimensions,).
    """
    mean, precision = tied.by_window()
    floor = floor.reshape(mean.shape[1:])
    jobs = [
        (replace(frames, static=frames.static[:, [d]]), mean[:, :, d], precision[:, :, d], floor[:, d])
        for d in range(tied.stream.size)
    ]
    fits = zip(*map_function(partial(_fit, descent), jobs), strict=True)
    mean, precision, errors = (np.stack(arrays, axis=-1) for arrays in fits)
    shape = tied.gaussians.mean.shape
    gaussians = replace(tied.gaussians, mean=mean.reshape(shape), variance=1 / precision.reshape(shape))
    return replace(tied, gaussians=gaussians), np.sqrt(errors.sum(axis=1)).tolist()
