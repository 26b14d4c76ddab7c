"""Mixed excitation in two fixed bands: pulses below the cutoff and noise above it."""

from dataclasses import dataclass

import numpy as np

from hts_py.errors import require
from hts_py.excitation.base import Frames, setting
from hts_py.excitation.pulse_noise import LOW_PASS, PulseNoise
from hts_py.types import Array


@dataclass(frozen=True)
class TwoBand(PulseNoise):
    """The filter is a stream like any other, which is how hts_engine takes it."""

    streams = (LOW_PASS,)
    constant_streams = True

    cutoff_hz: float = setting(4000.0, "Voiced frames have pulses below this frequency, and noise above it.")
    filter_ms: float = setting(4.0, "The length of the low-pass filter.")

    def __post_init__(self) -> None:
        require(self.cutoff_hz >= 200 and 1 <= self.filter_ms <= 10, "cutoff_hz is at least 200, and filter_ms 1 to 10")

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        rate = frames.grid.sample_rate
        half, band = round(self.filter_ms * rate / 2000), min(2 * self.cutoff_hz / rate, 1)
        taps = band * np.sinc(band * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
        return {LOW_PASS: np.tile(taps, (len(frames.f0), 1))}


SOURCE = TwoBand
