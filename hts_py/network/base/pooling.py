"""Making the speech of many speakers into the examples that one network learns from."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from hts_py.network.objective import Example
from hts_py.text.phonetic import PhoneInContext
from hts_py.types import Array

_PRIOR_FRAMES = 1000  # a speaker's variance is drawn toward the usual one, which counts for this many frames
_LEVEL_STEP = 0.75  # standard deviations of log F0 between two of Chao's five levels


def spoken_frames(example: Example) -> Array:
    """Which frames are not silence."""
    return np.repeat(~example.silent, example.durations.sum(axis=1))


def moments(examples: Sequence[Example], name: str) -> tuple[int, Array, Array]:
    """How many frames of speech have this stream, and their mean and variance."""
    values = np.vstack([example.features[name][spoken_frames(example)] for example in examples])
    values = values[~np.isnan(values[:, 0])]
    if not len(values):
        return 0, np.zeros(values.shape[1]), np.zeros(values.shape[1])
    return len(values), values.mean(axis=0, dtype=np.float64), values.var(axis=0, dtype=np.float64)


def spread_ratio(frames: int, variance: Array, usual: Array | float) -> Array:
    """A speaker's standard deviation, as a multiple of the `usual` one. With few frames it stays near 1."""
    return np.sqrt((frames * variance / np.maximum(usual, 1e-10) + _PRIOR_FRAMES) / (frames + _PRIOR_FRAMES))


def as_average_speaker(speakers: Mapping[int, Sequence[Example]], name: str) -> dict[int, tuple[Array, Array]]:
    """For each speaker, the factors and offsets that give this stream the mean and variance of the average speaker."""
    found = {speaker: moments(examples, name) for speaker, examples in speakers.items()}
    known = [(mean, variance) for frames, mean, variance in found.values() if frames > 1]
    centre, usual = np.mean(known, axis=0) if known else (0.0, 1.0)
    maps = {}
    for speaker, (frames, mean, variance) in found.items():
        factor = 1 / spread_ratio(frames, variance, usual)
        maps[speaker] = factor.astype(np.float32), (centre - factor * mean).astype(np.float32)
    return maps


def with_measured_tones(phones: Sequence[PhoneInContext], lengths: Array, pitch: Array) -> list[PhoneInContext]:
    """Give each syllable the tone that its pitch had. So a base learns to obey tones from languages that have none.

    `lengths` has each phone's frames, and `pitch` (frames,) is standardised log F0, or NaN where there is no voice.
    """
    edges, toned = np.append(0, np.cumsum(lengths)), list(phones)
    starts = [index for index, phone in enumerate(phones) if phone.starts]
    for start, stop in pairwise([*starts, len(phones)]):
        voiced = pitch[edges[start] : edges[stop]]
        if len(voiced := voiced[~np.isnan(voiced)]) >= 3:
            levels = [np.clip(np.rint(3 + np.median(third) / _LEVEL_STEP), 1, 5) for third in np.array_split(voiced, 3)]
            tone = "".join(str(int(level)) for level in levels)
            toned[start:stop] = [phone._replace(tone=tone) for phone in phones[start:stop]]
    return toned
