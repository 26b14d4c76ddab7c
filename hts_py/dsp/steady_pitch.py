"""F0 for synthesis: generous about voicing, and strict about values.

A tracker gives up in creak and at the edges of voiced sounds, and what it does say there is often far off. A voice
learns both faults: the first as bursts of low noise inside words, the second as spikes of pitch.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.dsp import world
from hts_py.dsp.framing import Grid
from hts_py.dsp.pitch import continuous_f0, track_pitch
from hts_py.types import Array

_TRACKING_RATE = 16000  # Hz
_CREAK = 0.55  # times the bottom of the speaker's range
_LOWEST = 35.0  # Hz
_VOICING_BIAS = 0.4
# RAPT voices more consonants in audio that was brought down to 16 kHz. This much less bias an octave undoes that.
_LESS_BIAS = 0.045
_AGREEMENT = 0.05  # in log F0: under a semitone
_SPIKE, _SPIKE_SECONDS = 0.1, 0.075  # this far from the median of this long around it


def for_tracking(samples: Array, grid: Grid) -> tuple[Array, Grid]:
    """The samples at about 16 kHz if their rate is higher, and a grid with the same frames.

    Speech shows its pitch well under 8 kHz, and RAPT's cost grows with the rate.
    """
    shift = -(-_TRACKING_RATE * grid.shift // grid.sample_rate)  # a whole number, so the frames do not drift
    if shift >= grid.shift:
        return samples, grid
    import soxr

    whole_frames = np.pad(samples.astype(np.float32), (0, -len(samples) % grid.shift))
    lower = replace(grid, sample_rate=round(shift / grid.seconds), shift=shift)
    return soxr.resample(whole_frames, grid.shift, shift).astype(np.float64), lower


def _running_median(values: Array, reach: int) -> Array:
    return np.median(sliding_window_view(np.pad(values, reach, "symmetric"), 2 * reach + 1), axis=1)


def _agree(first: Array, second: Array) -> Array:
    return (first > 0) & (np.abs(second - first) < _AGREEMENT * first)


def steady_pitch(samples: Array, grid: Grid, f0_range: tuple[float, float]) -> Array:
    """F0 in Hz for each frame, 0 where unvoiced.

    A frame is voiced if either of two searches says so: the usual one, or one that reaches down to creak. Its value
    stands if both agree and it is no spike, and is otherwise drawn between its neighbours.
    """
    bias = _VOICING_BIAS - _LESS_BIAS * max(np.log2(grid.sample_rate / _TRACKING_RATE), 0)
    samples, grid = for_tracking(samples, grid)
    usual = track_pitch(samples, sample_rate=grid.sample_rate, shift=grid.shift, f0_range=f0_range)
    wide = (max(_CREAK * f0_range[0], min(_LOWEST, f0_range[0])), f0_range[1])
    eager = track_pitch(samples, sample_rate=grid.sample_rate, shift=grid.shift, f0_range=wide, voicing_bias=bias)
    trusted = _agree(usual, eager)
    if trusted.any():
        line = np.log(continuous_f0(usual * trusted))
        trusted &= np.abs(line - _running_median(line, round(_SPIKE_SECONDS / grid.seconds) // 2)) < _SPIKE
    if not trusted.any():
        return usual
    f0 = usual * trusted
    finer = world.refine_f0(samples, f0, grid)
    return continuous_f0(np.where(_agree(f0, finer), finer, f0)) * ((usual > 0) | (eager > 0))
