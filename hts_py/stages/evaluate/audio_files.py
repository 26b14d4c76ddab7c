"""Scores of audio files, whoever made them. `hts-py score` and a run's `evaluate.scores` both come here."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from hts_py.corpus.audio import Recording, read_native
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.distortion import distortion_scores
from hts_py.evaluation.audio.predictors import predicted_opinion, speaker_embedding
from hts_py.evaluation.audio.words import word_errors
from hts_py.evaluation.metrics import Mean, wideband_pesq
from hts_py.types import Array

_SHORTEST, _LONGEST = 0.1, 60.0  # seconds; warping two files of a minute takes 3 GB
_MOST_FOR_A_SPEAKER = 200  # recordings; more hardly move their mean embedding
_PESQ_LENGTH_TOLERANCE = 0.1


def read_for_scoring(path: Path) -> Array:
    # Pulses have a mean. Taking it off would lift the pauses away from zero, and move the predicted opinion.
    samples, rate = read_native(Recording(str(path)), max_seconds=_LONGEST, keep_offset=True)
    if len(samples) < _SHORTEST * rate or not np.ptp(samples):
        raise InputError(f"{path}: is silent or shorter than {_SHORTEST} s, so it has no score. Replace or remove it.")
    # The resampler's roll-off is part of the measure, and this is the one that librosa loads audio with.
    return samples if rate == RATE else soxr.resample(samples, rate, RATE, "HQ")


def _embedding(path: Path) -> Array:
    return speaker_embedding(read_for_scoring(path))


def mean_speaker(recordings: Sequence[Path], parallel: ParallelMap) -> Array:
    """The unit vector that stands for the speaker of these recordings."""
    step = -(-len(recordings) // _MOST_FOR_A_SPEAKER)
    total = np.sum(list(parallel.batched(_embedding, recordings[::step])), axis=0)
    return total / np.linalg.norm(total)


@dataclass(frozen=True)
class Sentence:
    """A file to score, and whatever there is to compare it with."""

    audio: Path
    recording: Path | None = None
    text: str | None = None
    speaker: Array | None = None  # from `mean_speaker`


def score_sentence(groups: Collection[str], sentence: Sentence) -> dict[str, Mean]:
    """Of these groups, the scores that need no other file, where the sentence has something to compare with."""
    samples = read_for_scoring(sentence.audio)
    scores: dict[str, Mean] = {}
    if sentence.recording and {"distortion", "pesq"} & set(groups):
        recording = read_for_scoring(sentence.recording)
        if "distortion" in groups:
            scores |= distortion_scores(recording, samples)
        if "pesq" in groups and abs(len(samples) / len(recording) - 1) < _PESQ_LENGTH_TOLERANCE:
            scores["pesq"] = wideband_pesq(recording, samples)
    if "words" in groups and sentence.text is not None:
        scores["wer"] = word_errors(sentence.text, samples)
    if "opinion" in groups:
        scores["opinion"] = Mean.of([predicted_opinion(samples)])
    if "likeness" in groups and sentence.speaker is not None:
        scores["likeness"] = Mean.of([float(speaker_embedding(samples) @ sentence.speaker)])
    return scores
