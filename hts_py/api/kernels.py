"""Parameter generation and forward-backward, on plain arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hts_py.api.arguments import as_array, as_windows
from hts_py.errors import InputError
from hts_py.hmm.band import Band, BandTable
from hts_py.hmm.forward_backward import Durations, forward_backward
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.windows import STANDARD_WINDOWS, window_mask
from hts_py.types import Array


def generate_trajectory(
    mean: ArrayLike, variance: ArrayLike, *, windows: Sequence[Sequence[float]] = STANDARD_WINDOWS
) -> Array:
    """The likeliest static trajectory (frames, size), given Gaussians over its static and dynamic features.

    This solves W' P W c = W' P mean (Tokuda et al., 2000). `mean` is (frames, windows * size): all the static
    features, then all the deltas, and so on. `variance` has that shape, or is one row for every frame. As in
    hts_engine, a window that would reach past either end is left out there.
    """
    taps, means = as_windows(windows), as_array(mean, "mean", ["frames", "windows * size"])
    variances = as_array(variance, "variance", ["frames", "windows * size"][-1 if np.ndim(variance) == 1 else 0 :])
    if means.shape[1] % len(taps):
        raise InputError(f"mean has {means.shape[1]} columns. Give the same number for each of {len(taps)} windows.")
    if variances.shape not in (means.shape, means.shape[1:], (1, means.shape[1])) or variances.min() <= 0:
        raise InputError(f"variance must be positive, and have shape {means.shape} or {means.shape[1:]}.")
    shape = (len(means), len(taps), -1)
    precision = np.broadcast_to(1 / variances, means.shape).reshape(shape)
    inside = window_mask(np.ones(len(means), bool), taps)[:, :, None]
    return NormalEquations.build(means.reshape(shape), inside * precision, taps).solve()


def occupancies(
    scores: ArrayLike, duration_mean: ArrayLike, duration_variance: ArrayLike, *, best_path: bool = False
) -> tuple[Array, float]:
    """Forward-backward for a left-to-right HSMM (Zen et al., 2007), on scores of your own.

    `scores` (frames, states) are log-likelihoods, where -inf rules a state out at a frame. Every state lasts at
    least a frame, under a Gaussian whose mean and variance (states,) are in frames. Returns the probability that
    each frame is in each state (frames, states), and the log-likelihood. With `best_path`, both are Viterbi's.

    The search is exact, and its cost grows with the square of the frames, so give it one sentence at a time.
    """
    table = as_array(scores, "scores", ["frames", "states"], infinite=True)
    frames, states = table.shape
    mean = as_array(duration_mean, "duration_mean", ["states"])
    variance = as_array(duration_variance, "duration_variance", ["states"])
    if not len(mean) == len(variance) == states or variance.min() <= 0:
        raise InputError(f"give a duration mean and a positive variance for each of the {states} states.")
    if frames < states:
        raise InputError(f"there are {states} states and only {frames} frames. Each state needs a frame.")
    # The recursion subtracts running sums, in which -inf or a huge number would drown the rest. So those become a
    # score that is just low enough to lose to every path without it.
    ruled_out = table < -1e9
    allowed = np.where(ruled_out, 0.0, table)
    worst_durations = np.sum((frames + np.abs(mean)) ** 2 / (2 * variance))
    table = np.where(ruled_out, -(2 * np.abs(allowed).max(axis=1).sum() + worst_durations + 100), table)
    band = Band.between(np.zeros(states + 1, np.int64), np.full(states + 1, frames), frames)
    banded = BandTable.fill(band, lambda which, when: table[when, which].T)
    posterior = forward_backward(banded, Durations(mean, variance), best_only=best_path)
    occupancy = posterior.occupancy.dense()
    if occupancy[ruled_out].sum() > 0.5:
        raise InputError("the scores rule out every path through the states. Allow more.")
    return occupancy, float(posterior.log_likelihood)
