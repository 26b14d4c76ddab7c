"""Objective scores of one utterance, and their pooling over a test set."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid, frame, periodogram
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.extras import missing_extra
from hts_py.types import Array

_FEWEST_FRAMES = 10  # for a correlation


@dataclass(frozen=True)
class Mean:
    """A sum over `count` items, so that utterances pool by their length.

    `root` marks a sum of squares, and `geometric` a sum of logarithms. Sentences that were joined and scored as one
    name the same `window`, and share one item between them.
    """

    total: float
    count: float
    root: bool = False
    geometric: bool = False
    window: str = ""

    @classmethod
    def of(cls, values: Array | Sequence[float], *, root: bool = False) -> "Mean":
        return cls(float(np.sum(np.square(values) if root else values)), len(values), root)

    @property
    def value(self) -> float | None:
        if not self.count:
            return None
        mean = self.total / self.count
        return float(np.exp(mean)) if self.geometric else mean ** (0.5 if self.root else 1)

    def as_json(self) -> dict[str, float | str | None]:
        """A sentence's entry in metrics.json."""
        entry: dict[str, float | str | None] = {"value": self.value, "count": self.count}
        if self.geometric:
            entry["geometric"] = True
        if self.window:
            entry["window"] = self.window
        return entry


def pool(means: Sequence[Mean]) -> Mean:
    total, count = sum(mean.total for mean in means), sum(mean.count for mean in means)
    return Mean(total, count, any(mean.root for mean in means), any(mean.geometric for mean in means))


def mel_cepstral_distortion(recorded: Array, generated: Array) -> Mean:
    """In dB, without c0."""
    return Mean.of(10 / np.log(10) * np.sqrt(2) * np.linalg.norm(recorded[:, 1:] - generated[:, 1:], axis=1))


def global_variance_ratio(recorded: Array, generated: Array) -> Mean:
    """The geometric mean over coefficients of generated over recorded variance, without c0."""
    if len(recorded) < 2:
        return Mean.of([])
    ratios = (generated[:, 1:].var(axis=0) + 1e-12) / (recorded[:, 1:].var(axis=0) + 1e-12)
    return Mean.of([np.exp(np.log(ratios).mean())])


def common_cepstra(samples: Array, speech: Array, grid: Grid) -> Array:
    """One analysis of audio at `RATE`, for comparing systems whose own features differ. `speech` is on `grid`."""
    analysis = Analysis(Grid(RATE, 80, 0.42), 400, 24, (60.0, 500.0), envelope="world")
    cepstra = analysis.spectrum(samples * (16384 / (np.abs(samples).max() + 1e-9)), analysis.f0(samples))
    owners = ((np.arange(len(cepstra)) + 0.5) * analysis.grid.seconds / grid.seconds).astype(np.int64)
    return cepstra[speech[np.minimum(owners, len(speech) - 1)]]


def f0_error(recorded: Array, generated: Array) -> Mean:
    """In Hz, over frames that are voiced in both."""
    return Mean.of((recorded - generated)[(recorded > 0) & (generated > 0)], root=True)


def correlation(first: Array, second: Array) -> Mean:
    """Pearson's, weighted by its frames when sentences are pooled. Empty where it is undefined."""
    if len(first) < _FEWEST_FRAMES or not (np.ptp(first) and np.ptp(second)):
        return Mean.of([])
    return Mean(float(np.corrcoef(first, second)[0, 1]) * len(first), len(first))


def f0_correlation(recorded: Array, generated: Array) -> Mean:
    """Of log F0 within one sentence, over frames that are voiced in both."""
    both = (recorded > 0) & (generated > 0)
    return correlation(np.log(recorded[both]), np.log(generated[both]))


def voicing_error(recorded: Array, generated: Array) -> Mean:
    return Mean.of((recorded > 0) != (generated > 0))


def log_spectral_distance(recorded: Array, synthesized: Array, speech: Array, grid: Grid) -> Mean:
    """The RMS difference in dB of 25 ms periodograms over `speech` frames, after matching the overall level."""
    if not speech.any():
        return Mean.of([])
    spectra = []
    for samples in (recorded, synthesized):
        power = periodogram(frame(samples, round(0.025 * grid.sample_rate), grid.shift)[: len(speech)][speech])
        # The floor, 80 dB down, keeps empty bands from dominating.
        spectra.append(10 * np.log10(power / (power.mean() + 1e-30) + 1e-8))
    difference = spectra[0] - spectra[1]
    return Mean.of(np.sqrt(((difference - difference.mean()) ** 2).mean(axis=1)))


def wideband_pesq(recorded: Array, synthesized: Array) -> Mean:
    """ITU-T P.862.2, of audio at `RATE`. Empty where it is undefined, and without the pesq extra."""
    if missing_extra("pesq"):
        return Mean.of([])
    from pesq import PesqError, pesq

    # The reference code overruns its buffers on long recordings, so those are scored in pieces.
    pieces = -(-len(recorded) // (15 * RATE))
    scores = []
    for x, y in zip(np.array_split(recorded, pieces), np.array_split(synthesized, pieces), strict=True):
        try:
            scores += [pesq(RATE, x, y, "wb")] if x.any() and y.any() else []
        except (PesqError, ValueError):
            continue  # too short, or no speech in it
    return Mean.of([np.mean(scores)] if scores else [])
