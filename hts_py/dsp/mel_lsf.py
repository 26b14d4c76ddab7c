"""Mel line spectral frequencies: mel-generalised cepstra with gamma = -1, as line spectral pairs.

A frame is `[log K, w1, ..., wP]`, for the filter K / A(warped z), with the frequencies in radians on the warped axis.
"""

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.mel_cepstrum import PERIODOGRAM_FLOOR
from hts_py.dsp.mlsa import filter_coefficients
from hts_py.dsp.warping import circle_weights, warped_cosines, warped_frequencies
from hts_py.types import Array

_GRID = 1024
_STEPS_A_FRAME = 4  # frequencies interpolate safely and coefficients do not, so the filter gets small steps


def _unit_circle_roots(symmetric: Array) -> Array:
    """The rising angles (frames, n) of the roots of symmetric polynomials (frames, 2n + 1)."""
    half = symmetric.shape[1] // 2
    series = np.hstack([symmetric[:, half : half + 1] / 2, symmetric[:, half + 1 :]])  # of cosines
    grid, terms = np.linspace(0, np.pi, _GRID + 1), np.arange(half + 1)
    values = series @ np.cos(np.outer(terms, grid))
    crossing = np.signbit(values[:, 1:]) != np.signbit(values[:, :-1])
    simple = (crossing.sum(axis=1) == half) & ~(crossing[:, 1:] & crossing[:, :-1]).any(axis=1)
    rows, cells = np.nonzero(crossing & simple[:, None])
    left, right = values[rows, cells], values[rows, cells + 1]
    angles = np.empty((len(series), half))
    guess = (grid[cells] + left / (left - right) * np.pi / _GRID).reshape(-1, half)
    for _ in range(2):
        phases = guess[:, :, None] * terms
        slope = np.einsum("trk,tk->tr", np.sin(phases), series[simple] * terms)
        guess = guess + (np.einsum("trk,tk->tr", np.cos(phases), series[simple]) / slope).clip(-1e-3, 1e-3)
    angles[simple] = guess
    for row in np.flatnonzero(~simple):  # roots too close for the grid
        angles[row] = np.sort(np.arccos(np.polynomial.chebyshev.chebroots(series[row]).real.clip(-1, 1)))
    return angles


def _divide(polynomials: Array, root: float) -> Array:
    """Divide by 1 - root / z, for a root of 1 or -1."""
    signs = root ** np.arange(polynomials.shape[1])
    return (np.cumsum(polynomials * signs, axis=1) * signs)[:, :-1]


def to_frequencies(polynomials: Array) -> Array:
    """Line spectral frequencies (frames, order) of minimum-phase polynomials [1, a1, ...]."""
    padded = np.pad(polynomials, ((0, 0), (0, 1)))
    total, difference = padded + padded[:, ::-1], _divide(padded - padded[:, ::-1], 1.0)
    if polynomials.shape[1] % 2:
        total = _divide(total, -1.0)
    else:
        difference = _divide(difference, -1.0)
    return np.sort(np.hstack([_unit_circle_roots(total), _unit_circle_roots(difference)]), axis=1)


def _root_products(frequencies: Array, omega: Array) -> list[Array]:
    """Half the sum and difference polynomials at `omega`, less their delay. Products stay accurate at any order."""
    products = [np.ones((len(frequencies), len(omega))) for _ in range(2)]
    axis, roots, factor = 2 * np.cos(omega), 2 * np.cos(frequencies), np.empty_like(products[0])
    for index in range(frequencies.shape[1]):
        products[index % 2] *= np.subtract(axis, roots[:, index : index + 1], out=factor)
    odd = frequencies.shape[1] % 2
    return [products[0] * (0.5 if odd else np.cos(omega / 2)), products[1] * np.sin(omega if odd else omega / 2)]


def to_polynomials(frequencies: Array) -> Array:
    order = frequencies.shape[1]
    omega = np.linspace(0, np.pi, order // 2 + 2)
    real, imaginary = _root_products(frequencies, omega)
    return np.fft.irfft((real + 1j * imaginary) * np.exp(-0.5j * (order + 1) * omega))[:, : order + 1]


def fit_mel_lsf(power: Array, *, order: int, alpha: float) -> Array:
    """The maximum-likelihood fit to periodograms (frames, bins). With gamma = -1 it is a linear problem."""
    bins = power.shape[1]
    lags = (power + PERIODOGRAM_FLOOR) @ (warped_cosines(order + 1, bins, alpha) * circle_weights(bins)).T
    lags[:, 0] *= 1 + 1e-10
    index = np.arange(order + 1)
    at_infinity = (-alpha) ** index  # the filter's first sample is fixed at 1
    solution = np.linalg.solve(lags[:, np.abs(index[:, None] - index)], at_infinity[None, :, None])[:, :, 0]
    log_gain = np.log(solution @ at_infinity) / 2 - np.log(solution[:, 0])
    return np.column_stack([log_gain, to_frequencies(solution / solution[:, :1])])


def log_amplitude(lsf: Array, alpha: float, bins: int = 257) -> Array:
    """Natural-log amplitude spectra, (frames, bins)."""
    real, imaginary = _root_products(lsf[:, 1:].astype(np.float64), warped_frequencies(bins, alpha))
    return lsf[:, :1] - np.log(real * real + imaginary * imaginary + 1e-60) / 2


def _gaps(lsf: Array) -> Array:
    return np.diff(lsf[:, 1:], axis=1, prepend=0, append=np.pi)


def unstable_frames(lsf: Array, least_gap: float) -> Array:
    """Frames whose frequencies are out of order, or closer than `least_gap` radians."""
    return _gaps(lsf).min(axis=1) < least_gap


def stabilise(lsf: Array, least_gap: float) -> Array:
    """Sort each frame's frequencies and push them `least_gap` apart. Stable frames do not change."""
    order = lsf.shape[1] - 1
    room = least_gap * np.arange(1, order + 1)
    slack = (np.sort(lsf[:, 1:], axis=1) - room).clip(0, np.pi - least_gap * (order + 1))
    slack = (np.maximum.accumulate(slack, axis=1) + np.minimum.accumulate(slack[:, ::-1], axis=1)[:, ::-1]) / 2
    return np.column_stack([lsf[:, 0], slack + room])


@kernel(fastmath={"contract"})
def _warped_all_pole(signal: Array, first: float, taps: Array, alpha: float, step: float, state: Array) -> None:
    """Filter in place by 1 / (1 + sum of taps[m] * Phi_(m+1)(z)), with one row of taps every `step` samples.

    `signal` starts `first` samples into those rows. `state` holds the delays, and then the last output.
    """
    for n in range(len(signal)):
        position = min(max((first + n + 0.5) / step - 0.5, 0.0), len(taps) - 1.0)
        before = int(position)
        after, part = min(before + 1, len(taps) - 1), position - before
        old, new, total = (1 - alpha * alpha) * state[-1], 0.0, 0.0
        for m in range(len(state) - 1):
            new = old + alpha * state[m] - alpha * new
            old, state[m] = state[m], new
            total += new * (taps[before, m] + part * (taps[after, m] - taps[before, m]))
        signal[n] = state[-1] = signal[n] - total + 1e-30


class MglsaFilter:
    """Shapes a unit-power excitation by stable mel-LSFs (frames, order + 1). Each call goes on where the last ended."""

    def __init__(self, lsf: Array, *, alpha: float, shift: int) -> None:
        self._lsf, self._alpha, self._step = lsf, alpha, shift / _STEPS_A_FRAME
        self._state, self._done = np.zeros(lsf.shape[1]), 0

    def __call__(self, excitation: Array) -> Array:
        lsf, step, first = self._lsf, self._step, self._done
        self._done += len(excitation)
        last_step = _STEPS_A_FRAME * len(lsf) - 1
        steps = np.arange(np.clip(int(first / step) - 1, 0, last_step), min(int(self._done / step) + 1, last_step) + 1)
        position = ((steps + 0.5) / _STEPS_A_FRAME - 0.5).clip(0, len(lsf) - 1)
        before = position.astype(np.int64)
        fine = lsf[before] + (position - before)[:, None] * (lsf[np.minimum(before + 1, len(lsf) - 1)] - lsf[before])
        coefficients = filter_coefficients(to_polynomials(fine[:, 1:]), self._alpha)
        log_gain = fine[:, 0] - np.log(coefficients[:, 0])
        signal = excitation * np.exp(np.interp(np.arange(first, self._done), (steps + 0.5) * step - 0.5, log_gain))
        taps = coefficients[:, 1:] / coefficients[:, :1]
        _warped_all_pole(signal, first - steps[0] * step, taps, self._alpha, step, self._state)
        return signal
