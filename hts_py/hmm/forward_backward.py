"""Forward-backward and Viterbi for a left-to-right hidden semi-Markov model (Zen et al., 2007).

With b_j(t) the density of frame t in state j, and p_j(d) that of staying there for d frames, the forward variable is

    alpha_j(end) = sum over start of alpha_(j-1)(start) * p_j(end - start) * product of b_j(t) for start <= t < end

An expectation step has three parts, and a caller may replace any of them:

1. `gaussian_scores` gives log b_j(t). Any other scores go in through `BandTable.fill`.
2. `forward_backward`, or `search`, gives the occupancy gamma_j(t): the probability that frame t is in state j.
3. `Posterior.occupancy.times(x)` accumulates the sum over t of gamma_j(t) * x_t, for any per-frame values x.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.band import Band, BandTable
from hts_py.types import Array

_NEGLIGIBLE = 25.0  # nats below the best term of a sum
_RANGE = 350.0  # nats below the largest factor; a product of two such is still a normal number
_LEAST_SUM = float(np.exp(_NEGLIGIBLE - _RANGE))
_NO_MASS = 1e-12
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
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


@kernel(fastmath=_FAST)
def _log_factors(
    forward: Array, scores: Array, mean: float, variance: float, running: Array, entering: Array, staying: Array
) -> None:
    """Fill the last three arrays for one state, whose `scores` run from its earliest start to its latest end.

    The log of a term of alpha_j(end) is then `entering[start] + staying[span - end + start] + running[end]`, less the
    duration's normaliser. `staying` goes from the longest stay down, so that both are read in the same direction.
    """
    span, total = len(scores), 0.0
    running[0] = 0.0
    for t in range(span):
        total += scores[t]
        running[t + 1] = total
    for start in range(len(forward)):
        entering[start] = forward[start] - running[start]
    for i in range(span):
        staying[i] = -0.5 / variance * (span - i - mean) ** 2


@kernel(fastmath=_FAST)
def _exponentiate(logs: Array, count: int, factors: Array) -> float:
    """Fill `factors` with the first `count` of `logs` as plain numbers, relative to the largest. Returns its log."""
    top = logs[0]
    for i in range(count):
        top = max(top, logs[i])
    for i in range(count):
        # np.exp would take one number at a time. This is exp(x / 1024) ** 1024, to 12 digits, and runs in SIMD lanes.
        x, power = (logs[i] - top if logs[i] > top - _RANGE else 0.0) / 1024, 0.0
        for k in range(len(_EXP_SERIES)):
            power = power * x + _EXP_SERIES[k]
        for _ in range(10):
            power *= power
        factors[i] = power if logs[i] > top - _RANGE else 0.0
    return top


@kernel(fastmath=_FAST)
def _terms_from_logs(
    entering: Array, staying: Array, starts: int, best_only: bool, terms: Array
) -> tuple[float, float]:
    """Fill `terms` with those of alpha_j(end), relative to the largest. Returns its log, and their sum."""
    best, top = 0, entering[0] + staying[0]
    for start in range(starts):
        terms[start] = entering[start] + staying[start]
        if terms[start] > top:
            best, top = start, terms[start]
    total = 1.0
    for start in range(starts):
        counts = start != best and not best_only and terms[start] > top - _NEGLIGIBLE
        terms[start] = np.exp(terms[start] - top) if counts else 0.0
        total += terms[start]
    terms[best] = 1.0
    return top, total


@kernel(fastmath=_FAST, error_model="numpy")
def _recursions(
    scores: Array, offsets: Array, low: Array, high: Array, mean: Array, variance: Array, best_only: bool
) -> tuple[float, Array, Array, Array]:
    """The log-likelihood, the occupancies laid out as `scores`, the durations' moments and the boundaries' posterior.

    In `forward` and `posterior`, entry (j, k) is about boundary j lying at frame `low[j] + k`. Within a state,
    frames count from its earliest start.

    A term of alpha_j(end) is a factor for its start times one for its duration. So each factor is exponentiated once,
    and the sum is a plain dot product. Only a sum so small that it may have lost a term is taken again from the logs.
    """
    states, widest, longest = len(mean), 1, 1
    for j in range(states):
        widest, longest = max(widest, high[j + 1] - low[j + 1] + 1), max(longest, high[j + 1] - low[j] + 1)
    forward, posterior = np.zeros((states + 1, widest)), np.zeros((states + 1, widest))
    running, log_entering, log_staying = np.zeros(longest), np.zeros(longest), np.zeros(longest)
    entering, staying, terms = np.zeros((states, widest)), np.zeros((states, longest)), np.zeros(longest)

    for j in range(states):
        first, span, choices = offsets[j], high[j + 1] - low[j], high[j] - low[j] + 1
        state_scores = scores[first : first + span]
        _log_factors(forward[j, :choices], state_scores, mean[j], variance[j], running, log_entering, log_staying)
        scale = 0.0
        if not best_only:  # else the factors stay 0, which sends every sum to the logs
            scale = _exponentiate(log_entering, choices, entering[j]) + _exponentiate(log_staying, span, staying[j])
        normaliser = -0.5 * np.log(2 * np.pi * variance[j])
        for k in range(high[j + 1] - low[j + 1] + 1):
            end = low[j + 1] + k - low[j]
            starts, stays = min(choices, end), staying[j, span - end :]
            top, total = scale, 0.0
            for start in range(starts):
                total += entering[j, start] * stays[start]
            if total < _LEAST_SUM:
                top, total = _terms_from_logs(log_entering, log_staying[span - end :], starts, best_only, terms)
            forward[j + 1, k] = top + np.log(total) + running[end] + normaliser

    # No backward variable is needed: each boundary's posterior is shared among the starts that lead to it, in
    # proportion to their forward terms. Most ends have none to share, and are skipped.
    occupancy, moments = np.zeros(len(scores)), np.zeros((states, 2))
    posterior[states, 0] = 1.0
    for j in range(states - 1, -1, -1):
        first, span, choices = offsets[j], high[j + 1] - low[j], high[j] - low[j] + 1
        length, square, has_logs = 0.0, 0.0, False
        for k in range(high[j + 1] - low[j + 1] + 1):
            if posterior[j + 1, k] < _NO_MASS:
                posterior[j + 1, k] = 0.0
                continue
            end = low[j + 1] + k - low[j]
            starts, stays, total = min(choices, end), staying[j, span - end :], 0.0
            for start in range(starts):
                terms[start] = entering[j, start] * stays[start]
                total += terms[start]
            if total < _LEAST_SUM:
                if not has_logs:
                    before, state_scores, has_logs = forward[j, :choices], scores[first : first + span], True
                    _log_factors(before, state_scores, mean[j], variance[j], running, log_entering, log_staying)
                total = _terms_from_logs(log_entering, log_staying[span - end :], starts, best_only, terms)[1]
            mass = posterior[j + 1, k] / total
            for start in range(starts):
                share = mass * terms[start]
                posterior[j, start] += share
                length += share * (end - start)
                square += share * (end - start) ** 2
        moments[j, 0], moments[j, 1] = length, square
        inside, earliest_end = 0.0, low[j + 1] - low[j]  # the probability of having entered, less that of having left
        for t in range(span):
            inside += (posterior[j, t] if t < choices else 0.0) - (
                posterior[j + 1, t - earliest_end] if t >= earliest_end else 0.0
            )
            occupancy[first + t] = inside if inside > _NO_MASS else 0.0
    return forward[states, 0], occupancy, moments, posterior


def gaussian_scores(statistics: Array, natural_parameters: Array, band: Band) -> BandTable:
    """log b_j(t) for all streams in one product, from statistics (frames, width) and parameters (states, width)."""
    return BandTable.of_products(band, natural_parameters, statistics)


def forward_backward(scores: BandTable, durations: Durations, *, best_only: bool = False) -> Posterior:
    """The posterior over the paths in the scores' band. Scores must be finite. `best_only` makes this Viterbi's."""
    band = scores.band
    total, occupancy, moments, mass = _recursions(
        scores.values, band.offsets, band.low, band.high, durations.mean, durations.variance, best_only
    )
    # Every state lasts a frame or more on every path, so expected boundaries still rise after rounding.
    index = np.arange(len(band.low))
    slack = np.floor(band.low - index + mass @ np.arange(float(mass.shape[1])) + 0.5).astype(np.int64)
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
        pressure = np.where(band.low == guess - width, result.low_mass, 0)
        pressure += np.where(band.high == guess + width, result.high_mass, 0)
        if pressure.max() < 1e-3:
            break
        guess, width = result.boundaries, 2 * width
    return result
