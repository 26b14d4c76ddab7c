"""Giving pulses the power that the spectral envelope promises.

Noise meets the whole envelope, but a pulse train meets it only at the harmonics. An envelope fitted to the periodogram
of a high voice has peaks at its lowest harmonics, so there pulses of unit power come out too loud.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from hts_py.dsp.filters import filter_frames, taps_from_spectra
from hts_py.dsp.framing import Grid, next_power_of_two
from hts_py.dsp.warping import log_amplitude
from hts_py.excitation._blocks import BlockSource
from hts_py.excitation._pulses import pulses_for
from hts_py.excitation.base import Frames, Learned, setting
from hts_py.types import Array

BAND_HZ = 500.0  # from one band's centre to the next: wider than a formant, and than the gap between two harmonics
_GAIN_LIMITS = (0.1, 3.0)


def envelope_taps(grid: Grid) -> int:
    """The length of a filter whose response has the bins of `envelope_power`."""
    return next_power_of_two(grid.sample_rate // 32)


def envelope_power(mel_cepstra: Array, grid: Grid) -> Array:
    """Power spectra (frames, bins) that peak at 1, fine enough to place harmonics on."""
    amplitude = log_amplitude(mel_cepstra, grid.alpha, envelope_taps(grid) // 2 + 1)
    return np.exp(2 * (amplitude - amplitude.max(axis=1, keepdims=True)))


def harmonic_comb(f0: Array, grid: Grid, bins: int) -> Array:
    """The power spectra (frames, bins) of unit-power pulse trains: each harmonic holds the power of a band F0 wide."""
    index = np.arange(bins)
    spacing = f0[:, None] / grid.sample_rate * 2 * index[-1]
    distance = np.abs((index + spacing / 2) % spacing - spacing / 2)  # to the nearest harmonic, in bins
    return np.maximum(1 - distance, 0) * spacing * (index > spacing / 2)


def whole_gain(wanted: Array, given: Array) -> Array:
    """(frames, 1) amplitude gains that bring the total of the power spectra `given` to that of `wanted`."""
    return np.sqrt(wanted.sum(axis=1, keepdims=True) / (given.sum(axis=1, keepdims=True) + 1e-30)).clip(*_GAIN_LIMITS)


@cache
def _bands(sample_rate: int, bins: int) -> Array:
    """(bands, bins): overlapping triangles that add up to 1."""
    frequencies, centres = np.linspace(0, sample_rate / 2, bins), np.arange(BAND_HZ / 2, sample_rate / 2, BAND_HZ)
    return np.array([np.interp(frequencies, centres, row) for row in np.eye(len(centres))])


def band_gains(wanted: Array, given: Array, sample_rate: int) -> Array:
    """(frames, bins) smooth amplitude gains that do the same in each band, and so leave alone the bands that are right.

    A gain for each harmonic would go too far: it flattens the formants of a low voice.
    """
    bands = _bands(sample_rate, wanted.shape[1])
    return np.sqrt((wanted @ bands.T + 1e-30) / (given @ bands.T + 1e-30)).clip(*_GAIN_LIMITS) @ bands


@dataclass(frozen=True)
class LevelledSource(BlockSource):
    level_by_band: bool = setting(
        True,
        "Scale the pulses to the envelope's power in each band of 500 Hz. False: use one gain for all frequencies.",
    )

    def reach(self, frames: Frames, learned: Learned) -> int:
        """That of the levelling."""
        return envelope_taps(frames.grid) // 8

    def gains(self, wanted: Array, given: Array, grid: Grid) -> Array:
        return band_gains(wanted, given, grid.sample_rate) if self.level_by_band else whole_gain(wanted, given)

    def levelled_pulses(self, frames: Frames) -> Array:
        """A pulse train that leaves the filter with the envelope's own power."""
        grid, voiced = frames.grid, frames.f0 > 0
        power = envelope_power(frames.mel_cepstra[voiced], grid)
        found = self.gains(power, power * harmonic_comb(frames.f0[voiced], grid, power.shape[1]), grid)
        gains = np.ones((len(voiced), found.shape[1]))
        gains[voiced] = found
        pulses = pulses_for(frames)
        if not self.level_by_band:
            return pulses * np.repeat(gains[:, 0], grid.shift)
        return filter_frames(pulses, taps_from_spectra(gains[:, ::4]), shift=grid.shift)  # smooth gains need few taps
