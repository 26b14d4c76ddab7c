"""Fundamental frequency by RAPT, on our frame grid."""

import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from hts_py.types import Array

SEARCH_RANGE = (50.0, 600.0)
# RAPT's correlation window starts at the frame's time, so its estimate belongs this much later.
_RAPT_LAG_SECONDS = 0.007


@cache
def _pysptk() -> Any:
    """Import pysptk without pkg_resources, which is slow, is missing from new setuptools, and only finds an example."""
    placeholder = ModuleType("pkg_resources")
    sys.modules.setdefault("pkg_resources", placeholder)
    try:
        import pysptk
    finally:
        if sys.modules["pkg_resources"] is placeholder:
            del sys.modules["pkg_resources"]
    # Whoever does ask for that recording gets the real module.
    vars(placeholder)["__getattr__"] = lambda name: getattr(import_module("pkg_resources"), name)
    return pysptk


def rapt(
    samples: Array, sample_rate: int, shift: int, f0_range: tuple[float, float], voicing_bias: float = 0.0
) -> Array:
    """SPTK's RAPT on its own frame grid: F0 in Hz, 0 where unvoiced and in the last few frames, which it cannot reach.

    `samples` are at 16-bit scale and last at least 0.1 s. Either of two bindings may be installed, and they agree.
    """
    # In pysptk, the dither keeps state after an odd number of samples, and that changes the next call's result.
    even = samples[: len(samples) - len(samples) % 2].astype(np.float32)
    try:
        from pitch_garden_sptk import extract_f0
    except ModuleNotFoundError:
        return _pysptk().rapt(even, sample_rate, shift, *f0_range, voice_bias=voicing_bias).astype(np.float64)
    f0 = np.array(extract_f0(even.astype(np.float64), sample_rate, shift, *f0_range, voicing_bias, "rapt"))
    # This binding fills the frames out of reach with copies of the last estimate, which would count as voiced.
    last = np.flatnonzero(f0 != f0[-1]).max(initial=-1) + 1
    f0[last + 1 :] = 0
    return f0


def track_pitch(
    samples: Array, *, sample_rate: int, shift: int, f0_range: tuple[float, float], voicing_bias: float = 0.0
) -> Array:
    """F0 in Hz for each frame, 0 where unvoiced. A positive `voicing_bias` finds more frames voiced."""
    count = -(-len(samples) // shift)
    peak = np.abs(samples).max(initial=0)
    if peak == 0:
        return np.zeros(count)
    lead = max(round(_RAPT_LAG_SECONDS * sample_rate - shift / 2), 0)
    # RAPT refuses short signals, stops short of the end, and takes an even number of samples.
    tail = sample_rate // 10
    tail += (lead + len(samples) + tail) % 2
    # Its dither has a fixed level, which would drown a quiet take.
    padded = np.pad(samples * (24000 / peak), (lead, tail))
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
