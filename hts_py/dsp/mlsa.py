"""The mel log spectrum approximation (MLSA) filter (Imai, 1983)."""

from functools import cache

import numpy as np

from hts_py.compiling import NUMBA_INTERNALS_TESTED, kernel
from hts_py.dsp.warping import cepstral_projection, warped_frequencies
from hts_py.errors import InputError
from hts_py.types import Array

if NUMBA_INTERNALS_TESTED:
    from hts_py.dsp.lanes import add_scaled, lane, load, push, store, zeros

# Imai's fifth-order rational approximation of exp. It is stable while the exponent stays under 7.65.
_PADE = (0.4999391, 0.1107098, 0.01369984, 0.0009564853, 0.00003041721)
_SAFE_EXPONENT = 7.0
_MOST_SECTIONS = 100  # speech needs a few, and each costs memory and time
_WIDTH = 8  # of a row of the filter's state: the lanes of one vector


@kernel(fastmath=True, inline="always")
def _interpolate(taps: Array, sample: int, shift: int, now: Array) -> None:
    """Fill `now` with the taps for one sample, which lies between two frame centres."""
    position = min(max((sample + 0.5) / shift - 0.5, 0.0), len(taps) - 1.0)
    before = int(position)
    after, part = min(before + 1, len(taps) - 1), position - before
    for m in range(len(now)):
        now[m] = taps[before, m] + part * (taps[after, m] - taps[before, m])


@kernel(fastmath=True)
def _plain_cascade(
    signal: Array, first: int, taps: Array, spans: Array, alpha: float, shift: int, state: Array
) -> None:
    """Filter in place by one section after another. Each is exp(sum of t[m] * Phi_(m+1)(z)).

    A section's t is a span of the columns of `taps`, of even length, interpolated between frame centres. `signal`
    starts at sample `first` of the utterance. Each power in the approximation has an all-pass chain of its own, in one
    column of `state`, whose rows are a section's inputs and then its delays.
    """
    now = np.empty(taps.shape[1])
    for n in range(len(signal)):
        _interpolate(taps, first + n, shift, now)
        sample, inputs = signal[n], 0
        for section in range(len(spans)):
            start, end = spans[section, 0], spans[section, 1]
            odd = even = 0.0
            for power in range(len(_PADE) - 1, -1, -1):  # downward, since each chain's output is the next one's input
                old, new, total = (1 - alpha * alpha) * state[inputs, power], 0.0, 0.0
                for m in range(start, end):
                    row = inputs + 1 + m - start
                    old, new = state[row, power], old + alpha * (state[row, power] - new)
                    state[row, power] = new
                    total += now[m] * new
                state[inputs, power + 1] = total
                if power % 2:
                    even += _PADE[power] * total
                else:
                    odd += _PADE[power] * total
            # The tiny offset keeps digital silence from decaying into slow subnormal numbers.
            state[inputs, 0] = fed_back = sample + odd - even + 1e-30
            sample, inputs = fed_back + odd + even, inputs + 1 + end - start
        signal[n] = sample


@kernel(fastmath=True)
def _vector_cascade(
    signal: Array, first: int, taps: Array, spans: Array, alpha: float, shift: int, state: Array
) -> None:
    """`_plain_cascade`, but faster. The chains are independent within a sample, so each takes one lane of a vector."""
    now = np.empty(taps.shape[1])
    for n in range(len(signal)):
        _interpolate(taps, first + n, shift, now)
        sample, row = signal[n], 0
        for section in range(len(spans)):
            inputs = row
            old, new = add_scaled(zeros(), 1 - alpha * alpha, load(state, inputs)), zeros()
            sum1 = sum2 = zeros()
            # A delay becomes (the old one before it + alpha * itself) - alpha * the new one before it.
            # Two are done at once, so that each waits only for the pair before.
            for m in range(spans[section, 0], spans[section, 1], 2):
                delay1, delay2 = load(state, row + 1), load(state, row + 2)
                known1, known2 = add_scaled(old, alpha, delay1), add_scaled(delay1, alpha, delay2)
                new1 = add_scaled(known1, -alpha, new)
                old, new = delay2, add_scaled(add_scaled(known2, -alpha, known1), alpha * alpha, new)
                store(state, row + 1, new1)
                store(state, row + 2, new)
                # An unsigned index spares numba its check for a negative one.
                sum1, sum2 = add_scaled(sum1, now[np.uintp(m)], new1), add_scaled(sum2, now[np.uintp(m + 1)], new)
                row += 2
            powers = add_scaled(sum1, 1.0, sum2)
            odd = _PADE[0] * lane(powers, 0) + _PADE[2] * lane(powers, 2) + _PADE[4] * lane(powers, 4)
            even = _PADE[1] * lane(powers, 1) + _PADE[3] * lane(powers, 3)
            fed_back = sample + odd - even + 1e-30
            store(state, inputs, push(fed_back, powers))
            sample, row = fed_back + odd + even, row + 1
        signal[n] = sample


_cascade = _vector_cascade if NUMBA_INTERNALS_TESTED else _plain_cascade


def _new_state(spans: Array) -> Array:
    """Zeros, with each row on one cache line."""
    room = np.zeros((np.diff(spans).sum() + len(spans) + 1) * _WIDTH)
    start = -room.ctypes.data % (_WIDTH * room.itemsize) // room.itemsize
    return room[start : start + len(room) - _WIDTH].reshape(-1, _WIDTH)


def filter_coefficients(mel_cepstra: Array, alpha: float) -> Array:
    coefficients = mel_cepstra.astype(np.float64)
    for m in range(coefficients.shape[1] - 2, -1, -1):
        coefficients[:, m] -= alpha * coefficients[:, m + 1]
    return coefficients


@cache
def _responses(order: int, alpha: float) -> Array:
    """Each Phi_m on the unit circle, (order, 2 * bins): the real parts, and then the imaginary ones."""
    delays = np.exp(-1j * np.outer(np.arange(order + 1), warped_frequencies(129, alpha)))
    basis = delays[1:] + alpha * delays[:-1]
    return np.hstack([basis.real, basis.imag]).astype(np.float32)


def _largest_exponent(taps: Array, alpha: float) -> float:
    values = taps.astype(np.float32) @ _responses(taps.shape[1], alpha)
    real, imaginary = np.split(np.square(values, out=values), 2, axis=1)
    return float(np.sqrt((real + imaginary).max()))


def _sections(coefficients: Array, alpha: float) -> tuple[Array, Array]:
    """Taps and spans for `_cascade`: the first coefficient alone, then the rest, each split until it is stable."""
    order = coefficients.shape[1] - 1
    taps, spans = np.zeros((len(coefficients), 2 + order + order % 2)), []
    taps[:, 0], taps[:, 3 : 2 + order] = coefficients[:, 1], coefficients[:, 2:]
    first = np.abs(taps[:, 0]).max() * (1 + abs(alpha))  # which peaks at one end of the band
    for start, end, exponent in ((0, 2, first), (2, taps.shape[1], _largest_exponent(taps[:, 2:], alpha))):
        if not exponent <= _MOST_SECTIONS * _SAFE_EXPONENT:
            raise InputError("the voice gives spectra that no speech has, so it is damaged. Train or copy it again.")
        parts = int(np.ceil(exponent / _SAFE_EXPONENT))
        taps[:, start:end] /= max(parts, 1)
        spans += [(start, end)] * parts
    return taps, np.array(spans, np.int64).reshape(-1, 2)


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
        self._sections = _sections(self._coefficients, alpha)
        self._state, self._done = _new_state(self._sections[1]), 0

    def __call__(self, excitation: Array) -> Array:
        signal = excitation * _gain(self._coefficients, self._done, len(excitation), self._shift)
        _cascade(signal, self._done, *self._sections, self._alpha, self._shift, self._state)
        self._done += len(signal)
        return signal


def mlsa_filter(excitation: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """`MlsaFilter`, on a whole utterance."""
    return MlsaFilter(mel_cepstra, alpha=alpha, shift=shift)(excitation)


def inverse_mlsa_filter(samples: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """The residual: the excitation from which `mlsa_filter` gives these samples."""
    coefficients = filter_coefficients(mel_cepstra, alpha)
    signal = np.array(samples, np.float64)
    taps, spans = _sections(coefficients, alpha)
    _cascade(signal, 0, -taps, spans[::-1].copy(), float(alpha), shift, _new_state(spans))
    return signal / _gain(coefficients, 0, len(signal), shift)
