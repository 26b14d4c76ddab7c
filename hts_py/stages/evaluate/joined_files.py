"""The scores whose networks hear several files at a time: Whisper's errors, and Audiobox Aesthetics."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from hts_py.engine.parallel import ParallelMap
from hts_py.evaluation.audio import aesthetics, whisper
from hts_py.evaluation.audio.joining import join, windows
from hts_py.evaluation.audio.predictors import standardise
from hts_py.evaluation.audio.transcript_errors import transcript_errors
from hts_py.evaluation.metrics import Mean
from hts_py.stages.evaluate.audio_files import Sentence, read_for_scoring
from hts_py.types import Array

Scores = list[dict[str, Mean]]  # for each sentence


def _joined_audio(window: Sequence[Sentence]) -> Array:
    return join([standardise(read_for_scoring(sentence.audio)) for sentence in window])


def _errors(recogniser: whisper.Whisper, window: Sequence[Sentence]) -> Scores:
    texts = [sentence.text or "" for sentence in window]
    return transcript_errors(texts, recogniser.transcribe(_joined_audio(window)), recogniser.language)


def _taste(predictor: aesthetics.Aesthetics, window: Sequence[Sentence]) -> Scores:
    """Each sentence has its window's scores, and an equal share of its weight."""
    share, predicted = 1 / len(window), predictor.predict(_joined_audio(window))
    scores = {name: Mean(value * share, share, window=window[0].audio.stem) for name, value in predicted.items()}
    return [scores] * len(window)


def joined_scores(
    sentences: Sequence[Sentence],
    recogniser: whisper.Whisper | None,
    predictor: aesthetics.Aesthetics | None,
    parallel: ParallelMap,
) -> Scores:
    """Each sentence's scores from whichever of the two models is given. Files join in the order of their names."""
    ordered = sorted(sentences, key=lambda sentence: sentence.audio) if recogniser or predictor else []
    lengths = {sentence.audio: len(standardise(read_for_scoring(sentence.audio))) for sentence in ordered}
    found: dict[Path, dict[str, Mean]] = {sentence.audio: {} for sentence in sentences}

    def add(score: Callable[[Sequence[Sentence]], Scores], chosen: Sequence[Sentence], seconds: float) -> None:
        runs = windows([lengths[sentence.audio] for sentence in chosen], seconds)
        jobs = [chosen[run.start : run.stop] for run in runs]
        for window, scores in zip(jobs, parallel(score, jobs), strict=True):
            for sentence, its_scores in zip(window, scores, strict=True):
                found[sentence.audio] |= its_scores

    if recogniser:
        add(partial(_errors, recogniser), [sentence for sentence in ordered if sentence.text], whisper.WINDOW_SECONDS)
    if predictor:
        add(partial(_taste, predictor), ordered, aesthetics.WINDOW_SECONDS)
    return [found[sentence.audio] for sentence in sentences]
