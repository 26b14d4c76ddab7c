"""Checking and converting what callers pass to the public API."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hts_py.corpus.audio import Recording, read_native
from hts_py.dsp.framing import FULL_SCALE
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.hmm.windows import Windows
from hts_py.text.labels import Labels, parse_labels
from hts_py.types import Array

FilePath: TypeAlias = str | os.PathLike[str]


def as_array(values: ArrayLike, name: str, axes: Sequence[str], *, infinite: bool = False) -> Array:
    """A copy in double precision, with one dimension for each of `axes`. With `infinite`, -inf is allowed."""
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers. Give one of shape ({', '.join(axes)}).") from None
    if array.ndim != len(axes) or not array.size:
        raise InputError(f"{name} has shape {array.shape}. Give an array of shape ({', '.join(axes)}), not empty.")
    if not (np.isfinite(array) | (infinite & (array < 0))).all():
        raise InputError(f"{name} holds NaN or infinite values. Replace them.")
    return array


def as_samples(audio: FilePath | ArrayLike, sample_rate: int | None) -> tuple[Array, int]:
    """Mono samples at 16-bit scale with no offset, and their rate, from a file or from floats within -1 to 1."""
    if isinstance(audio, str | os.PathLike):
        samples, rate = read_native(Recording(os.fspath(audio), raw_rate=sample_rate))
        if sample_rate not in (None, rate):
            raise InputError(f"{audio}: is at {rate} Hz, not {sample_rate}. Leave out sample_rate.")
        return samples, rate
    if sample_rate is None or not 4000 <= sample_rate <= 384000:
        raise InputError(f"sample_rate is {sample_rate}. With an array of samples, give its rate in Hz.")
    samples = as_array(audio, "audio", ["samples"])
    if np.abs(samples).max() > 16:  # floating-point audio may overshoot, but not by this much
        raise InputError("audio is far outside -1 to 1. Divide 16-bit samples by 32768.")
    return (samples - samples.mean()) * FULL_SCALE, int(sample_rate)


def as_labels(labels: FilePath | Sequence[str]) -> Labels:
    if isinstance(labels, str | os.PathLike):
        return parse_labels(read_text(Path(labels)), str(labels))
    return parse_labels("\n".join(line.rstrip() for line in labels), "labels")


def as_windows(windows: Sequence[Sequence[float]]) -> Windows:
    found = tuple(tuple(as_array(window, "a window", ["coefficients"]).tolist()) for window in windows)
    if not found or found[0] != (1.0,) or any(len(window) % 2 == 0 for window in found):
        raise InputError("windows must each have an odd length, and the first must be [1].")
    return found


def as_layers(
    conf: FilePath | Sequence[FilePath], settings: Mapping[str, Any] | None
) -> tuple[list[str], list[tuple[str, Any]]]:
    """What `--conf` and `--set` would give."""
    confs = [os.fspath(name) for name in ([conf] if isinstance(conf, str | os.PathLike) else conf)]
    return confs, [(key, os.fspath(v) if isinstance(v, os.PathLike) else v) for key, v in (settings or {}).items()]
