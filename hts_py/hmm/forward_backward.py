"""Forward-backward and Viterbi for a left-to-right hidden semi-Markov model (Zen et al., 2007).

With b_j(t) the density of frame t in state j, and p_j(d) that of staying there for d frames, the forward variable is

    alpha_j(end) = sum over start of alpha_(j-1)(start) * p_j(end - start) * product of b_j(t) for start <= t < end

An expectation step has three parts, and a caller may replace any of them:

1. `gaussian_scores` gives log b_j(t). Any other scores go in through `BandTable.fill`.
2. `forward_backward`, or `search`, gives the occupancy gamma_j(t): the probability that frame t is in state j.
3. `Posterior.occupancy.times(x)` accumulates the sum over t of gamma_j(t) * x_t, for any per-frame values x.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.band import Band, BandTable
from hts_py.types import Array

_NEGLIGIBLE = 25.0  # nats below the best term of a sum
_NO_MASS = 1e-12
_FAST = {"contract", "reassoc", "nnan"}


@dataclass(frozen=True)
class Durations:
    """A Gaussian for the length of each state, in frames."""

    mean: Array
    variance: Array


@dataclass(frozen=True)
class Posterior:
    log_likelihood: float  # of all paths in the band or, after a Viterbi search, of the best
    occupancy: BandTable
    duration_moments: Array  # (states, 2): expected duration and squared duration
    boundaries: Array  # (states + 1,): rounded expected boundaries, or the best path's
    low_mass: Array  # (states + 1,): the probability that a boundary sits on the band's lower edge
    high_mass: Array


@kernel(fastmath=_FAST, inline="always")
def _running_sum(scores: Array, origin: int, frames: int, running: Array) -> None:
    """So that the score of a stay from frame `start` to `end` is `running[end] - running[start]`."""
    running[0] = 0.0
    for t in range(frames):
        running[t + 1] = running[t] + scores[origin + t]


@kernel(fastmath=_FAST, inline="always")
def _weigh_starts(
    forward: Array, running: Array, end: int, starts: int, mean: float, variance: float, best_only: bool, terms: Array
) -> tuple[float, float]:
    """Fill `terms` with the terms of alpha_j(end), relative to the largest. Returns its log, and their sum.

    Factors that are the same for every start are left out.
    """
    half_precision = 0.5 / variance
    for start in range(starts):
        terms[start] = forward[start] - running[start] - half_precision * (end - start - mean) ** 2
    best = np.argmax(terms[:starts])
    top, total = terms[best], 0.0
    for start in range(starts):
        if start == best or (not best_only and terms[start] > top - _NEGLIGIBLE):
            terms[start] = np.exp(terms[start] - top)
            total += terms[start]
        else:
            terms[start] = 0.0
    return top, total


@kernel(fastmath=_FAST)
def _recursions(
    scores: Array, origins: Array, low: Array, high: Array, mean: Array, variance: Array, best_only: bool
) -> tuple[float, Array, Array, Array]:
    """The log-likelihood, the occupancies laid out as `scores`, the durations' moments and the boundaries' posterior.

    In `forward` and `posterior`, entry (j, k) is about boundary j lying at frame `low[j] + k`. Within a state,
    frames count from its earliest start.
    """
    states, widest = len(mean), (high - low).max() + 1
    forward, posterior = np.empty((states + 1, widest)), np.zeros((states + 1, widest))
    running, terms = np.empty((high[1:] - low[:-1]).max() + 1), np.empty(widest)

    forward[0, 0] = 0.0
    for j in range(states):
        _running_sum(scores, origins[j] + low[j], high[j + 1] - low[j], running)
        normaliser = -0.5 * np.log(2 * np.pi * variance[j])
        for k in range(high[j + 1] - low[j + 1] + 1):
            end = low[j + 1] + k - low[j]
            starts = min(high[j] - low[j] + 1, end)
            top, total = _weigh_starts(forward[j], running, end, starts, mean[j], variance[j], best_only, terms)
            forward[j + 1, k] = top + np.log(total) + running[end] + normaliser

    # No backward variable is needed: each boundary's posterior is shared among the starts that lead to it, in
    # proportion to their forward terms. Most ends have none to share, and are skipped.
    occupancy, moments = np.zeros_like(scores), np.zeros((states, 2))
    flow = np.empty_like(running)  # the probability of entering the state at each frame, less that of leaving it
    posterior[states, 0] = 1.0
    for j in range(states - 1, -1, -1):
        span = high[j + 1] - low[j]
        _running_sum(scores, origins[j] + low[j], span, running)
        flow[: span + 1] = 0.0
        for k in range(high[j + 1] - low[j + 1] + 1):
            if posterior[j + 1, k] < _NO_MASS:
                continue
            end = low[j + 1] + k - low[j]
            starts = min(high[j] - low[j] + 1, end)
            total = _weigh_starts(forward[j], running, end, starts, mean[j], variance[j], best_only, terms)[1]
            for start in range(starts):
                share = posterior[j + 1, k] * terms[start] / total
                posterior[j, start] += share
                flow[start] += share
                moments[j, 0] += share * (end - start)
                moments[j, 1] += share * (end - start) ** 2
            flow[end] -= posterior[j + 1, k]
        inside = 0.0
        for t in range(span):
            inside += flow[t]
            occupancy[origins[j] + low[j] + t] = inside if inside > _NO_MASS else 0.0
    return forward[states, 0], occupancy, moments, posterior


def gaussian_scores(statistics: Array, natural_parameters: Array, band: Band) -> BandTable:
    """log b_j(t) for all streams in one product, from statistics (frames, width) and parameters (states, width)."""
    return BandTable.fill(band, lambda states, frames: natural_parameters[states] @ statistics[frames].T)


def forward_backward(scores: BandTable, durations: Durations, *, best_only: bool = False) -> Posterior:
    """The posterior over the paths in the scores' band. Scores must be finite. `best_only` makes this Viterbi's."""
    band = scores.band
    total, occupancy, moments, mass = _recursions(
        scores.values, scores.origins, band.low, band.high, durations.mean, durations.variance, best_only
    )
    # Every state lasts a frame or more on every path, so expected boundaries still rise after rounding.
    index = np.arange(len(band.low))
    slack = np.floor(band.low - index + mass @ np.arange(mass.shape[1]) + 0.5).astype(np.int64)
    boundaries = np.maximum.accumulate(slack) + index
    on_high_edge = mass[index, band.high - band.low]
    return Posterior(total, BandTable(band, occupancy), moments, boundaries, mass[:, 0], on_high_edge)


def search(
    score: Callable[[Band], BandTable], durations: Durations, guess: Array, width: int, *, best_only: bool = False
) -> Posterior:
    """`forward_backward` within `width` frames of the boundaries `guess`.

    While the posterior presses on the band's edge, the band moves to it and doubles, up to three times.
    """
    for _ in range(4):
        band = Band.around(guess, width)
        result = forward_backward(score(band), durations, best_only=best_only)
        # An edge that the utterance's own ends have pulled in is no limit of ours.
        pressure = result.low_mass * (band.low == guess - width) + result.high_mass * (band.high == guess + width)
        if pressure.max() < 1e-3:
            break
        guess, width = result.boundaries, 2 * width
    return result
