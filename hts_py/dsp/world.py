"""WORLD's pitch-adaptive envelope (CheapTrick) and aperiodicity (D4C), on our frame grid."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from hts_py.dsp.envelope import fft_size
from hts_py.dsp.framing import Grid
from hts_py.dsp.warping import warped_cosines, warped_frequencies
from hts_py.types import Array

_LOWEST_D4C_RATE = 16000  # D4C reads up to 7.9 kHz whatever the rate
_NOTCH_DB, _RIPPLE_DB = 25.0, 1.0  # at most


def _pyworld() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # older releases import the deprecated pkg_resources
        import pyworld
    return pyworld


def envelope(samples: Array, f0: Array, grid: Grid, frames: Array | None = None) -> Array:
    """Power spectra (frames, bins) with the harmonics smoothed away, on the scale of a periodogram."""
    frames = np.arange(len(f0)) if frames is None else frames
    size = fft_size(grid.sample_rate)
    if not len(frames):
        return np.zeros((0, size // 2 + 1))
    times = (frames + 0.5) * grid.seconds
    return _pyworld().cheaptrick(np.ascontiguousarray(samples), f0[frames], times, grid.sample_rate, fft_size=size)


def refine_f0(samples: Array, f0: Array, grid: Grid) -> Array:
    """Each voiced frame's F0 again, from the instantaneous frequencies of its harmonics (StoneMask)."""
    times = (np.arange(len(f0)) + 0.5) * grid.seconds
    return _pyworld().stonemask(np.ascontiguousarray(samples, np.float64), f0, times, grid.sample_rate)


@cache
def zero_frequency_notch(order: int, grid: Grid, lowest_f0: float) -> Array:
    """The mel-cepstrum of a filter that turns 0 Hz down as far as this order can, and leaves the harmonics alone.

    The envelope is as high at 0 Hz as at the first harmonic, so it would pass a pulse train's mean as a thump.
    """
    bins = fft_size(grid.sample_rate) // 2 + 1
    harmonic = np.linspace(0, grid.sample_rate / 2, bins) >= lowest_f0
    basis = warped_cosines(order + 1, bins, grid.alpha)[:, harmonic]
    widths = np.gradient(warped_frequencies(bins, grid.alpha))[harmonic]
    # Of all log spectra with a given value at 0 Hz, this has the least energy among the harmonics.
    shape = np.linalg.solve((basis * widths) @ basis.T + 0.01 * np.eye(order + 1), np.ones(order + 1))
    return -shape * min(_NOTCH_DB / shape.sum(), _RIPPLE_DB / np.abs(shape @ basis).max()) * np.log(10) / 20


def aperiodicity(samples: Array, f0: Array, grid: Grid, frames: Array) -> Array:
    """The noise's share of the amplitude in the given voiced frames, (frames, bins)."""
    factor = -(-_LOWEST_D4C_RATE // grid.sample_rate)
    if factor > 1:
        samples = np.fft.irfft(np.fft.rfft(samples), factor * len(samples))
    rate, times = factor * grid.sample_rate, (frames + 0.5) * grid.seconds
    shares = _pyworld().d4c(np.ascontiguousarray(samples), f0[frames], times, rate, threshold=0.0, fft_size=1024)
    return np.nan_to_num(shares[:, : 512 // factor + 1], nan=1.0).clip(1e-3, 1)
