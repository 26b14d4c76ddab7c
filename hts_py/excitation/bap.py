"""RHVoice's mixed excitation, from band aperiodicities in dB (its `BAP` stream).

With b_k the band-pass filters, which add up to an impulse, and a_k the stream, a voiced frame's noise has the weight
w_k = min(10^(a_k / 10), 1) in band k. The pulses go through sum((1 - w_k) b_k), and the noise through sum(w_k b_k).
"""

from dataclasses import dataclass, replace

import numpy as np

from hts_py.dsp import world
from hts_py.dsp.filters import filter_frames
from hts_py.dsp.framing import Grid
from hts_py.excitation._blocks import BlockSource
from hts_py.excitation._pulses import pulses_for
from hts_py.excitation.base import Frames, Learned, fill_gaps
from hts_py.types import Array

BAP = "bap"
FILTERS = "filters"  # in what the source has learned: a voice's own filters (bands, taps), if it came with them
_KAISER_BETA = 5.653  # for a stop band 60 dB down
_REACH_SECONDS = 30 / 16000  # to each side, for a transition 1 kHz wide


def _band_edges(sample_rate: int) -> Array:
    """As shares of the Nyquist frequency: 0, 1 kHz and then every 2 kHz."""
    nyquist = sample_rate / 2
    return np.array([0, 1000, *np.arange(2000, nyquist - 500, 2000), nyquist]) / nyquist


def standard_filters(sample_rate: int) -> Array:
    """(bands, taps): windowed sincs, for a voice that came without its own."""
    edges, reach = _band_edges(sample_rate)[:, None], round(_REACH_SECONDS * sample_rate)
    low_passes = edges * np.sinc(edges * np.arange(-reach, reach + 1))
    return np.diff(low_passes, axis=0) * np.kaiser(2 * reach + 1, _KAISER_BETA)


def band_filters(learned: Learned, sample_rate: int) -> Array:
    return learned[FILTERS] if FILTERS in learned else standard_filters(sample_rate)


def _noise_weights(aperiodicity: Array) -> Array:
    return 10 ** (np.minimum(aperiodicity, 0) / 10)


@dataclass(frozen=True)
class BandAperiodicity(BlockSource):
    htsvoice_loss = "the smoothing of its band aperiodicity, which becomes one low-pass filter for each state"
    streams = (BAP,)

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        """In the standard bands, from WORLD's aperiodicity, so that a band's weight is its noise's amplitude."""
        edges, known = _band_edges(frames.grid.sample_rate), np.flatnonzero(frames.f0)[::2]
        bands = np.zeros((0, len(edges) - 1))
        if len(known):
            shares = world.aperiodicity(samples, frames.f0, frames.grid, known)
            bins = np.round(edges * shares.shape[1]).astype(np.int64)
            bands = 10 * np.log10(np.add.reduceat(shares, bins[:-1], axis=1) / np.diff(bins))
        return {BAP: fill_gaps(bands, known, len(frames.f0))}

    def low_passes(self, means: Array, learned: Learned, grid: Grid) -> Array:
        return (1 - _noise_weights(means)) @ band_filters(learned, grid.sample_rate)

    def _filters(self, frames: Frames, learned: Learned) -> Array:
        filters = band_filters(learned, frames.grid.sample_rate)
        fitting = len(filters) == frames.features[BAP].shape[1]  # or it was analysed in the standard bands
        return filters if fitting else standard_filters(frames.grid.sample_rate)

    def reach(self, frames: Frames, learned: Learned) -> int:
        return self._filters(frames, learned).shape[1] // 2

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        grid, weights, filters = frames.grid, _noise_weights(frames.features[BAP]), self._filters(frames, learned)
        pulses, voiced = pulses_for(replace(frames, zero_mean_pulses=False)), frames.voiced_samples
        periodic = filter_frames(pulses, (1 - weights) @ filters, shift=grid.shift)
        return periodic + filter_frames(noise * voiced, weights @ filters, shift=grid.shift) + noise * ~voiced


SOURCE = BandAperiodicity
