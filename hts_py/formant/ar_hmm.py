"""AR-HMM estimation for one frame: an all-pole filter driven by a ring of Gaussian states (sections 3.2 and 4.1)."""

from dataclasses import dataclass, replace

import numpy as np

from hts_py.dsp.linear_prediction import levinson
from hts_py.formant import ring
from hts_py.formant.least_squares import weighted_ar
from hts_py.types import Array

ORDER = 16
STATES, FIRST_STATES = 16, 4
# Of the residual's variance. With no floor, one state with few samples takes over eq. 1; a high one loses the gain.
VARIANCE_FLOOR = 1e-5
_CONVERGED = 1e-2  # nats a sample
_ROUNDS_A_SPLIT, _ROUNDS = 3, 20
# In samples. These faint priors keep a state that the frame never visits at its mean, and every step possible.
_MEAN_PRIOR, _STEP_PRIOR, _LEAST_COUNT = 1e-6, 1e-2, 1e-5


@dataclass(frozen=True)
class ArHmm:
    inverse: Array  # [1, a1, ..., ap]
    mean: Array  # (states,)
    variance: Array
    stay: Array  # the probability of not moving on round the ring


def linear_prediction(frame: Array) -> Array:
    """The baseline: the autocorrelation method under a Hamming window."""
    windowed = frame * np.hamming(len(frame))
    return levinson(np.correlate(windowed, windowed, "full")[None, len(frame) - 1 :][:, : ORDER + 1])[0][0]


def _lagged(frame: Array) -> Array:
    """Row n is y[n], y[n - 1], ..., y[n - p]."""
    return frame[np.arange(ORDER, len(frame))[:, None] - np.arange(ORDER + 1)]


def _log_densities(powers: Array, mean: Array, variance: Array) -> Array:
    """(samples, states), from the samples' powers 0, 1 and 2."""
    slope = mean / variance
    return powers.T @ np.array([-0.5 * (np.log(2 * np.pi * variance) + slope * mean), slope, -0.5 / variance])


def _train_ring(model: ArHmm, residual: Array) -> tuple[ArHmm, Array, float]:
    """One Baum-Welch step, then the Viterbi path and its log-likelihood."""
    powers = np.array([np.ones(len(residual)), residual, residual**2])
    occupancy, stays, moves = ring.occupancies(_log_densities(powers, model.mean, model.variance), model.stay)
    count, total, squares = powers @ occupancy
    mean = (total + _MEAN_PRIOR * model.mean) / (count + _MEAN_PRIOR)
    spread = squares - mean * (2 * total - mean * count) + _MEAN_PRIOR * (mean - model.mean) ** 2
    variance = np.maximum(spread / np.maximum(count, _LEAST_COUNT), VARIANCE_FLOOR * residual.var() + 1e-20)
    stay = (stays + _STEP_PRIOR) / (stays + moves + 2 * _STEP_PRIOR)
    states, log_likelihood = ring.best_path(_log_densities(powers, mean, variance), stay)
    return ArHmm(model.inverse, mean, variance, stay), states, log_likelihood


def refine(model: ArHmm, frame: Array, rounds: int = _ROUNDS) -> tuple[ArHmm, Array]:
    """Steps 2 to 6, until the likelihood settles. Returns the model and its state sequence."""
    lagged, previous = _lagged(frame), -np.inf
    for _ in range(rounds):
        model, states, log_likelihood = _train_ring(model, lagged @ model.inverse)
        inverse, mean = weighted_ar(lagged, states, model.variance)
        model = replace(model, inverse=inverse, mean=np.where(np.isnan(mean), model.mean, mean))
        if abs(log_likelihood - previous) < _CONVERGED * len(lagged):
            break
        previous = log_likelihood
    return model, states


def _even_start(frame: Array, period: float, count: int) -> ArHmm:
    """Divide each period evenly, from just before the LP residual's peak."""
    inverse = linear_prediction(frame)
    residual = _lagged(frame) @ inverse
    phase = (np.arange(len(residual)) - np.argmax(np.abs(residual)) + 1) / period % 1
    states = (phase * count).astype(np.int64)
    sizes = np.maximum(np.bincount(states, minlength=count), 1)
    mean = np.bincount(states, residual, count) / sizes
    variance = np.bincount(states, (residual - mean[states]) ** 2, count) / sizes + 1e-3 * residual.var() + 1e-20
    return ArHmm(inverse, mean, variance, np.full(count, max(1 - count / period, 0.1)))


def fit_fixed(frame: Array, period: float) -> ArHmm:
    """The paper's ARHMM1: 16 states from the start. `period` is in samples."""
    return refine(_even_start(frame, period, STATES), frame)[0]


def fit_splitting(frame: Array, period: float) -> ArHmm:
    """The paper's ARHMM2: from 4 states to 16, by doubling the one with the most samples."""
    model = _even_start(frame, period, FIRST_STATES)
    while len(model.mean) < STATES:
        model, states = refine(model, frame, _ROUNDS_A_SPLIT)
        index = np.sort(np.append(np.arange(len(model.mean)), np.bincount(states).argmax()))
        model = ArHmm(model.inverse, model.mean[index], model.variance[index], model.stay[index])
    return refine(model, frame)[0]
