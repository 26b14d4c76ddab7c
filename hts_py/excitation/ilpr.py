"""Source modelling by the integrated LP residual (Adiga and Prasanna, 2016).

The integrated residual carries the glottal tilt, and so do the voice's mel-cepstra. To apply it once, the pulses are
shaped only by the difference: the residual's mel-cepstra, less those of the residual that the voice's envelope implies.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hts_py.dsp.epochs import excitation_strength
from hts_py.dsp.filters import filter_frames, low_pass_response, taps_from_spectra
from hts_py.dsp.framing import Grid, frame, periodogram
from hts_py.dsp.linear_prediction import integrated_residual, vocal_tract_filters
from hts_py.dsp.warping import log_amplitude, warped_frequencies
from hts_py.errors import require
from hts_py.excitation._levelling import LevelledSource, envelope_power, envelope_taps, harmonic_comb
from hts_py.excitation._pulses import pitch_phase, pulses_for
from hts_py.excitation.base import Frames, Learned, fill_gaps, setting
from hts_py.types import Array

RESIDUAL, STRENGTH = "residual", "strength"
_HEIGHT = "burst_height"
_TRIANGLE_HALF_WIDTH = 0.35  # periods
_LARGEST_CORRECTION = 2.5  # nepers


@dataclass(frozen=True)
class IntegratedResidual(LevelledSource):
    htsvoice_loss = "its residual and excitation-strength streams"
    streams = (RESIDUAL, STRENGTH)

    coefficients: int = setting(20, "The number of mel-cepstral coefficients that describe the residual.")
    max_voiced_hz: float = setting(4000.0, "The top of the harmonic band.")
    harmonics: Literal["band", "peak"] = setting(
        "band",
        "How a harmonic's power is measured: as the mean over a band one F0 wide, or at one FFT bin, which adds a "
        "false tilt.",
    )
    strength: Literal["scale", "shape"] = setting(
        "scale", "Whether the strength of excitation scales the noise, as in the paper, or only sharpens its bursts."
    )

    def __post_init__(self) -> None:
        require(
            1 <= self.coefficients <= 40 and self.max_voiced_hz >= 1000,
            "coefficients is 1 to 40, and max_voiced_hz at least 1000",
        )

    def _basis(self, grid: Grid, bins: int) -> tuple[Array, Array]:
        """Cosines (coefficients + 1, bins) over the harmonic band on the warped axis, and each bin's width."""
        warped = warped_frequencies(bins, grid.alpha)
        edge = np.interp(self.max_voiced_hz, np.linspace(0, grid.sample_rate / 2, bins), warped)
        angle = np.pi * np.minimum(warped / edge, 1)
        return np.cos(np.outer(np.arange(self.coefficients + 1), angle)), np.gradient(angle)

    def _harmonic_cepstra(self, amplitude: Array, f0: Array, grid: Grid) -> Array:
        """Cepstra, without the level, of log amplitude spectra (frames, bins) as they are at the harmonics."""
        bins, rows = amplitude.shape[1], np.arange(len(f0))[:, None]
        basis, widths = self._basis(grid, bins)
        spacing = f0[:, None] / grid.sample_rate * (2 * bins - 2)
        number = np.maximum(np.arange(np.count_nonzero(widths)) / spacing, 1)

        # The power above each bin, summed from the top so that the weak upper harmonics lose no precision.
        above = np.pad(np.cumsum(np.exp(2 * amplitude)[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 2)))

        def power_above(place: Array) -> Array:
            place = np.minimum(place + 0.5, bins)  # bin k covers from k - 0.5 to k + 0.5
            lower = place.astype(np.int64)
            return above[rows, lower] * (1 - place % 1) + above[rows, lower + 1] * (place % 1)

        def at(harmonics: Array) -> Array:
            if self.harmonics == "peak":
                return amplitude[rows, np.minimum(np.round(harmonics * spacing).astype(np.int64), bins - 1)]
            centre = np.minimum(harmonics * spacing, bins - 1 - spacing / 2)
            return np.log((power_above(centre - spacing / 2) - power_above(centre + spacing / 2)) / spacing + 1e-30) / 2

        joined = at(np.floor(number)) * (1 - number % 1) + at(np.floor(number) + 1) * (number % 1)
        root = np.sqrt(widths[: joined.shape[1]])
        return (joined @ (root[:, None] * np.linalg.pinv(basis[:, : len(root)] * root)))[:, 1:]

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        grid, count = frames.grid, len(frames.f0)
        residual, voiced = integrated_residual(samples, grid), np.flatnonzero(frames.f0)
        frames_of_residual = frame(residual, round(0.025 * grid.sample_rate), grid.shift)
        amplitude = np.log(periodogram(frames_of_residual[voiced]) + 1e-4) / 2
        epochs, slopes = excitation_strength(residual, frames.f0, grid)
        strength = np.log(slopes + 1e-6)
        strength -= strength.sum() / max(len(strength), 1)  # the level of a take is not the voice's
        return {
            RESIDUAL: fill_gaps(self._harmonic_cepstra(amplitude, frames.f0[voiced], grid), voiced, count),
            STRENGTH: fill_gaps(strength[:, None], epochs / grid.shift - 0.5, count),
        }

    def _harmonic_taps(self, frames: Frames, power: Array, low_pass: Array) -> Array:
        grid, bins, voiced = frames.grid, len(low_pass), frames.f0 > 0
        f0, envelope = frames.f0[voiced], np.log(power + 1e-30) / 2
        inverse_tract = np.log(np.abs(np.fft.rfft(vocal_tract_filters(power, grid.sample_rate), 2 * bins - 2)))
        missing = frames.features[RESIDUAL][voiced] - self._harmonic_cepstra(envelope + inverse_tract, f0, grid)
        correction = (missing @ self._basis(grid, bins)[0][1:]).clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
        wanted = power * low_pass**2
        given = wanted * harmonic_comb(f0, grid, bins) * np.exp(2 * correction)
        response = np.exp(correction) * self.gains(wanted, given, grid)
        taps = np.zeros((len(voiced), 2 * bins - 2))
        taps[voiced] = taps_from_spectra(response * low_pass)
        return taps

    def _low_pass(self, grid: Grid) -> Array:
        return low_pass_response(self.max_voiced_hz, grid.sample_rate, envelope_taps(grid) // 2 + 1)

    def survey(self, frames: Frames, learned: Learned) -> dict[str, Array]:
        """How tall each frame's bursts of noise are, from the strength of excitation."""
        strength, voiced = frames.features[STRENGTH][:, 0], frames.f0 > 0
        if not voiced.any():
            return {}
        height = np.exp((strength - strength[voiced].mean()).clip(-1.5, 1.5))
        if self.strength == "scale":
            # The envelope has the band's level already, so strength only moves power from weak epochs to strong ones.
            low_pass = self._low_pass(frames.grid)
            amplitude = log_amplitude(frames.mel_cepstra[voiced], frames.grid.alpha, len(low_pass))
            band_power = np.exp(2 * (amplitude - amplitude.max())) @ (1 - low_pass**2)
            height /= np.sqrt(np.average(height[voiced] ** 2, weights=band_power + 1e-300))
        return {_HEIGHT: height}

    def _noise_envelope(self, frames: Frames) -> Array:
        """Eq. 3's w[n]: a triangle at each epoch, as tall as the strength of excitation."""
        height, phase = np.repeat(frames.features[_HEIGHT], frames.grid.shift), pitch_phase(frames)[0]
        triangle = np.maximum(1 - np.abs(phase - np.round(phase)) / _TRIANGLE_HALF_WIDTH, 0)
        if self.strength == "scale":
            return height * (0.5 + triangle) / np.sqrt(0.25 + 5 / 3 * _TRIANGLE_HALF_WIDTH)
        return (0.5 + height * triangle) / np.sqrt(0.25 + _TRIANGLE_HALF_WIDTH * (height + 2 / 3 * height**2))

    def reach(self, frames: Frames, learned: Learned) -> int:
        return envelope_taps(frames.grid) // 2

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        grid, voiced = frames.grid, frames.voiced_samples
        if not voiced.any():
            return noise
        power, low_pass = envelope_power(frames.mel_cepstra[frames.f0 > 0], grid), self._low_pass(grid)
        harmonic = filter_frames(pulses_for(frames), self._harmonic_taps(frames, power, low_pass), shift=grid.shift)
        high_pass = np.tile(taps_from_spectra(np.sqrt(1 - low_pass**2)), (len(frames.f0), 1))
        upper = filter_frames(noise * voiced, high_pass, shift=grid.shift) * self._noise_envelope(frames)
        return harmonic + upper + noise * ~voiced


SOURCE = IntegratedResidual
