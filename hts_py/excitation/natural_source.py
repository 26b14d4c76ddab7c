"""Glottal pulses, breath noise that differs between sounds, and sharp bursts. docs/methods/natural-source.md has the
reason for each part.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hts_py.dsp.band_noise import band_weights, noise_shares
from hts_py.dsp.filters import filter_and_add, low_pass_response, spectral_filter_size
from hts_py.dsp.framing import Grid
from hts_py.dsp.mlsa import inverse_mlsa_filter
from hts_py.dsp.pitch import continuous_f0
from hts_py.errors import require
from hts_py.excitation._blocks import BlockSource
from hts_py.excitation._bursts import find_bursts
from hts_py.excitation._pulses import pitch_phase, pulses_for
from hts_py.excitation.base import Frames, Learned, fill_gaps, setting
from hts_py.types import Array

NOISE = "noise"
_VOICED, _GAIN, _SPIKES = "voiced", "burst_gain", "burst_spikes"
_REACH_SECONDS = 0.0049  # of the filters, to each side
_CLEAN_HZ = 1000.0  # below this, the noise in voiced frames fades away
_ALL_NOISE_HZ = (7000.0, 9000.0)  # between these the last harmonics fade away
_TAIL_HZ = 400.0  # voicing dies away below this
_EVEN_SECONDS = 0.0015  # the noise has the same power over every span this long
# How deeply the noise follows the glottal cycle, at two values of F0. In a low voice it comes in separate puffs.
_PUFF_F0_HZ, _PUFF_DEPTH = (120.0, 200.0), (0.9, 0.2)
_EXPORTED_FILTER_SECONDS = 0.004


def _filter_size(grid: Grid) -> int:
    return spectral_filter_size(grid.shift, round(_REACH_SECONDS * grid.sample_rate))


def _even(noise: Array, sample_rate: int) -> Array:
    """White noise without its chance swells and dips."""
    length = 2 * round(_EVEN_SECONDS * sample_rate / 2) + 1
    energy = np.cumsum(np.pad(noise**2, (length // 2 + 1, length // 2), constant_values=1))
    return noise / np.sqrt((energy[length:] - energy[:-length]) / length)


@dataclass(frozen=True)
class NaturalSource(BlockSource):
    htsvoice_substitute = "pulses below one cutoff for each state, and noise above it, in place of the natural source"
    streams = (NOISE,)

    bursts: bool = setting(True, "Keep a closure quiet until its release, and start the burst with a spike.")
    glottal_hz: float = setting(
        150.0, "The corner of the all-pass filter that gives pulses their slow opening. 0: none."
    )
    noise_exponent: float = setting(
        2.0, "A band's measured share of noise is raised to this power. Lower is breathier."
    )
    rumble_hz: float = setting(150.0, "Unvoiced noise fades away below this frequency. 0: it does not.")
    voicing_tail_ms: float = setting(10.0, "How long the lowest harmonics go on after a voiced sound.")

    def __post_init__(self) -> None:
        require(self.glottal_hz == 0 or 100 <= self.glottal_hz <= 1000, "glottal_hz is 0, or 100 to 1000")
        require(self.rumble_hz == 0 or 100 <= self.rumble_hz <= 1000, "rumble_hz is 0, or 100 to 1000")
        require(0.25 <= self.noise_exponent <= 8, "noise_exponent is 0.25 to 8")
        require(0 <= self.voicing_tail_ms <= 50, "voicing_tail_ms is 0 to 50")

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        """The log of the noise's share of each band's power. It moves slowly, so every other voiced frame will do."""
        grid, known = frames.grid, np.flatnonzero(frames.f0)[::2]
        residual = inverse_mlsa_filter(samples, frames.envelope, alpha=grid.alpha, shift=grid.shift)
        # The filter rings on into digital silence.
        shares = noise_shares(residual.clip(-100, 100), frames.f0, grid, known)
        return {NOISE: fill_gaps(np.log(shares), known, len(frames.f0))}

    def _breath(self, log_shares: Array, frequencies: Array) -> Array:
        """The noise's amplitude response in voiced frames, (frames, bins)."""
        bands = band_weights(len(frequencies), float(frequencies[1]))
        harmonic = np.interp(frequencies, _ALL_NOISE_HZ, [1, 0]).astype(np.float32)
        log_amplitude = np.minimum(log_shares, 0).astype(np.float32) @ (bands * harmonic * (self.noise_exponent / 2))
        return np.exp(log_amplitude) * np.minimum(frequencies / _CLEAN_HZ, 1) ** 2

    def _glottal_phase(self, frequencies: Array, sample_rate: int) -> Array | float:
        """A first-order all-pass filter that runs backward in time, as the glottis opens before it snaps shut."""
        if not self.glottal_hz:
            return 1.0
        advance = np.exp(2j * np.pi * frequencies / sample_rate)
        pole = np.exp(-2 * np.pi * self.glottal_hz / sample_rate)
        return ((pole - advance) / (1 - pole * advance)).astype(np.complex64)

    def low_passes(self, means: Array, learned: Learned, grid: Grid) -> Array:
        """Each cuts off where the breath first has half of the power."""
        frequencies = np.linspace(0, grid.sample_rate / 2, 257, dtype=np.float32)
        harmonic = np.cumprod(self._breath(means, frequencies) ** 2 < 0.5, axis=1)
        band, half = harmonic.mean(axis=1, keepdims=True), round(_EXPORTED_FILTER_SECONDS * grid.sample_rate / 2)
        return band * np.sinc(band * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)

    def reach(self, frames: Frames, learned: Learned) -> int:
        return round(_EVEN_SECONDS * frames.grid.sample_rate) + _filter_size(frames.grid) // 2 + frames.grid.shift // 2

    def stream(
        self, frames: Frames, learned: Learned, random: np.random.Generator, ends: Sequence[int]
    ) -> Iterator[Array]:
        """Each voiced run gets its tail first, so that the pulses run on into it in phase."""
        voiced, features = frames.f0 > 0, dict(frames.features)
        features[_VOICED] = voiced
        if self.bursts:
            bursts = find_bursts(frames.mel_cepstra, voiced, frames.grid)
            features |= {_GAIN: bursts.gain, _SPIKES: bursts.spikes}
        tail = np.ones(round(self.voicing_tail_ms / 1000 / frames.grid.seconds) + 1)
        f0 = continuous_f0(frames.f0) * (np.convolve(voiced, tail)[: len(voiced)] > 0)
        return super().stream(replace(frames, f0=f0, features=features), learned, random, ends)

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        grid, size, voiced = frames.grid, _filter_size(frames.grid), frames.features[_VOICED]
        frequencies = np.fft.rfftfreq(size, 1 / grid.sample_rate).astype(np.float32)
        # The envelope is as high at 0 Hz as at the first harmonic, so white noise through it would rumble and pop.
        unvoiced = (frequencies**2 + 1e-6) / (frequencies**2 + 1e-6 + self.rumble_hz**2)
        tail = np.sqrt(1 - low_pass_response(_TAIL_HZ, grid.sample_rate, len(frequencies), transition=600) ** 2)
        noise_response = np.tile(unvoiced, (len(voiced), 1))
        noise_response[frames.f0 > 0] = tail
        noise_response[voiced] = self._breath(frames.features[NOISE][voiced], frequencies)
        pulse_response = np.sqrt(1 - noise_response**2) * self._glottal_phase(frequencies, grid.sample_rate)

        depth = (np.interp(frames.f0, _PUFF_F0_HZ, _PUFF_DEPTH) * voiced).astype(np.float32)[:, None]
        cycle = np.cos((2 * np.pi * (pitch_phase(frames)[0] % 1)).astype(np.float32)).reshape(-1, grid.shift)
        noise = _even(noise, grid.sample_rate).reshape(cycle.shape) * (1 + depth * cycle) / np.sqrt(1 + depth**2 / 2)
        if self.bursts:
            noise += frames.features[_SPIKES]
        pulses = pulses_for(frames).reshape(cycle.shape)
        excitation = filter_and_add([(pulses, pulse_response), (noise, noise_response)], size)
        return excitation * frames.features[_GAIN].ravel() if self.bursts else excitation


SOURCE = NaturalSource
