"""Instants of glottal closure, and their strength, by zero-frequency filtering (Murty and Yegnanarayana, 2008)."""

from dataclasses import dataclass

import numpy as np

from hts_py.dsp.framing import Grid, next_power_of_two
from hts_py.types import Array


def zero_frequency_filter(signal: Array, period: float) -> Array:
    """A difference, two zero-frequency resonators and three removals of the local mean, as one finite filter.

    The resonators' output grows as a cubic, which loses all precision on a long file. Each mean removal has a double
    zero at DC that cancels their poles, so the integration is done on the short kernel and not on the signal.
    """
    half = max(round(0.75 * period), 1)
    removal = np.full(2 * half + 1, -1 / (2 * half + 1))
    removal[half] += 1
    kernel = np.cumsum(removal)[:-1]
    kernel = np.convolve(np.convolve(kernel, kernel), kernel)
    size = next_power_of_two(len(signal) + len(kernel))
    return np.fft.irfft(np.fft.rfft(signal, size) * np.fft.rfft(kernel, size), size)[len(kernel) // 2 :][: len(signal)]


def polarity(residual: Array, voiced: Array) -> int:
    """1 if the residual's spikes point up, and -1 if they point down."""
    return -1 if np.sum(residual[voiced] ** 3) < 0 else 1


def _typical_period(f0: Array, grid: Grid) -> float:
    return grid.sample_rate / float(np.median(f0[f0 > 0]))


def _cycle(samples: Array, f0: Array, grid: Grid) -> Array:
    """Complex numbers of size 1 that go round once in each period: the phase of the zero-frequency filtered speech."""
    size = next_power_of_two(len(samples))
    spectrum = np.fft.rfft(zero_frequency_filter(samples, _typical_period(f0, grid)), size)
    cycle = np.fft.ifft(spectrum, size)[: len(samples)]
    return cycle / (np.abs(cycle) + 1e-30)


@dataclass(frozen=True)
class Spikes:
    """Evidence of which way a residual's spikes point, and where in the cycle they fall. Recordings' evidence adds.

    Both depend on the microphone and on the voice, so they are measured and not assumed.
    """

    skew: float = 0.0
    upward: complex = 0j  # the sum of the cycle over the upward spikes, weighted by their size
    downward: complex = 0j

    @classmethod
    def of(cls, samples: Array, residual: Array, f0: Array, grid: Grid) -> "Spikes":
        if not f0.any():
            return cls()
        voiced, cycle = np.repeat(f0 > 0, grid.shift)[: len(samples)], _cycle(samples, f0, grid)
        up, down = (np.clip(x, 0, np.percentile(x, 99.9)) ** 4 * voiced @ cycle for x in (residual, -residual))
        return cls(float(np.sum(residual[voiced] ** 3)), up, down)

    def __add__(self, other: "Spikes") -> "Spikes":
        return Spikes(self.skew + other.skew, self.upward + other.upward, self.downward + other.downward)

    @property
    def sign(self) -> int:
        return -1 if self.skew < 0 else 1

    def marks(self, samples: Array, residual: Array, f0: Array, grid: Grid, *, snap: bool) -> Array:
        """One sample in each voiced period, at the spikes' usual phase. `snap` moves each to the residual's peak."""
        if not f0.any():
            return np.zeros(0, np.int64)
        frequency = np.repeat(f0, grid.shift)[: len(samples)]
        cycle = _cycle(samples, f0, grid) * np.conj(self.upward if self.sign > 0 else self.downward)
        passes_zero = (cycle.imag[:-1] < 0) & (cycle.imag[1:] >= 0) & (cycle.real[1:] > 0)
        marks = np.flatnonzero(passes_zero & (frequency[1:] > 0)) + 1
        if snap:
            marks = _at_peaks(marks, self.sign * residual, grid.sample_rate / frequency[marks] / 4)
            marks = marks[frequency[marks] > 0]
        return marks[np.diff(marks, prepend=-len(samples)) > 0.4 * grid.sample_rate / frequency[marks]]


def _at_peaks(marks: Array, signal: Array, reaches: Array) -> Array:
    """The highest sample within its reach of each mark."""
    widest = int(reaches.max(initial=0))
    offsets = np.arange(-widest, widest + 1)
    nearby = np.clip(marks[:, None] + offsets, 0, len(signal) - 1)
    heights = np.where(np.abs(offsets) <= reaches[:, None], signal[nearby], -np.inf)
    return np.unique(nearby[np.arange(len(marks)), heights.argmax(axis=1)])


def find_epochs(samples: Array, residual: Array, f0: Array, grid: Grid) -> tuple[Array, int]:
    """For a recording on its own: one sample for each voiced period, at the residual's spike, and the polarity."""
    spikes = Spikes.of(samples, residual, f0, grid)
    return spikes.marks(samples, residual, f0, grid, snap=True), spikes.sign


def excitation_strength(source: Array, f0: Array, grid: Grid) -> tuple[Array, Array]:
    """Voiced zero crossings of the zero-frequency filtered source, and its slope there (the ILPR paper's eq. 4)."""
    if not f0.any():
        return np.zeros(0, np.int64), np.zeros(0)
    voiced = np.repeat(f0 > 0, grid.shift)[: len(source)]
    # A glottal flow derivative has its sharp peaks downward.
    filtered = zero_frequency_filter(-polarity(source, voiced) * source, _typical_period(f0, grid))
    crossings = np.flatnonzero((filtered[:-1] < 0) & (filtered[1:] >= 0) & voiced[1:])
    return crossings, filtered[crossings + 1] - filtered[crossings]
