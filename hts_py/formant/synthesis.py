"""The paper's synthesizer (Fig. 1): stored source waveforms, TD-PSOLA, a formant filter, and recorded consonants."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from hts_py.dsp.epochs import find_epochs
from hts_py.dsp.framing import Grid
from hts_py.dsp.psola import psola
from hts_py.formant.cascade import cascade
from hts_py.formant.tracks import FORMANTS, RATE, SHIFT, FormantTracks, emphasise
from hts_py.types import Array

FADE = RATE // 200


@dataclass(frozen=True)
class Sound:
    """Speech, split into formants and the source that drives them."""

    samples: Array
    tracks: FormantTracks

    @property
    def source(self) -> Array:
        return cascade(self.samples, self.tracks, inverse=True)

    def _per_sample(self, values: Array) -> Array:
        return np.repeat(values, SHIFT)[: len(self.samples)]

    def resynthesize(
        self,
        *,
        shifts: Sequence[float] = (1.0,) * FORMANTS,
        pitch: Array | float = 1.0,
        stretch: float = 1.0,
        filter_of: FormantTracks | None = None,
    ) -> Array:
        """Multiply each formant by its shift, F0 by `pitch` (a number, or one a frame) and the length by `stretch`.

        `filter_of` replaces this sound's own formants. Unvoiced parts stay as recorded.
        """
        source, tracks = self.source, filter_of or self.tracks
        epochs = find_epochs(self.samples, emphasise(source), self.tracks.f0, Grid(RATE, SHIFT, 0.0))[0]
        ratios = self._per_sample(np.broadcast_to(pitch, len(self.tracks.f0)))
        source, recorded = (psola(x, epochs, RATE, pitch=ratios, stretch=stretch) for x in (source, self.samples))
        made = cascade(source, tracks.shifted(shifts))
        # Other formants give another level, so the recording's is restored.
        wanted, got = (uniform_filter1d(x**2, 3 * SHIFT).clip(0) + 1e-6 for x in (recorded, made))
        voiced = self._per_sample(self.tracks.f0 > 0)[
            (np.arange(len(made)) / stretch).astype(np.int64).clip(0, len(self.samples) - 1)
        ]
        share = uniform_filter1d(voiced.astype(np.float64), FADE)
        return share * made * uniform_filter1d(np.sqrt(wanted / got), SHIFT) + (1 - share) * recorded


def join(pieces: Sequence[Array]) -> Array:
    """Concatenate, with each piece's last `FADE` samples fading into the next one's first."""
    output, position = np.zeros(sum(len(piece) + FADE for piece in pieces)), 0
    for piece in pieces:
        index = np.arange(len(piece)) + 0.5
        output[position : position + len(piece)] += piece * (np.minimum(index, index[::-1]) / FADE).clip(0, 1)
        position += max(len(piece) - FADE, 0)
    return output[: position + FADE]
