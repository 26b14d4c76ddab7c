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
    """Find the likeliest static trajectory, given Gaussians over its static and dynamic features.

    This is maximum-likelihood parameter generation (Tokuda et al., 2000). It solves W' P W c = W' P mean, where W
    applies the windows and P holds the precisions. As in hts_engine, a window is left out of any frame at which it
    would reach past the start or the end.

    Parameters
    ----------
    mean : array of shape (frames, windows * size)
        Each row holds the means of all the static features, then those of all the deltas, and so on.
    variance : array of shape (frames, windows * size) or (windows * size,)
        The variances, in the same order. A single row is used for every frame.
    windows : list of lists of float
        The coefficients of each regression window. Each has an odd length, and the first is `[1]`. The default is
        HTS's static, delta and delta-delta windows.

    Returns
    -------
    ndarray, shape (frames, size)

    Raises
    ------
    InputError
        If the shapes disagree, a value is not finite, or a variance is not positive.

    Examples
    --------
    The static means jump from 0 to 1. The dynamic means are 0, so the jump is smoothed.

    >>> mean = np.zeros((6, 3))
    >>> mean[3:, 0] = 1
    >>> hts_py.generate_trajectory(mean, [1, 1, 1])[:, 0].round(2).tolist()
    [0.01, 0.14, 0.34, 0.66, 0.86, 0.99]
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
    """Run forward-backward through a left-to-right HSMM (Zen et al., 2007), on scores of your own.

    Every state is visited in order, and lasts at least one frame. The search is exact, and its cost grows with the
    square of the number of frames, so give it one sentence at a time.

    Parameters
    ----------
    scores : array of shape (frames, states)
        The log-likelihood of each frame in each state. A score of -inf rules that state out at that frame.
    duration_mean, duration_variance : array of shape (states,)
        The Gaussian over each state's duration, in frames and in frames squared.
    best_path : bool
        Use only the best path (Viterbi), in place of the sum over all paths.

    Returns
    -------
    occupancy : ndarray, shape (frames, states)
        The probability that each frame is in each state. Each row adds up to 1.
    log_likelihood : float
        The log-likelihood of the whole sequence, with the durations, in nats.

    Raises
    ------
    InputError
        If the shapes disagree, a variance is not positive, there are fewer frames than states, or the scores rule
        out every path.

    Examples
    --------
    The middle frame fits both states equally well.

    >>> scores = [[0, -9], [0, -9], [0, 0], [-9, 0], [-9, 0]]
    >>> occupancy, log_likelihood = hts_py.occupancies(scores, [2.5, 2.5], [1, 1])
    >>> occupancy[:, 0].round(2).tolist()
    [1.0, 1.0, 0.5, 0.0, 0.0]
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
