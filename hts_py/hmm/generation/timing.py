"""Speech that is faster than a frame for each state, and silences of any length.

Generation gives every state at least a frame, which is about three times the normal speed. To go on from there, the
generated tracks are resampled in time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.hmm.generation.durations import predict_durations
from hts_py.types import SPECTRUM, Array, Features


@dataclass(frozen=True)
class Timing:
    generated: Array  # (phones, states): whole frames, at least 1
    wanted: Array  # the frames that each state is to last, which may be a fraction or 0

    @classmethod
    def within(cls, durations: Array, frames: float) -> "Timing":
        """These durations, evenly shortened if they come to more than `frames`."""
        return cls(durations, durations * min(max(int(frames + 0.5), 1) / durations.sum(), 1))

    @classmethod
    def join(cls, parts: Sequence["Timing"]) -> "Timing":
        return cls(np.vstack([part.generated for part in parts]), np.vstack([part.wanted for part in parts]))

    @property
    def spoken(self) -> Array:
        """`wanted` in whole frames, rounded so that no error builds up."""
        ends = np.floor(np.cumsum(self.wanted) + 0.5).astype(np.int64)
        return np.diff(ends, prepend=0).reshape(self.wanted.shape)

    def apply(self, features: Features) -> Features:
        """Stretch the features in time. The spectrum is interpolated; other streams use the nearest frame."""
        if np.array_equal(self.generated, self.wanted):
            return features
        before, after = (np.append(0, np.cumsum(frames)) for frames in (self.generated, self.wanted))
        place = (np.interp(np.arange(self.spoken.sum()) + 0.5, after, before) - 0.5).clip(0, before[-1] - 1)
        low, high, nearest = (rounding(place).astype(np.int64) for rounding in (np.floor, np.ceil, np.round))
        spectrum = features[SPECTRUM]
        moved = {name: values[nearest] for name, values in features.items()}
        return moved | {SPECTRUM: spectrum[low] + (place - low)[:, None] * (spectrum[high] - spectrum[low])}


def predict_timing(mean: Array, variance: Array, speed: float, *, resample: bool = False) -> Timing:
    """From duration Gaussians (phones, states): hts_engine's durations, as far as those can keep the speed.

    With `resample`, fast speech is generated at the normal speed, and shortened evenly afterward.
    """
    durations = predict_durations(mean, variance, speed=min(speed, 1) if resample else speed).reshape(mean.shape)
    return Timing.within(durations, mean.sum() / speed if speed > 1 else durations.sum())
