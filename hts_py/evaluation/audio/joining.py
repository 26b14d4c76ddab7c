"""Joining neighbouring files into windows, for the networks that were trained on more than a sentence at a time."""

from collections.abc import Sequence

import numpy as np

from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.predictors import NOISE_FLOOR
from hts_py.types import Array

_GAP = RATE // 3  # samples after each file


def windows(lengths: Sequence[int], seconds: float) -> list[range]:
    """Runs of files, of these lengths in samples, that fit in `seconds`. A longer file is a window by itself."""
    found: list[range] = []
    filled = 0
    for index, length in enumerate(lengths):
        if found and filled + length <= seconds * RATE:
            found[-1] = range(found[-1].start, index + 1)
        else:
            found.append(range(index, index + 1))
            filled = 0
        filled += length + _GAP
    return found


def join(clips: Sequence[Array]) -> Array:
    """Clips from `standardise`, each followed by a pause at the same noise floor."""
    gap = (NOISE_FLOOR * np.random.default_rng(0).standard_normal(_GAP)).astype(np.float32)
    return np.concatenate([part for clip in clips for part in (clip, gap)])
