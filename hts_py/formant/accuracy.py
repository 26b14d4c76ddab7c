"""The paper's Fig. 3: estimation errors on synthetic vowels."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from hts_py.formant.cascade import cascade
from hts_py.formant.glottal import glottal_source
from hts_py.formant.tracks import FRAME, RATE, FormantTracks, analyse_frames, emphasise
from hts_py.types import Array

# F1 to F3 are Peterson and Barney's (1952) means for men. The paper gives none; the rest are those of a 17 cm tube.
VOWELS = {
    "a": (730, 1090, 2440, 3500, 4500, 5500),
    "i": (270, 2290, 3010, 3500, 4500, 5500),
    "u": (300, 870, 2240, 3500, 4500, 5500),
    "e": (530, 1840, 2480, 3500, 4500, 5500),
    "o": (570, 840, 2410, 3500, 4500, 5500),
}
BANDWIDTHS = (60, 90, 120, 175, 250, 300)
PITCHES = tuple(100 * 10 ** (step / 20) for step in range(9))  # 100 to 251.2 Hz


@dataclass(frozen=True)
class Trial:
    vowel: str
    f0: float
    method: str
    shape: str = "lf"
    snr_db: float | None = None

    def samples(self, length: int = RATE // 4) -> Array:
        tracks = FormantTracks(
            np.array([self.f0]), np.array([VOWELS[self.vowel]], float), np.array([BANDWIDTHS], float)
        )
        clean = cascade(glottal_source(self.shape, self.f0, length, RATE), tracks)
        noise = np.random.default_rng(round(self.f0)).standard_normal(length)
        return clean if self.snr_db is None else clean + noise * clean.std() * 10 ** (-self.snr_db / 20)

    def errors(self) -> Array:
        """(2, formants): the natural log of estimated over true frequency and bandwidth, for one steady frame."""
        frame = emphasise(self.samples())[RATE // 8 :][:FRAME]
        found = analyse_frames(self.method, (frame[None], np.array([self.f0])))[0]
        found, truth = np.log(found[:, ~np.isnan(found[0])] + 1e-3), np.log([VOWELS[self.vowel], BANDWIDTHS])
        # Each estimate serves one formant. A formant that is left over is charged to the nearest estimate.
        gaps = (found[0][None] - truth[0][:, None]) ** 2
        partners = gaps.argmin(axis=1)
        rows, columns = linear_sum_assignment(gaps)
        partners[rows] = columns
        return found[:, partners] - truth
