"""HTS's standard source: pulses where voiced and white noise elsewhere."""

from dataclasses import dataclass

import numpy as np

from hts_py.dsp.filters import filter_frames
from hts_py.excitation._levelling import LevelledSource
from hts_py.excitation._pulses import pulses_for
from hts_py.excitation.base import Frames, Learned, setting
from hts_py.types import Array

LOW_PASS = "low_pass"


@dataclass(frozen=True)
class PulseNoise(LevelledSource):
    """If the voice has hts_engine's low-pass stream, voiced frames are pulses in its pass band and noise above."""

    levelled: bool = setting(
        False, "Scale the pulses to the envelope's power, as `aperiodic`, `ilpr` and `closed_loop` do."
    )

    @property
    def htsvoice_loss(self) -> str:  # type: ignore[override]
        return "its levelled pulses" if self.levelled else ""

    def reach(self, frames: Frames, learned: Learned) -> int:
        taps = frames.features[LOW_PASS].shape[1] if LOW_PASS in frames.features else 0
        return super().reach(frames, learned) + taps // 2

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        pulses = self.levelled_pulses(frames) if self.levelled else pulses_for(frames)
        voiced = frames.voiced_samples
        if LOW_PASS not in frames.features:
            return np.where(voiced, pulses, noise)
        return noise + filter_frames(pulses - noise * voiced, frames.features[LOW_PASS], shift=frames.grid.shift)


SOURCE = PulseNoise
