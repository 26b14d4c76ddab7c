"""Spectral and pitch differences between a recording and a synthesis of the same sentence, whatever its timing.

The analysis is fixed, and owes nothing to any voice's settings. Every published figure rests on these constants.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from hts_py.dsp.framing import FULL_SCALE
from hts_py.dsp.warping import cepstral_projection
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.sptk import sptk_rapt
from hts_py.evaluation.metrics import Mean, correlation, mel_cepstral_distortion, voicing_error
from hts_py.types import Array

_SHIFT, _ORDER, _ALPHA = 80, 24, 0.42
_F0_RANGE = (60, 400)
_SPEECH_RANGE_DB = 40.0  # frames further than this below the loudest are silence
_LARGEST_CENTS = 700.0  # a larger error is usually the tracker's octave jump, and would swamp all the others


@dataclass(frozen=True)
class _Analysed:
    """An utterance from its first frame of speech to its last."""

    cepstra: Array  # (frames, order + 1)
    f0: Array  # Hz, 0 where unvoiced
    speech: Array  # False in pauses


def _tracks(samples: Array) -> _Analysed:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # older releases import the deprecated pkg_resources
        import pyworld

    # RAPT's dither has a fixed level, and it takes an even number of samples.
    even = samples[: len(samples) - len(samples) % 2]
    levelled = even / (2 * np.abs(samples).max())
    f0 = sptk_rapt(FULL_SCALE * levelled, RATE, _SHIFT, _F0_RANGE)
    power = pyworld.cheaptrick(levelled, f0, _SHIFT / RATE * np.arange(len(f0)), RATE)
    cepstra = 0.5 * np.log(power) @ cepstral_projection(_ORDER + 1, power.shape[1], _ALPHA)
    energy = power.sum(axis=1)
    speech = energy > energy.max() * 10 ** (-_SPEECH_RANGE_DB / 10)
    first, last = np.flatnonzero(speech)[[0, -1]]
    return _Analysed(*(track[first : last + 1] for track in (cepstra, f0, speech)))


def _variance_ratio(recorded: _Analysed, made: _Analysed) -> Mean:
    """The geometric mean over coefficients, without c0."""
    if min(recorded.speech.sum(), made.speech.sum()) < 2:
        return Mean.of([])
    wanted, got = (np.log(tracks.cepstra[tracks.speech, 1:].var(axis=0) + 1e-20) for tracks in (recorded, made))
    return Mean(float(np.mean(got - wanted)), 1, geometric=True)


def distortion_scores(recording: Array, synthesis: Array) -> dict[str, Mean]:
    """Frames are paired by dynamic time warping of the mel-cepstra, and count where the recording has speech.

    Neither signal may be silent, or shorter than 0.1 s. Memory grows with the product of their lengths.
    """
    from librosa.sequence import dtw

    recorded, made = _tracks(recording), _tracks(synthesis)
    _, path = dtw(X=recorded.cepstra[:, 1:].T, Y=made.cepstra[:, 1:].T, metric="euclidean")
    recorded_frames, made_frames = path[recorded.speech[path[:, 0]]].T
    f0 = np.array([recorded.f0[recorded_frames], made.f0[made_frames]])
    recorded_cents, made_cents = 1200 * np.log2(f0[:, f0.all(axis=0)])
    return {
        "mcd_db": mel_cepstral_distortion(recorded.cepstra[recorded_frames], made.cepstra[made_frames]),
        "gv_ratio": _variance_ratio(recorded, made),
        "f0_rmse_cents": Mean.of(np.minimum(np.abs(made_cents - recorded_cents), _LARGEST_CENTS), root=True),
        "f0_correlation": correlation(recorded_cents, made_cents),
        "vuv_error": voicing_error(*f0),
    }
