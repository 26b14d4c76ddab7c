"""The mel log spectrum approximation (MLSA) filter (Imai, 1983)."""

from functools import cache

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.lanes import WIDTH, add_scaled, lane, load, push, store, zeros
from hts_py.dsp.warping import cepstral_projection, warped_frequencies
from hts_py.types import Array

# Imai's fifth-order rational approximation of exp. It is stable while the exponent stays under 7.65.
_PADE = (0.4999391, 0.1107098, 0.01369984, 0.0009564853, 0.00003041721)
_SAFE_EXPONENT = 7.0


@kernel(fastmath=True)
def _exponential_filter(signal: Array, first: int, taps: Array, alpha: float, shift: int, state: Array) -> None:
    """Filter in place by exp(sum of taps[m] * Phi_(m+1)(z)), with taps interpolated between frame centres.

    `signal` starts at sample `first` of the utterance, and there is an even number of taps. Each power in the
    approximation has an all-pass chain of its own. They are independent within a sample, so each takes one lane.
    `state` (taps + 1, WIDTH) holds their delays and then their next inputs.
    """
    frames, order = taps.shape
    now, inputs = np.empty(order), load(state, order)
    for n in range(len(signal)):
        position = min(max((first + n + 0.5) / shift - 0.5, 0.0), frames - 1.0)
        before = int(position)
        after, part = min(before + 1, frames - 1), position - before
        for m in range(order):
            now[m] = taps[before, m] + part * (taps[after, m] - taps[before, m])
        old, new = add_scaled(zeros(), 1 - alpha * alpha, inputs), zeros()
        sum1 = sum2 = zeros()
        # A delay becomes (the old one before it + alpha * itself) - alpha * the new one before it.
        # Two are done at once, so that each waits only for the pair before.
        for m in range(0, order, 2):
            delay1, delay2 = load(state, m), load(state, m + 1)
            known1, known2 = add_scaled(old, alpha, delay1), add_scaled(delay1, alpha, delay2)
            new1 = add_scaled(known1, -alpha, new)
            old, new = delay2, add_scaled(add_scaled(known2, -alpha, known1), alpha * alpha, new)
            store(state, m, new1)
            store(state, m + 1, new)
            sum1, sum2 = add_scaled(sum1, now[m], new1), add_scaled(sum2, now[m + 1], new)
        powers = add_scaled(sum1, 1.0, sum2)
        odd = _PADE[0] * lane(powers, 0) + _PADE[2] * lane(powers, 2) + _PADE[4] * lane(powers, 4)
        even = _PADE[1] * lane(powers, 1) + _PADE[3] * lane(powers, 3)
        # The tiny offset keeps digital silence from decaying into slow subnormal numbers.
        fed_back = signal[n] + odd - even + 1e-30
        inputs, signal[n] = push(fed_back, powers), fed_back + odd + even
    store(state, order, inputs)


def _new_state(taps: Array) -> Array:
    """Zeros, with each row on one cache line."""
    room = np.zeros((taps.shape[1] + 2) * WIDTH)
    start = -room.ctypes.data % (WIDTH * room.itemsize) // room.itemsize
    return room[start : start + len(room) - WIDTH].reshape(-1, WIDTH)


def filter_coefficients(mel_cepstra: Array, alpha: float) -> Array:
    coefficients = mel_cepstra.astype(np.float64)
    for m in range(coefficients.shape[1] - 2, -1, -1):
        coefficients[:, m] -= alpha * coefficients[:, m + 1]
    return coefficients


@cache
def _responses(order: int, alpha: float) -> tuple[Array, Array]:
    """The real and imaginary parts of each Phi_m on the unit circle, (order, bins)."""
    delays = np.exp(-1j * np.outer(np.arange(order + 1), warped_frequencies(129, alpha)))
    basis = delays[1:] + alpha * delays[:-1]
    return basis.real.copy(), basis.imag.copy()


def _largest_exponent(taps: Array, alpha: float) -> float:
    if taps.shape[1] == 1:  # which peaks at one end of the band
        return float(np.abs(taps).max() * (1 + abs(alpha)))
    real, imaginary = (np.square(values := taps @ part, out=values) for part in _responses(taps.shape[1], alpha))
    return float(np.sqrt(np.add(real, imaginary, out=real).max()))


def _sections(coefficients: Array, alpha: float) -> list[Array]:
    """Taps of the cascade: the first coefficient alone, then the rest, each split until it is stable."""
    first, rest = coefficients[:, 1:2], coefficients[:, 1:].copy()
    rest[:, :1] = 0
    sections = []
    for taps in (first, rest):
        parts = int(np.ceil(_largest_exponent(taps, alpha) / _SAFE_EXPONENT))
        even = np.zeros((len(taps), taps.shape[1] + taps.shape[1] % 2))
        even[:, : taps.shape[1]] = taps / max(parts, 1)
        sections += [even] * parts
    return sections


def stabilising_lifts(means: Array, responses: Array, alpha: float) -> Array:
    """What to add to a model's means (leaves, windows, size), so that a filter that never splits a section is stable.

    The first section carries the tilt, which overflows when a high rate leaves the top of the band nearly empty. So
    that top is raised in proportion to the tilt: most in loud vowels, which mask it. The change is linear, so dynamic
    features follow; `responses` holds each window's sum. It is all zeros if nothing is needed.
    """
    size, bins = means.shape[2], 513
    first_section = (1 + alpha) * filter_coefficients(np.eye(size), alpha)[:, 1]  # its exponent at 0 Hz
    tilts = means @ first_section
    if (steepest := tilts[:, 0].max()) <= _SAFE_EXPONENT:
        return np.zeros_like(means)
    shelf = np.interp(np.linspace(0, 1, bins), [1 / 3, 1 / 2], [0, 1]) @ cepstral_projection(size, bins, alpha)
    flat = min(np.percentile(tilts[:, 0], 5), _SAFE_EXPONENT / 2)
    excess = (tilts - flat * responses) * (steepest - _SAFE_EXPONENT) / (steepest - flat)
    return excess[:, :, None] * shelf / -(shelf @ first_section)


def _gain(coefficients: Array, first: int, samples: int, shift: int) -> Array:
    centres = (np.arange(len(coefficients)) + 0.5) * shift - 0.5
    return np.exp(np.interp(np.arange(first, first + samples, dtype=np.float64), centres, coefficients[:, 0]))


class MlsaFilter:
    """Shapes a unit-power excitation by mel-cepstra (frames, order + 1). Each call goes on where the last ended."""

    def __init__(self, mel_cepstra: Array, *, alpha: float, shift: int) -> None:
        self._coefficients, self._alpha, self._shift = filter_coefficients(mel_cepstra, alpha), float(alpha), shift
        self._sections = [(taps, _new_state(taps)) for taps in _sections(self._coefficients, alpha)]
        self._done = 0

    def __call__(self, excitation: Array) -> Array:
        signal = excitation * _gain(self._coefficients, self._done, len(excitation), self._shift)
        for taps, state in self._sections:
            _exponential_filter(signal, self._done, taps, self._alpha, self._shift, state)
        self._done += len(signal)
        return signal


def mlsa_filter(excitation: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """`MlsaFilter`, on a whole utterance."""
    return MlsaFilter(mel_cepstra, alpha=alpha, shift=shift)(excitation)


def inverse_mlsa_filter(samples: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """The residual: the excitation from which `mlsa_filter` gives these samples."""
    coefficients = filter_coefficients(mel_cepstra, alpha)
    signal = np.array(samples, np.float64)
    for taps in reversed(_sections(coefficients, alpha)):
        _exponential_filter(signal, 0, -taps, float(alpha), shift, _new_state(taps))
    return signal / _gain(coefficients, 0, len(signal), shift)
