"""The paper's Fig. 1 as a voice: vowels from formant filters and stored sources, and consonants as they were recorded.

TD-PSOLA cuts a grain around each pitch mark. A vowel's grain is cut from its source, and then rings through the formant
filter of that mark. No filter changes while it rings, so a formant that the analysis loses for a frame cannot click.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from hts_py.dsp.framing import Grid
from hts_py.errors import require
from hts_py.formant.inventory import LONGEST_PERIOD, UNVOICED_SPACING, HalfPhones, Inventory
from hts_py.formant.selection import select_units
from hts_py.formant.tracks import FORMANTS, HIGHEST_SHIFTED, RATE
from hts_py.types import Array

_SIZE = 2048  # samples of a grain with its ringing
_CENTRE = LONGEST_PERIOD + 2 * FORMANTS  # where its mark is, after the history that the inverse filter needs
_LEAST_BANDWIDTH = 40.0  # Hz; a narrower formant would ring past the end of the grain
_GRAINS_AT_ONCE, _TILT_TERMS = 256, 4
_UNCHANGED = (1.0,) * FORMANTS


def inverse_responses(frequencies: Array, bandwidths: Array) -> Array:
    """(grains, bins): the inverse of a cascade of resonators, from (grains, FORMANTS). A frequency of 0 is none."""
    radius = np.exp(-np.pi * np.maximum(bandwidths, _LEAST_BANDWIDTH) / RATE) * (frequencies > 0)
    first, second = -2 * radius * np.cos(2 * np.pi * frequencies / RATE), radius**2
    taps = np.zeros((len(radius), 2 * FORMANTS + 1))
    taps[:, 0] = 1
    for one, two in zip(first.T[:, :, None], second.T[:, :, None], strict=True):
        taps = (taps + one * np.roll(taps, 1, axis=1) + two * np.roll(taps, 2, axis=1)) / (1 + one + two)
    return fft.rfft(taps, _SIZE)


def without_tilt(change: Array) -> Array:
    """A minimum-phase change of filter (grains, bins), less its broadest trends.

    Raising all six formants by a fifth would lift the top of the band by over 30 dB. In a real vocal tract, the
    formants above the band make up for that.
    """
    return change * np.exp(-fft.rfft(2 * fft.irfft(np.log(np.abs(change)))[:, :_TILT_TERMS], _SIZE))


@dataclass(frozen=True)
class _Grains:
    marks: Array  # the number of each one's mark in the inventory
    times: Array  # its place in the output
    gains: Array
    backward: Array  # noise that is used twice running is turned round, so that it does not buzz


@dataclass(frozen=True)
class HybridSynthesizer:
    inventory: Inventory
    formant_factors: tuple[float, ...] = _UNCHANGED  # on the frequencies of F1 to F6
    bandwidth_factors: tuple[float, ...] = _UNCHANGED

    def check(self, grid: Grid) -> None:
        """Raises ValueError if it is damaged."""
        factors = (*self.formant_factors, *self.bandwidth_factors)
        require(len(self.formant_factors) == len(self.bandwidth_factors) == FORMANTS, "its factors are misshapen")
        require(grid.sample_rate == RATE and all(0 < factor < 10 for factor in factors), "its rate or a factor is odd")
        self.inventory.check()

    def _grains(self, wanted: HalfPhones, chosen: Array, f0: Array, grid: Grid) -> _Grains:
        units, marks, periodic = self.inventory.units, self.inventory.marks, self.inventory.periodic
        numbers, times, gains, time = [], [], [], 0.0
        for (start, end), (first, last) in zip(wanted.spans.tolist(), units.spans[chosen].tolist(), strict=True):
            while time < end:
                place = first + (time - start) / (end - start) * (last - first)
                after = min(max(int(marks.searchsorted(place)), 1), len(marks) - 2)
                number = after - int(place - marks[after - 1] < marks[after] - place)
                recorded, wanted_f0 = int(marks[number + 1] - marks[number]), f0[int(time) // grid.shift]
                period = RATE / wanted_f0 if periodic[number] and wanted_f0 else recorded
                numbers.append(number)
                times.append(round(time))
                gains.append((period / recorded) ** 0.5)  # more periods, the same power
                time += period
        heard = np.diff(wanted.spans).ravel() > 0
        level = np.interp(times, wanted.spans.mean(axis=1)[heard], np.exp(wanted.level - units.level[chosen])[heard])
        used = np.array(numbers)
        repeats = np.arange(len(used)) - np.maximum.accumulate(np.arange(len(used)) * (np.diff(used, prepend=-1) != 0))
        is_noise = ~periodic[used] & ~periodic[used - 1]
        return _Grains(used, np.array(times), level * gains, is_noise & (repeats % 2 == 1))

    def _shaped(self, numbers: Array, backward: Array) -> Array:
        """(grains, _SIZE), each with its mark at `_CENTRE`."""
        inventory, offsets = self.inventory, np.arange(2 * _CENTRE) - _CENTRE
        marks = inventory.marks
        before, after = (
            np.abs(marks[(numbers + step).clip(0, len(marks) - 1)] - marks[numbers]).clip(
                UNVOICED_SPACING // 4, LONGEST_PERIOD
            )[:, None]
            for step in (-1, 1)
        )
        windows = np.cos(np.pi / 2 * np.clip(offsets / np.where(offsets < 0, before, after), -1, 1)) ** 2
        places = marks[numbers, None] + np.where(backward[:, None], -offsets, offsets)
        speech = inventory.samples[places.clip(0, len(inventory.samples) - 1)].astype(np.float64)
        grains = np.pad(speech * windows, ((0, 0), (0, _SIZE - len(offsets))))
        if (in_vowel := inventory.formants[numbers, 0, 0] > 0).any():
            frequencies, bandwidths = inventory.formants[numbers[in_vowel]].astype(np.float64).swapaxes(0, 1)
            inverse = inverse_responses(frequencies, bandwidths)
            source = fft.irfft(fft.rfft(speech[in_vowel], _SIZE) * inverse)[:, : len(offsets)] * windows[in_vowel]
            own = fft.rfft(source, _SIZE) / inverse
            moved = frequencies * self.formant_factors
            moved[moved > np.maximum(frequencies, HIGHEST_SHIFTED)] = 0  # at the edge of the band it would whistle
            widths = np.maximum(bandwidths, _LEAST_BANDWIDTH) * self.bandwidth_factors
            made = own * without_tilt(inverse / inverse_responses(moved, widths))
            # Other formants give another level, so the level of the speaker's own is restored.
            made *= np.linalg.norm(own, axis=1, keepdims=True) / (np.linalg.norm(made, axis=1, keepdims=True) + 1e-9)
            grains[in_vowel] = fft.irfft(made)
        return grains

    def __call__(self, phones: Sequence[str], durations: Array, mel_cepstra: Array, f0: Array, grid: Grid) -> Array:
        """Samples at 16-bit scale, with these durations (phones, states), this F0, and the level of these spectra."""
        numbers = {name: number for number, name in enumerate(self.inventory.phone_names)}
        wanted = HalfPhones.of(np.array([numbers.get(name, -1) for name in phones]), durations, mel_cepstra, f0, grid)
        grains = self._grains(wanted, select_units(self.inventory.units, wanted), f0, grid)
        output = np.zeros(len(f0) * grid.shift + _SIZE)
        for first in range(0, len(grains.marks), _GRAINS_AT_ONCE):
            part = slice(first, first + _GRAINS_AT_ONCE)
            shaped = self._shaped(grains.marks[part], grains.backward[part]) * grains.gains[part, None]
            for time, grain in zip(grains.times[part].tolist(), shaped, strict=True):
                output[time : time + _SIZE] += grain
        return output[_CENTRE:][: len(f0) * grid.shift]
