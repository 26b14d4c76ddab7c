"""Each recording's periodograms, for the waveform model. They are too large to keep, so they are made on demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hts_py.corpus.audio import Recording, read_audio
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import frame, periodogram
from hts_py.dsp.mel_cepstrum import PERIODOGRAM_FLOOR
from hts_py.trajectory.waveform import Spectra
from hts_py.types import Array


@dataclass(frozen=True)
class SpectraReader:
    recordings: Sequence[Recording]
    analysis: Analysis
    weight: float = 1.0
    kept: Mapping[int, slice] = field(default_factory=dict)  # the frames to read, where that is not all
    transform: Array | None = None  # the model's, if its covariances are semi-tied

    def __call__(self, index: int) -> Spectra:
        grid, window = self.analysis.grid, self.analysis.window
        frames = frame(read_audio(self.recordings[index], grid.sample_rate), window, grid.shift)
        power = periodogram(frames[self.kept.get(index, slice(None))])
        to_cepstra = None if self.transform is None else np.linalg.inv(self.transform)
        return Spectra(np.log(power + PERIODOGRAM_FLOOR), grid.alpha, self.weight * window, to_cepstra)
