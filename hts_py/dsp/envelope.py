"""The pitch-adaptive envelope of Morise, "CheapTrick, a spectral envelope estimator for high-quality speech synthesis"
(2015), on many frames at once and in single precision.

A window of three periods makes the power spectrum steady in time. Smoothing over two thirds of F0 fills its zeros.
A lifter then takes out the ripple of the harmonics, and gives back the detail that the smoothing took. Mel-cepstra are
linear in that liftered cepstrum, so the envelope itself is never formed.

In the private functions, F0 is in cycles a sample.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.dsp.framing import Grid, next_power_of_two
from hts_py.dsp.mel_cepstrum import PERIODOGRAM_FLOOR
from hts_py.dsp.warping import cepstral_projection
from hts_py.types import Array

_PERIODS = 3
_LOWEST_F0, _UNVOICED_F0 = 55, 500.0  # Hz
_RECOVERY = -0.15  # q1, as WORLD has it today
_SHORTER_FFTS = (1024, 1536, 2048, 3072)  # for higher voices at high rates
_BINS_A_HARMONIC = 6  # what a shorter FFT must leave. The result then moves by about 0.05 dB
_BLOCK_SAMPLES = 1 << 18  # transformed at a time, so that the work stays in cache
_NEGLIGIBLE = 1e-6  # as a cepstral term's share in a mel-cepstral one


def fft_size(sample_rate: int) -> int:
    """An FFT size that has room for the window of a low voice."""
    return next_power_of_two(_PERIODS * sample_rate // _LOWEST_F0)


def _windowed(segments: Array, f0: Array) -> Array:
    """Segments (frames, odd length) under Hann windows of three periods and unit energy, with no mean left."""
    offsets = np.abs(np.arange(segments.shape[1], dtype=np.float32) - segments.shape[1] // 2)
    window = np.cos(offsets * (2 * np.pi / _PERIODS * f0).astype(np.float32)[:, None]) + 1
    window *= offsets <= np.floor(_PERIODS / 2 / f0 + 0.5).astype(np.float32)[:, None]
    window /= np.sqrt(np.einsum("ft,ft->f", window, window))[:, None]
    mean = np.einsum("ft,ft->f", segments, window) / window.sum(axis=1)
    return (segments - mean[:, None]) * window


def _fill_below_f0(power: Array, f0_bins: Array) -> None:
    """Nothing lies under the first harmonic, so add the spectrum there to its own mirror image about F0 / 2."""
    mirrored = f0_bins[:, None] - np.arange(int(f0_bins.max()) + 1)
    below, rows = np.maximum(mirrored, 0).astype(np.int64), np.arange(len(power))[:, None]
    low, high = power[rows, below], power[rows, below + 1]
    power[:, : mirrored.shape[1]] += (low + (high - low) * (mirrored - below)) * (mirrored >= 0)


def _smoothed(power: Array, width: Array) -> Array:
    """Each frame's moving average over its own `width`, in bins and not a whole number.

    Differences of a running sum would be quicker, but in single precision they lose the weak parts of a spectrum.
    """
    reach = int(width.max() / 2 + 0.5)
    padded, bins = np.pad(power, ((0, 0), (reach, reach)), "reflect"), power.shape[1]
    # How much of the bin at each distance lies inside the width.
    covered = np.clip(width[:, None] / 2 + 0.5 - np.arange(reach + 1), 0, 1).astype(np.float32)
    total = power.copy()
    for distance in range(1, reach + 1):
        pair = padded[:, reach - distance :][:, :bins] + padded[:, reach + distance :][:, :bins]
        if covered[:, distance].min() < 1:
            pair *= covered[:, distance, None]
        total += pair
    total /= width.astype(np.float32)[:, None]
    return total


def _lifter(f0: Array, terms: int) -> Array:
    """(frames, terms): sinc(F0 t) to smooth, times q0 + 2 q1 cos(2 pi F0 t) to recover, where q0 + 2 q1 = 1."""
    angle = (np.pi * f0).astype(np.float32)[:, None] * np.arange(terms, dtype=np.float32)
    angle[:, 0] = 1e-9  # sinc(0) is 1
    sine = np.sin(angle)
    return sine / angle * (1 - 4 * _RECOVERY * sine**2)


@cache
def _to_mel_cepstrum(order: int, bins: int, alpha: float) -> Array:
    """(terms, order + 1). A log power spectrum's first cosine-transform terms times this are its mel-cepstrum."""
    from scipy import fft

    # Row n is the mel-cepstrum of a log power spectrum that is the nth cosine. All but the first few hundred vanish.
    weighted = cepstral_projection(order + 1, bins, alpha).copy()
    weighted[[0, -1]] *= 2
    matrix = fft.idct(weighted, 1, axis=0)
    matrix[[0, -1]] /= 2
    largest = np.abs(matrix).max(axis=1)
    return (matrix[: np.flatnonzero(largest > _NEGLIGIBLE * largest[0])[-1] + 1] / 2).astype(np.float32)


def _block_cepstra(segments: Array, f0: Array, size: int, order: int, alpha: float) -> Array:
    """The envelope's mel-cepstra for segments (frames, odd length), by FFTs of this size."""
    from scipy import fft

    power = np.abs(fft.rfft(_windowed(segments, f0), size))
    power *= power
    _fill_below_f0(power, f0 * size)
    power = _smoothed(power, 2 / 3 * f0 * size)
    power += PERIODOGRAM_FLOOR
    to_mel_cepstrum = _to_mel_cepstrum(order, power.shape[1], alpha)
    terms = len(to_mel_cepstrum)
    cepstra = fft.dct(np.log(power, out=power), 1, overwrite_x=True)[:, :terms]
    return (cepstra * _lifter(f0, terms)) @ to_mel_cepstrum


def envelope_cepstra(samples: Array, f0: Array, grid: Grid, order: int) -> Array:
    """The least-squares mel-cepstra (frames, order + 1) of the envelope, which is on the scale of a periodogram.

    `f0` is in Hz for each frame. A frame that is unvoiced, or too low for the FFT, is analysed as if at 500 Hz.
    """
    longest, rate = fft_size(grid.sample_rate), grid.sample_rate
    f0 = np.where(f0 > _PERIODS * rate / (longest - 3), f0, _UNVOICED_F0) / rate
    padded = np.pad(samples.astype(np.float32), (longest, longest + grid.shift), "edge" if len(samples) else "constant")
    sizes = np.array([*(size for size in _SHORTER_FFTS if size < longest), longest])
    wanted = sizes[np.searchsorted(sizes[:-1], _BINS_A_HARMONIC / f0)]
    result = np.empty((len(f0), order + 1), np.float32)
    # Frames of like pitch share a block, so that its windows and its smoothing are no wider than they need be.
    by_pitch = np.argsort(f0, kind="stable")
    for size in sizes:
        alike = by_pitch[wanted[by_pitch] == size]
        for frames in np.split(alike, range(0, len(alike), max(_BLOCK_SAMPLES // size, 1)))[1:]:
            half = int(_PERIODS / 2 / f0[frames[0]] + 0.5)
            centres = longest + frames * grid.shift + (grid.shift + 1) // 2
            segments = sliding_window_view(padded, 2 * half + 1)[centres - half]
            result[frames] = _block_cepstra(segments, f0[frames], int(size), order, grid.alpha)
    return result
