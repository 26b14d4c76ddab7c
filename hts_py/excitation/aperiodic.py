"""STRAIGHT-style mixed excitation, with WORLD's aperiodicity (D4C) standing in for STRAIGHT's."""

from dataclasses import dataclass

import numpy as np

from hts_py.dsp import world
from hts_py.dsp.filters import filter_frames, taps_from_spectra
from hts_py.excitation._levelling import LevelledSource
from hts_py.excitation.base import Frames, Learned, fill_gaps
from hts_py.types import Array

APERIODICITY = "aperiodicity"
_EDGES = np.array([0, 1000, 2000, 4000, 6000, 8000, 12000])  # the Nitech system's five bands, and two for higher rates


def _bins(sample_rate: int) -> int:
    return 64 * -(-sample_rate // 16000) + 1


def _band_count(sample_rate: int) -> int:
    return 5 + int(np.count_nonzero(_EDGES[5:] + 2000 <= sample_rate / 2))


def _band_edges(sample_rate: int, bands: int) -> Array:
    """As shares of the Nyquist frequency. The last band runs up to it, and under 16 kHz all shrink to fit."""
    return np.append(_EDGES[:bands] / max(sample_rate / 2, 8000), 1)


@dataclass(frozen=True)
class Aperiodic(LevelledSource):
    htsvoice_loss = "its aperiodicity stream"
    streams = (APERIODICITY,)

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        """The log of the RMS aperiodicity in each band. D4C is slow and smooth, so it sees every other voiced frame."""
        count = _band_count(frames.grid.sample_rate)
        known, bands = np.flatnonzero(frames.f0)[::2], np.zeros((0, count))
        if len(known):
            shares = world.aperiodicity(samples, frames.f0, frames.grid, known) ** 2
            edges = np.round(_band_edges(frames.grid.sample_rate, count) * shares.shape[1]).astype(np.int64)
            bands = np.log(np.add.reduceat(shares, edges[:-1], axis=1) / np.diff(edges)) / 2
        return {APERIODICITY: fill_gaps(bands, known, len(frames.f0))}

    def reach(self, frames: Frames, learned: Learned) -> int:
        return super().reach(frames, learned) + _bins(frames.grid.sample_rate)

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        grid, edges = frames.grid, _band_edges(frames.grid.sample_rate, frames.features[APERIODICITY].shape[1])
        axis = np.linspace(0, 1, _bins(grid.sample_rate))
        spread = np.array([np.interp(axis, (edges[1:] + edges[:-1]) / 2, row) for row in np.eye(len(edges) - 1)])
        share = np.exp(np.minimum(frames.features[APERIODICITY] @ spread, 0))
        pulses, voiced = self.levelled_pulses(frames), frames.voiced_samples
        periodic = filter_frames(pulses, taps_from_spectra(np.sqrt(1 - share**2)), shift=grid.shift)
        return periodic + filter_frames(noise * voiced, taps_from_spectra(share), shift=grid.shift) + noise * ~voiced


SOURCE = Aperiodic
