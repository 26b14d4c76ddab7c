"""The all-pass frequency warping that mel-cepstra are defined on."""

from functools import cache

import numpy as np

from hts_py.types import Array


@cache
def warped_frequencies(bins: int, alpha: float) -> Array:
    """The warped frequency, in radians, of each of `bins` even steps from 0 to pi."""
    omega = np.linspace(0, np.pi, bins)
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


@cache
def warped_cosines(terms: int, bins: int, alpha: float) -> Array:
    """(terms, bins). A mel-cepstrum times this is its log amplitude spectrum."""
    return np.cos(np.outer(np.arange(terms), warped_frequencies(bins, alpha)))


def circle_weights(bins: int) -> Array:
    """Weights that turn a sum over a one-sided spectrum into the mean over the whole circle."""
    weights = np.full(bins, 1 / (bins - 1))
    weights[[0, -1]] /= 2
    return weights


@cache
def cepstral_projection(terms: int, bins: int, alpha: float) -> Array:
    """(bins, terms). A log amplitude spectrum times this is its least-squares mel-cepstrum on the warped axis."""
    slope = (1 - alpha**2) / (1 - 2 * alpha * np.cos(np.linspace(0, np.pi, bins)) + alpha**2)
    projection = warped_cosines(terms, bins, alpha).T * (2 * slope * circle_weights(bins))[:, None]
    projection[:, 0] /= 2
    return projection


def log_energy(amplitude: Array) -> Array:
    """The log of the mean power of natural-log amplitude spectra (frames, bins)."""
    return np.log(np.exp(2 * amplitude) @ circle_weights(amplitude.shape[1]))


def log_amplitude(mel_cepstra: Array, alpha: float, bins: int = 257) -> Array:
    """Natural-log amplitude spectra, (frames, bins)."""
    return mel_cepstra @ warped_cosines(mel_cepstra.shape[-1], bins, alpha)
