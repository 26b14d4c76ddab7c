"""The mel log spectrum approximation (MLSA) filter (Imai, 1983)."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.warping import cepstral_projection, warped_frequencies
from hts_py.types import Array

# Imai's fifth-order rational approximation of exp. It is stable while the exponent stays under 7.65.
_PADE = (0.4999391, 0.1107098, 0.01369984, 0.0009564853, 0.00003041721)
_SAFE_EXPONENT = 7.0


@kernel(fastmath=True)
def _exponential_filter(signal: Array, taps: Array, alpha: float, shift: int) -> Array:
    """Filter by exp(sum of taps[m] * Phi_(m+1)(z)), with taps interpolated between frame centres."""
    frames, order = taps.shape
    output = np.empty_like(signal)
    # One all-pass chain for each power in the approximation. They are independent within a sample,
    # so running the five side by side hides each one's latency.
    chain = np.zeros((order, 5))
    x0 = x1 = x2 = x3 = x4 = 0.0
    gain = 1 - alpha * alpha
    for n in range(len(signal)):
        position = min(max((n + 0.5) / shift - 0.5, 0.0), frames - 1.0)
        before = int(position)
        after, part = min(before + 1, frames - 1), position - before
        old0, old1, old2, old3, old4 = gain * x0, gain * x1, gain * x2, gain * x3, gain * x4
        new0 = new1 = new2 = new3 = new4 = 0.0
        y0 = y1 = y2 = y3 = y4 = 0.0
        for m in range(order):
            tap = taps[before, m] + part * (taps[after, m] - taps[before, m])
            d0, d1, d2, d3, d4 = chain[m, 0], chain[m, 1], chain[m, 2], chain[m, 3], chain[m, 4]
            new0 = (old0 + alpha * d0) - alpha * new0
            new1 = (old1 + alpha * d1) - alpha * new1
            new2 = (old2 + alpha * d2) - alpha * new2
            new3 = (old3 + alpha * d3) - alpha * new3
            new4 = (old4 + alpha * d4) - alpha * new4
            chain[m, 0], chain[m, 1], chain[m, 2], chain[m, 3], chain[m, 4] = new0, new1, new2, new3, new4
            old0, old1, old2, old3, old4 = d0, d1, d2, d3, d4
            y0, y1, y2, y3, y4 = y0 + tap * new0, y1 + tap * new1, y2 + tap * new2, y3 + tap * new3, y4 + tap * new4
        odd = _PADE[0] * y0 + _PADE[2] * y2 + _PADE[4] * y4
        even = _PADE[1] * y1 + _PADE[3] * y3
        # The tiny offset keeps digital silence from decaying into slow subnormal numbers.
        x0, x1, x2, x3, x4 = signal[n] + odd - even + 1e-30, y0, y1, y2, y3
        output[n] = x0 + odd + even
    return output


def filter_coefficients(mel_cepstra: Array, alpha: float) -> Array:
    coefficients = mel_cepstra.astype(np.float64)
    for m in range(coefficients.shape[1] - 2, -1, -1):
        coefficients[:, m] -= alpha * coefficients[:, m + 1]
    return coefficients


def _largest_exponent(taps: Array, alpha: float) -> float:
    delays = np.exp(-1j * np.outer(np.arange(taps.shape[1] + 1), warped_frequencies(129, alpha)))
    basis = delays[1:] + alpha * delays[:-1]
    return float(np.sqrt(((taps @ basis.real) ** 2 + (taps @ basis.imag) ** 2).max()))


def _sections(coefficients: Array, alpha: float) -> list[Array]:
    """Taps of the cascade: the first coefficient alone, then the rest, each split until it is stable."""
    first, rest = coefficients[:, 1:2], coefficients[:, 1:].copy()
    rest[:, :1] = 0
    sections = []
    for taps in (first, rest):
        parts = int(np.ceil(_largest_exponent(taps, alpha) / _SAFE_EXPONENT))
        sections += [np.ascontiguousarray(taps / max(parts, 1))] * parts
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


def _gain(coefficients: Array, samples: int, shift: int) -> Array:
    centres = (np.arange(len(coefficients)) + 0.5) * shift - 0.5
    return np.exp(np.interp(np.arange(samples), centres, coefficients[:, 0]))


def mlsa_filter(excitation: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """Shape a unit-power excitation by mel-cepstra (frames, order + 1)."""
    coefficients = filter_coefficients(mel_cepstra, alpha)
    signal = excitation * _gain(coefficients, len(excitation), shift)
    for taps in _sections(coefficients, alpha):
        signal = _exponential_filter(signal, taps, alpha, shift)
    return signal


def inverse_mlsa_filter(samples: Array, mel_cepstra: Array, *, alpha: float, shift: int) -> Array:
    """The residual: the excitation from which `mlsa_filter` gives these samples."""
    coefficients = filter_coefficients(mel_cepstra, alpha)
    signal = np.ascontiguousarray(samples, np.float64)
    for taps in reversed(_sections(coefficients, alpha)):
        signal = _exponential_filter(signal, -taps, alpha, shift)
    return signal / _gain(coefficients, len(signal), shift)
