"""A source with no pulses, so that the voice whispers.

./run.sh --set plugins=[examples/plugins/whisper.py] --set excitation.model=whisper
"""

from dataclasses import dataclass

import numpy as np

from hts_py.excitation.base import Frames, Learned, Source, setting


@dataclass(frozen=True)
class Whisper(Source):
    htsvoice_loss = "its whisper"

    voiced_gain: float = setting(1.0, "The strength of the noise in frames that would have been voiced.")

    def excite(self, frames: Frames, learned: Learned, random: np.random.Generator) -> np.ndarray:
        gain = np.where(frames.voiced_samples, self.voiced_gain, 1.0)
        return gain * random.standard_normal(len(gain))


SOURCE = Whisper
