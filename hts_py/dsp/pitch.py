"""Fundamental frequency by RAPT, on our frame grid."""

from collections.abc import Iterable

import numpy as np

from hts_py.dsp.rapt import rapt
from hts_py.types import Array

SEARCH_RANGE = (50.0, 600.0)
# RAPT's correlation window starts at the frame's time, so its estimate belongs this much later.
_RAPT_LAG_SECONDS = 0.007


def track_pitch(
    samples: Array, *, sample_rate: int, shift: int, f0_range: tuple[float, float], voicing_bias: float = 0.0
) -> Array:
    """F0 in Hz for each frame, 0 where unvoiced. A positive `voicing_bias` finds more frames voiced."""
    count = -(-len(samples) // shift)
    peak = np.abs(samples).max(initial=0)
    if peak == 0:
        return np.zeros(count)
    lead = max(round(_RAPT_LAG_SECONDS * sample_rate - shift / 2), 0)
    # Its dither has a fixed level, which would drown a quiet take.
    padded = np.pad(samples * (24000 / peak), (lead, 0))
    return rapt(padded, sample_rate, shift, f0_range, voicing_bias)[:count]


def speaker_range(tracks: Iterable[Array]) -> tuple[float, float]:
    """A search range for one speaker, from the quartiles of tracks made with `SEARCH_RANGE`."""
    f0 = np.concatenate(list(tracks))
    if not f0.any():
        return SEARCH_RANGE
    low, high = np.percentile(f0[f0 > 0], [25, 75])
    return float(max(round(0.65 * low), 40)), float(min(round(1.7 * high), 900))


def continuous_f0(f0: Array) -> Array:
    """Straight lines across the unvoiced frames, unless all are unvoiced."""
    voiced = np.flatnonzero(f0)
    return np.interp(np.arange(len(f0)), voiced, f0[voiced]) if len(voiced) else f0


def to_log_f0(f0: Array) -> Array:
    """(frames, 1) log F0, NaN where unvoiced."""
    return np.log(np.where(f0 > 0, f0, np.nan))[:, None]


def to_f0(log_f0: Array) -> Array:
    return np.nan_to_num(np.exp(log_f0[:, 0].astype(np.float64)))
