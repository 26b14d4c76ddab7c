"""How a voice codes its spectrum and pitch: from samples to features, and from features back to a filter."""

from dataclasses import dataclass

import numpy as np

from hts_py.dsp import mel_lsf, world
from hts_py.dsp.envelope import envelope_cepstra
from hts_py.dsp.framing import Grid, frame, next_power_of_two, periodogram
from hts_py.dsp.mel_cepstrum import PERIODOGRAM_FLOOR, fit_mel_cepstra
from hts_py.dsp.pitch import SEARCH_RANGE, continuous_f0, to_log_f0, track_pitch
from hts_py.dsp.steady_pitch import for_tracking, steady_pitch
from hts_py.dsp.warping import cepstral_projection
from hts_py.types import LOG_F0, SPECTRUM, Array

_BLOCK = 256  # frames at a time, so that the work stays in cache
_ENVELOPE_ORDER = 34
_USUAL_LOW_F0 = 1.35  # times the bottom of the search range, which is set well under the speaker's usual F0


@dataclass(frozen=True)
class Analysis:
    grid: Grid
    window: int  # samples
    order: int
    f0_range: tuple[float, float] = SEARCH_RANGE
    coding: str = "mel_cepstrum"  # or "mel_lsf"
    envelope: str = "stft"  # or "world", or "continuous"
    lsf_gap: float = 0.01  # radians
    pitch: str = "rapt"  # or "steady"
    zero_mean_pulses: bool = False  # so the spectrum needs no notch
    unvoiced_gain_db: float = 0.0

    @property
    def bins(self) -> int:
        return next_power_of_two(self.window) // 2 + 1

    @property
    def is_lsf(self) -> bool:
        return self.coding == "mel_lsf"

    @property
    def cepstral_notch(self) -> Array:
        """The mel-cepstrum of a filter that turns 0 Hz down for this speaker, as far as this order can."""
        return world.zero_frequency_notch(self.order, self.grid, _USUAL_LOW_F0 * self.f0_range[0])

    @property
    def notch(self) -> Array | float:
        """What is added to every frame's mel-cepstrum: `cepstral_notch`, or 0."""
        wanted = self.envelope == "continuous" and not (self.is_lsf or self.zero_mean_pulses)
        return self.cepstral_notch if wanted else 0.0

    def f0(self, samples: Array) -> Array:
        """Each frame's F0 in Hz, and 0 where it is unvoiced."""
        return steady_pitch(samples, self.grid, self.f0_range) if self.pitch == "steady" else self.rough_f0(samples)

    def rough_f0(self, samples: Array) -> Array:
        """Like `f0`, but from a single search, which is enough to find a speaker's range."""
        samples, grid = for_tracking(samples, self.grid) if self.pitch == "steady" else (samples, self.grid)
        return track_pitch(samples, sample_rate=grid.sample_rate, shift=grid.shift, f0_range=self.f0_range)

    def _fit(self, power: Array) -> Array:
        order, alpha = self.order, self.grid.alpha
        if self.is_lsf:
            return mel_lsf.fit_mel_lsf(power, order=order, alpha=alpha)
        if self.envelope == "stft":
            return fit_mel_cepstra(power, order=order, alpha=alpha)
        # It is smooth already, so its log spectrum is fitted directly.
        return np.log(power + PERIODOGRAM_FLOOR) @ cepstral_projection(order + 1, power.shape[1], alpha) / 2

    def _fit_in_blocks(self, samples: Array, f0: Array) -> Array:
        frames = frame(samples, self.window, self.grid.shift)
        result = np.empty((len(frames), self.order + 1), np.float32)
        for start in range(0, len(frames), _BLOCK):
            block = np.arange(start, min(start + _BLOCK, len(frames)))
            if self.envelope == "stft":
                result[block] = self._fit(periodogram(frames[block]))
            else:
                result[block] = self._fit(world.envelope(samples, f0, self.grid, block))
        return result

    def spectrum(self, samples: Array, f0: Array) -> Array:
        """(frames, order + 1), with the log gain first."""
        continuous = self.envelope == "continuous"
        # WORLD analyses unvoiced frames as if at 500 Hz, so its envelope jumps wherever the voicing flickers.
        unvoiced, f0 = f0 == 0, continuous_f0(f0) if continuous else f0
        if continuous and not self.is_lsf:
            result = envelope_cepstra(samples, f0, self.grid, self.order)
        else:
            result = self._fit_in_blocks(samples, f0)
        if self.unvoiced_gain_db:
            result[unvoiced, 0] += self.unvoiced_gain_db * np.log(10) / 20
        result += self.notch
        return result

    def features(self, samples: Array) -> dict[str, Array]:
        """The spectrum (frames, order + 1) and log F0 (frames, 1) of samples at 16-bit scale."""
        f0 = self.f0(samples)
        return {SPECTRUM: self.spectrum(samples, f0), LOG_F0: to_log_f0(f0)}

    def mel_cepstra(self, spectrum: Array) -> Array:
        """Any coding's envelope as mel-cepstra, for the parts that work on those."""
        if not self.is_lsf:
            return spectrum
        amplitude = mel_lsf.log_amplitude(mel_lsf.stabilise(spectrum, self.lsf_gap), self.grid.alpha, 513)
        return amplitude @ cepstral_projection(_ENVELOPE_ORDER + 1, 513, self.grid.alpha)
