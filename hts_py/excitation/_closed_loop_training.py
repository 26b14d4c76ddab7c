"""The closed loop of Maia's report (2007), Table 1: filters and pulses that maximise the residual's likelihood.

The gradient for the voiced filters is exact. Their normal matrix (eq. 23) is taken as Toeplitz, with one whitening
filter a segment, and all states step together by an exact line search, so the fixed point still solves eq. 20.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import fft
from scipy.linalg import solve_toeplitz

from hts_py.dsp.framing import frame, next_power_of_two
from hts_py.dsp.linear_prediction import levinson
from hts_py.excitation._closed_loop_kernels import place_responses, search_pulses, whiten
from hts_py.hmm.gaussians import sum_by_group
from hts_py.sequences import chunks
from hts_py.types import Array, Features, MapFunction

log = logging.getLogger(__name__)

_CHUNK = 48  # utterances


@dataclass(frozen=True)
class Pulses:
    """One utterance's states and pulse train. A pulse keeps the state and the segment in which it began."""

    utterance: int
    frame_states: Array
    positions: Array
    amplitudes: Array
    frames: Array
    periods: Array

    @property
    def states(self) -> Array:
        return self.frame_states[self.frames]

    @property
    def frame_segments(self) -> Array:
        return np.cumsum(np.diff(self.frame_states, prepend=self.frame_states[0]) != 0)

    def through(self, responses: Array, length: int) -> Array:
        return place_responses(length, self.positions, self.amplitudes, self.states, responses)


@dataclass(frozen=True)
class Filters:
    voiced: Array  # (states, M + 1), eq. 1
    inverse: Array  # (states, L + 1), eq. 3, including 1 / K

    def whitened_responses(self) -> Array:
        size = self.voiced.shape[1] + self.inverse.shape[1] - 1
        return fft.irfft(fft.rfft(self.voiced, size) * fft.rfft(self.inverse, size), size)


@dataclass(frozen=True)
class LoopSchedule:
    voiced_order: int
    unvoiced_order: int
    iterations: int
    tolerance: float
    reach: int  # samples that a pulse may move in one iteration
    by_segment: bool  # eq. 34, not eq. 33


def _signals(residuals: Sequence[Features], filters: Filters, pulses: Pulses) -> tuple[Array, Array]:
    """The unvoiced part u and the error w."""
    residual = residuals[pulses.utterance]["residual"].ravel()
    unvoiced = residual - pulses.through(filters.voiced, len(residual))
    return unvoiced, whiten(unvoiced, pulses.frame_states, filters.inverse, False)


def normal_equations(residuals: Sequence[Features], filters: Filters, chunk: Sequence[Pulses]) -> list[Array]:
    """Each state's y - X h (eqs. 21 and 22), and the autocorrelation of its pulses within segments."""
    states, taps = filters.voiced.shape
    lags = taps + filters.inverse.shape[1] - 1
    gradient, correlation = np.zeros((states, taps)), np.zeros(states * lags)
    for pulses in chunk:
        back = np.pad(
            whiten(_signals(residuals, filters, pulses)[1], pulses.frame_states, filters.inverse, True), taps // 2
        )
        windows = np.lib.stride_tricks.sliding_window_view(back, taps)[pulses.positions]
        gradient += sum_by_group(windows * pulses.amplitudes[:, None], pulses.states, states)
        segments = pulses.frame_segments[pulses.frames]
        for apart in range(len(segments)):
            first, second = slice(len(segments) - apart), slice(apart, None)
            lag = np.abs(pulses.positions[second] - pulses.positions[first])
            near = (segments[first] == segments[second]) & (lag < lags)
            if not near.any():
                break
            products = (pulses.amplitudes[first] * pulses.amplitudes[second])[near]
            np.add.at(correlation, pulses.states[first][near] * lags + lag[near], products.astype(np.float64))
    return [gradient, correlation.reshape(states, lags)]


def toeplitz_rows(correlation: Array, inverse: Array, taps: int) -> Array:
    """The first row of each state's X (eq. 23)."""
    size = next_power_of_two(2 * correlation.shape[1])
    pulse_power = 2 * fft.rfft(correlation, size).real - correlation[:, :1]
    return fft.irfft(pulse_power * np.abs(fft.rfft(inverse.astype(np.float64), size)) ** 2, size)[:, :taps]


def _curvature(residuals: Sequence[Features], step: Filters, chunk: Sequence[Pulses]) -> list[Array]:
    total = 0.0
    for pulses in chunk:
        change = pulses.through(step.voiced, residuals[pulses.utterance]["residual"].size)
        total += np.square(whiten(change, pulses.frame_states, step.inverse, False)).sum(dtype=np.float64)
    return [np.array(total)]


def mean_spectra(
    residuals: Sequence[Features], filters: Filters, by_segment: bool, chunk: Sequence[Pulses]
) -> list[Array]:
    """Sums of short-time power spectra of u, and of their weights, by state: eq. 33 or 34 in the frequency domain."""
    states, order = len(filters.inverse), filters.inverse.shape[1] - 1
    window = np.hamming(2 * order).astype(np.float32)
    window /= np.linalg.norm(window)
    size = 2 * fft.next_fast_len(3 * order // 2 + 1, real=True)
    total, weights = np.zeros((states, size // 2 + 1)), np.zeros(states)
    for pulses in chunk:
        residual = residuals[pulses.utterance]["residual"]
        unvoiced = residual.ravel() - pulses.through(filters.voiced, residual.size)
        power = np.abs(fft.rfft(frame(unvoiced, len(window), residual.shape[1]) * window, size)) ** 2
        segments = pulses.frame_segments
        weight = 1 / np.bincount(segments)[segments] if by_segment else np.ones(len(segments))
        total += sum_by_group(power * weight[:, None], pulses.frame_states, states)
        weights += np.bincount(pulses.frame_states, weight, states)
    return [total, weights]


def _optimise_pulses(
    residuals: Sequence[Features], filters: Filters, reach: int | None, chunk: Sequence[Pulses]
) -> tuple[list[Pulses], float, int]:
    """The log-likelihood (eq. 18) as things stand and the number of samples, then better pulses if `reach` is given."""
    responses, found, total, samples = filters.whitened_responses(), [], 0.0, 0
    for pulses in chunk:
        error = _signals(residuals, filters, pulses)[1]
        total += len(error) * (
            np.log(filters.inverse[pulses.frame_states, 0]).mean(dtype=np.float64) - np.log(2 * np.pi) / 2
        )
        total -= np.square(error).sum(dtype=np.float64) / 2
        samples += len(error)
        if reach is not None:
            centre = filters.voiced.shape[1] // 2
            moved = search_pulses(error, pulses.positions, pulses.amplitudes, pulses.states, responses, centre, reach)
            pulses = replace(pulses, positions=moved[0], amplitudes=moved[1])
        found.append(pulses)
    return found, total, samples


@dataclass
class Loop:
    residuals: Sequence[Features]  # each with "residual", (frames, shift) in single precision
    training: list[Pulses]
    held_out: list[Pulses]
    states: int
    schedule: LoopSchedule
    map: MapFunction

    def __post_init__(self) -> None:
        inverse = np.zeros((self.states, self.schedule.unvoiced_order + 1), np.float32)
        inverse[:, 0] = 1
        self.filters = Filters(np.zeros((self.states, self.schedule.voiced_order + 1), np.float32), inverse)
        self.history: list[tuple[float, float | None]] = []  # log-likelihood per sample: training, held out

    def _over(self, utterances: list[Pulses], job: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
        return iter(self.map(partial(job, self.residuals, *arguments), chunks(utterances, _CHUNK)))

    def _sum(self, job: Callable[..., list[Array]], *arguments: Any) -> list[Array]:
        results = self._over(self.training, job, *arguments)
        totals = next(results)
        for parts in results:
            totals = [total + part for total, part in zip(totals, parts, strict=True)]
        return totals

    def _fix_scale(self) -> None:
        """Amplitudes and filters share a scale. Choose it so that the pulses have unit power, as in synthesis."""
        states = np.concatenate([pulses.states for pulses in self.training])
        power = np.concatenate([pulses.amplitudes**2 / pulses.periods for pulses in self.training])
        scale = np.sqrt(
            (np.bincount(states, power, self.states) + 1e-9) / (np.bincount(states, None, self.states) + 1e-9)
        )
        scale = scale.astype(np.float32)
        for group in (self.training, self.held_out):
            group[:] = [replace(pulses, amplitudes=pulses.amplitudes / scale[pulses.states]) for pulses in group]
        self.filters = replace(self.filters, voiced=self.filters.voiced * scale[:, None])

    def update_voiced(self) -> float:
        """Returns the filters' variation, relative to their energy."""
        gradient, correlation = self._sum(normal_equations, self.filters)
        rows, direction = toeplitz_rows(correlation, self.filters.inverse, gradient.shape[1]), np.zeros_like(gradient)
        rows[:, 0] *= 1.05  # a steady pitch says little about the filter between its harmonics
        for state in np.flatnonzero(correlation[:, 0] > 0):
            direction[state] = solve_toeplitz(rows[state], gradient[state])
        curvature = self._sum(_curvature, replace(self.filters, voiced=direction.astype(np.float32)))[0]
        step = direction * (np.vdot(gradient, direction) / (curvature + 1e-30))
        self.filters = replace(self.filters, voiced=(self.filters.voiced + step).astype(np.float32))
        return float(np.square(step).sum() / (np.square(self.filters.voiced).sum() + 1e-30))

    def update_unvoiced(self) -> None:
        total, weights = self._sum(mean_spectra, self.filters, self.schedule.by_segment)
        # One white frame more, so that a state with no data, or only digital silence, still has a filter.
        lags = fft.irfft((total + 1e-3) / (weights[:, None] + 1e-3))[:, : self.schedule.unvoiced_order + 1]
        predictors, power = levinson(lags)
        self.filters = replace(self.filters, inverse=(predictors / np.sqrt(power)[:, None]).astype(np.float32))

    def _score_and_move(self, name: str, reach: int | None) -> None:
        scores: list[Any] = []
        for group in (self.training, self.held_out):
            results = list(self._over(group, _optimise_pulses, self.filters, reach))
            group[:] = [pulses for found, _, _ in results for pulses in found]
            scores.append(sum(r[1] for r in results) / sum(r[2] for r in results) if results else None)
        self.history.append((scores[0], scores[1]))
        held_out = "" if scores[1] is None else f", held out {scores[1]:.4f}"
        log.info("closed loop, %s: residual log-likelihood %.4f a sample%s", name, scores[0], held_out)

    def run(self) -> Filters:
        self._fix_scale()
        self.update_voiced()
        self.update_unvoiced()
        name = "before the loop"
        for iteration in range(1, self.schedule.iterations + 1):
            self._score_and_move(name, self.schedule.reach)
            self._fix_scale()
            variation = self.update_voiced()
            self.update_unvoiced()
            name = f"iteration {iteration} (filter variation {variation:.2g})"
            if variation < self.schedule.tolerance:
                break
        self._score_and_move(name, None)
        return self.filters
