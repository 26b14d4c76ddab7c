"""SPTK's own RAPT, for scores. Others can then reproduce them to the digit, and they owe nothing to our tracker."""

import sys
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from hts_py.types import Array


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


def sptk_rapt(samples: Array, sample_rate: int, shift: int, f0_range: tuple[float, float]) -> Array:
    """F0 in Hz, 0 where unvoiced and in the last few frames, which it cannot reach.

    `samples` are at 16-bit scale and last at least 0.1 s. Either of two bindings may be installed, and they agree.
    """
    # In pysptk, the dither keeps state after an odd number of samples, and that changes the next call's result.
    even = samples[: len(samples) - len(samples) % 2].astype(np.float32)
    try:
        from pitch_garden_sptk import extract_f0
    except ModuleNotFoundError:
        return _pysptk().rapt(even, sample_rate, shift, *f0_range).astype(np.float64)
    f0 = np.array(extract_f0(even.astype(np.float64), sample_rate, shift, *f0_range, 0.0, "rapt"))
    # This binding fills the frames out of reach with copies of the last estimate, which would count as voiced.
    last = np.flatnonzero(f0 != f0[-1]).max(initial=-1) + 1
    f0[last + 1 :] = 0
    return f0
