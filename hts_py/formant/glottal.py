"""Glottal flow derivatives, for synthetic vowels whose formants are known."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.signal import resample_poly

from hts_py.types import Array

_OVERSAMPLING = 8


def liljencrants_fant(phase: Array, *, peak: float = 0.45, closure: float = 0.6, recovery: float = 0.015) -> Array:
    """The LF model (Fant, Liljencrants and Lin, 1985). Times are shares of the period, and the net flow is zero."""
    decay = brentq(lambda e: e * recovery - 1 + np.exp(-e * (1 - closure)), 1.0, 1e6)

    def shape(t: Array, growth: float) -> Array:
        opening = -np.exp(growth * (t - closure)) * np.sin(np.pi * t / peak) / np.sin(np.pi * closure / peak)
        closing = (np.exp(-decay * (1 - closure)) - np.exp(-decay * np.maximum(t - closure, 0))) / (decay * recovery)
        return np.where(t < closure, opening, closing)

    return shape(phase, brentq(lambda growth: shape(np.arange(20000) / 20000, growth).sum(), -20, 100))


def rosenberg(phase: Array, *, opening: float = 0.4, closing: float = 0.16) -> Array:
    """The derivative of Rosenberg's trigonometric pulse (1971), which closes abruptly."""
    rising = np.sin(np.pi * phase / opening) * closing / opening
    return np.where(
        phase < opening, rising, -np.sin(np.pi / 2 * (phase - opening) / closing) * (phase < opening + closing)
    )


def polynomial(phase: Array, *, open_quotient: float = 0.55) -> Array:
    """The derivative of the cubic pulse t^2 (1 - t) (Klatt and Klatt, 1990)."""
    time = phase / open_quotient
    return (2 * time - 3 * time**2) * (time < 1)


SHAPES: dict[str, Callable[[Array], Array]] = {
    "lf": liljencrants_fant,
    "rosenberg": rosenberg,
    "polynomial": polynomial,
}


def glottal_source(shape: str, f0: float, samples: int, sample_rate: int) -> Array:
    """A train of glottal pulses. It is made at a higher rate and filtered down, since the closure would alias."""
    phase = np.arange(samples * _OVERSAMPLING) * f0 / (sample_rate * _OVERSAMPLING) % 1
    return resample_poly(SHAPES[shape](phase), 1, _OVERSAMPLING)
