"""A long recording as coarse features, 100 frames a second, from which its speaker and room are partly removed."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
import soxr
from scipy.fft import dct, rfft
from scipy.ndimage import uniform_filter1d

from hts_py.types import Array

RATE, FRAMES = 16000, 100  # a second
CEPSTRA = 20
_SHIFT, _WINDOW, _FFT = RATE // FRAMES, 400, 512
_BANDS, _LOWEST, _HIGHEST = 32, 80.0, 7600.0
_VOWEL_BANDS = slice(1, 13)  # up to about 1.2 kHz, where breaths and hisses are weak
_DECIBEL = np.log(10) / 10  # of power
_DEEPEST_FLOOR, _WIDEST_SWING, _BAND_FLOOR = 45 * _DECIBEL, 20 * _DECIBEL, 25 * _DECIBEL
_NEARBY = 12  # seconds on each side, over which levels and the mean spectrum are taken


@dataclass(frozen=True)
class CoarseFeatures:
    cepstra: Array  # (frames, CEPSTRA), with about zero mean and unit variance in speech
    height: Array  # (frames,): the level of the vowels' band, from 0 for the room to 1 for a loud vowel
    level: Array  # (frames,): the same for all bands, so that a hiss counts too

    def __len__(self) -> int:
        return len(self.height)

    def in_context(self, frames: Array, cepstra: int, reach: int, terms: int) -> Array:
        """(frames, terms * cepstra): how the first `cepstra` move within `reach` frames, as a cosine series."""
        around = np.clip(frames[:, None] + np.arange(-reach, reach + 1), 0, len(self) - 1)
        return (_series(reach, terms) @ self.cepstra[around, :cepstra]).reshape(len(frames), terms * cepstra)


@cache
def _series(reach: int, terms: int) -> Array:
    """The basis of a cosine series over frames, (terms, 2 * reach + 1), weighted toward the centre."""
    basis = dct(np.eye(2 * reach + 1), axis=0)[:terms] * np.hanning(2 * reach + 3)[1:-1]
    return (basis / np.linalg.norm(basis, axis=1, keepdims=True) / np.sqrt(reach)).astype(np.float32)


@cache
def _filters() -> Array:
    """Triangles on the mel scale, (bins, bands), with a tilt that lifts the highs."""
    hertz = np.fft.rfftfreq(_FFT, 1 / RATE)
    mel, (low, high) = np.log1p(hertz / 700), np.log1p(np.array([_LOWEST, _HIGHEST]) / 700)
    centres, step = np.linspace(low, high, _BANDS + 2, retstep=True)
    triangles = np.maximum(1 - np.abs(mel[:, None] - centres[1:-1]) / step, 0)
    return (triangles * (1 + (hertz[:, None] / 1000) ** 2)).astype(np.float32)


def _log_bands(blocks: Iterable[tuple[Array, int]]) -> Array:
    """(frames, bands). Frame t is centred on the t-th hundredth of a second."""
    margin, window = np.zeros((_WINDOW - _SHIFT) // 2, np.float32), np.hamming(_WINDOW).astype(np.float32)
    parts, waiting, stream = [np.zeros((0, _BANDS), np.float32)], margin, None

    def take(samples: Array) -> Array:
        if len(samples) < _WINDOW:
            return samples
        frames = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[::_SHIFT]
        spectrum = rfft((frames - frames.mean(axis=1, keepdims=True)) * window, _FFT)
        parts.append(np.log((spectrum.real**2 + spectrum.imag**2) @ _filters() + 1e-3))
        return samples[len(frames) * _SHIFT :]

    for samples, rate in blocks:
        stream = stream or soxr.ResampleStream(rate, RATE, 1)
        waiting = take(np.concatenate([waiting, stream.resample_chunk(samples.astype(np.float32))]))
    if stream:
        take(np.concatenate([waiting, stream.resample_chunk(margin[:0], last=True), margin]))
    return np.concatenate(parts)


def _height(level: Array) -> Array:
    seconds = np.arange(0, len(level) + FRAMES, FRAMES)
    nearby = (level[max(at - _NEARBY * FRAMES, 0) : at + _NEARBY * FRAMES] for at in seconds)
    floor, peak = np.transpose([np.percentile(levels, [5, 95]) for levels in nearby])
    peak = np.maximum(peak, np.percentile(peak, 90) - _WIDEST_SWING)  # a long silence has no vowels to go by
    floor = np.clip(floor, peak - _DEEPEST_FLOOR, peak - _DEEPEST_FLOOR / 4)
    floor, peak = (np.interp(np.arange(len(level)), seconds, levels) for levels in (floor, peak))
    return ((level - floor) / (peak - floor)).astype(np.float32)


def analyse(blocks: Iterable[tuple[Array, int]]) -> CoarseFeatures:
    """The features of a recording, given as consecutive blocks of samples at 16-bit scale, each with the rate."""
    bands = _log_bands(blocks)
    if not len(bands):
        return CoarseFeatures(np.zeros((0, CEPSTRA), np.float32), bands[:, 0], bands[:, 0])
    power = uniform_filter1d(np.exp(bands), 3, axis=0).clip(1e-3)
    height, level = _height(np.log(power[:, _VOWEL_BANDS].sum(axis=1))), _height(np.log(power.sum(axis=1)))
    del power
    weight = (height > 0.5).astype(np.float32)[:, None] + 1e-4
    span = 2 * _NEARBY * FRAMES
    bands -= uniform_filter1d(bands * weight, span, axis=0) / uniform_filter1d(weight, span, axis=0)
    # Under this floor all rooms sound alike, and so does digital silence.
    cepstra = dct(np.logaddexp(bands, np.float32(-_BAND_FLOOR), out=bands), norm="ortho")[:, :CEPSTRA]
    spread = np.sqrt((weight * cepstra**2).sum(axis=0, dtype=np.float64) / weight.sum()) + 1e-3
    return CoarseFeatures((cepstra / spread).astype(np.float32), height, level)
