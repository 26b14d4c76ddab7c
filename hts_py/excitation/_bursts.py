"""Giving the release of a stop its sharp edge back.

An analysis window is about 20 ms long, so the spectrum starts to rise well before the closure opens. Steady noise
through that spectrum swells where the speaker's burst cracks. A recording's residual shows the difference: a hole of
about 10 dB just before each steep rise, and then a spike. Both are put back here, from the spectrum alone.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.dsp.framing import Grid
from hts_py.dsp.warping import warped_cosines
from hts_py.types import Array

_BAND_HZ = (1000, 8000)  # where the level is measured: above the voicing of a closure
_RISE_SECONDS = 0.01  # the level over this long after a frame's start is compared with that before it
_LEAST_RISE = 1.0  # nepers
_CLOSURE_SECONDS, _RELEASE_SECONDS = 0.015, 0.0075  # the closure is held from this long before a rise to this after
_SPIKE_SECONDS = 0.0015  # the spike has the energy of this much noise


@dataclass(frozen=True)
class Bursts:
    """Both have the shape (frames, shift)."""

    gain: Array  # on the excitation
    spikes: Array  # to add to its noise


def _level(mel_cepstra: Array, grid: Grid) -> Array:
    """Each frame's mean log amplitude in the band."""
    frequencies = np.linspace(0, grid.sample_rate / 2, 129)
    in_band = (frequencies >= _BAND_HZ[0]) & (frequencies <= _BAND_HZ[1])
    return mel_cepstra @ warped_cosines(mel_cepstra.shape[1], 129, grid.alpha)[:, in_band].mean(axis=1)


def _steep_rises(level: Array, reach: int) -> Array:
    """The frames at whose start the level rises steeply, and more than at any other within twice `reach` frames."""
    means = np.convolve(np.pad(level, reach, "edge"), np.full(reach, 1 / reach), "valid")
    rise = means[reach : reach + len(level)] - means[: len(level)]
    steepest = sliding_window_view(np.pad(rise, 2 * reach), 4 * reach + 1).argmax(axis=1) == 2 * reach
    return np.flatnonzero(steepest & (rise > _LEAST_RISE))


def find_bursts(mel_cepstra: Array, voiced: Array, grid: Grid) -> Bursts:
    """Wherever the level rises steeply out of an unvoiced frame, hold it down until the release."""
    level, rate, shift = _level(mel_cepstra, grid), grid.sample_rate, grid.shift
    gain, spikes = np.ones(len(level) * shift, np.float32), np.zeros(len(level) * shift, np.float32)
    centres = (np.arange(len(level)) + 0.5) * shift
    for frame in _steep_rises(level, max(round(_RISE_SECONDS / grid.seconds), 1)):
        closure, release = (
            frame * shift - round(_CLOSURE_SECONDS * rate),
            frame * shift + round(_RELEASE_SECONDS * rate),
        )
        if closure < 0 or release >= len(gain) or voiced[frame - 1]:
            continue
        leaked = np.interp(np.arange(closure, release), centres, level)
        gain[closure:release] = np.exp(np.minimum(leaked[0] - leaked, 0))
        if not voiced[frame]:
            spikes[release] = np.sqrt(_SPIKE_SECONDS * rate)
    return Bursts(gain.reshape(-1, shift), spikes.reshape(-1, shift))
