"""Align every utterance to its states, look for wrong transcripts, and model global variance."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.clustering import Stopping
from hts_py.hmm.training.confidence import misfits, outliers
from hts_py.hmm.training.global_variance import (
    for_average_speaker,
    speaker_variances,
    train_global_variance,
    utterance_variance,
)
from hts_py.hmm.trees import TiedStream
from hts_py.problems import Problem
from hts_py.sequences import chunks
from hts_py.stages.alignment import aligned
from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import load_model, save_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import (
    Segment,
    Segmentation,
    all_contexts,
)
from hts_py.text.labels import centre_phone
from hts_py.text.matching import Matcher
from hts_py.types import SPECTRUM, Array

log = logging.getLogger(__name__)

_CHUNK = 300  # utterances


def _variances(
    store: FeatureStore, is_silence: Matcher, streams: Sequence[str], segments: Sequence[Segment]
) -> dict[str, Array]:
    """By stream, the variances of each segment's speech, as (segments, size)."""
    rows = []
    for segment in segments:
        speech = np.repeat(~is_silence(segment.contexts)[:, 0], segment.durations.sum(axis=1))
        features = store[segment.utterance]
        rows.append({name: utterance_variance(features[name], speech) for name in streams})
    return {name: np.array([row[name] for row in rows]) for name in streams}


def _with_global_variance(
    context: Context, model: AcousticModel, training: list[Segment], store: FeatureStore, prepared: Prepared
) -> AcousticModel:
    settings = context.config.global_variance
    questions = Monophones.load(context.inputs["monophones"]).utterance_questions
    answers = Matcher([question.patterns for question in questions])([segment.contexts[0] for segment in training])
    measure = partial(_variances, store, Matcher([model.silence_patterns]), settings.streams)
    measured = list(context.map(measure, chunks(training, _CHUNK)))
    speakers = [prepared.utterances[segment.utterance].speaker for segment in training]
    facts = context.facts["speakers"] = {speaker: dict[str, float]() for speaker in speakers}
    trained: dict[str, TiedStream] = {}
    for name in settings.streams:
        variances = np.vstack([chunk[name] for chunk in measured])
        for speaker, mean in speaker_variances(variances, speakers).items():
            facts[speaker][f"{name}_variance"] = float(np.exp(np.log(mean + 1e-20).mean()))
        stopping = Stopping(settings.mdl_factor, settings.min_occupancy)
        variances = for_average_speaker(variances, speakers)
        if tied := train_global_variance(name, variances, answers, stopping, context.config.model.variance_floor):
            trained[name] = replace(
                tied, forest=tied.forest.with_questions(len(model.questions) + np.arange(len(questions)))
            )
    return replace(model, questions=(*model.questions, *questions), global_variance=trained)


def _cepstra(store: FeatureStore, index: int) -> Array:
    return store.analysis.mel_cepstra(store[index][SPECTRUM])


def _mismatches(
    context: Context, states: int, segments: list[Segment], store: FeatureStore, prepared: Prepared
) -> list[Problem]:
    spoken = sorted(set(map(centre_phone, all_contexts(segments))) - set(prepared.reader.silent_phones))
    numbers = {name: number for number, name in enumerate(spoken)}
    jobs = []
    for segment in segments:
        phones = np.array([numbers.get(centre_phone(label), -1) for label in segment.contexts])[:, None]
        by_state = np.where(phones < 0, -1, phones * states + np.arange(states))
        jobs.append((segment.utterance, np.repeat(by_state.ravel(), segment.durations.ravel())))
    problems = []
    for index, distance in outliers(misfits(partial(_cepstra, store), jobs, len(spoken), states, context.map)):
        name = prepared.utterances[segments[index].utterance].id
        message = f"{name}: fits its text {distance:.1f} deviations worse than usual. Check what the recording says."
        problems.append(Problem("audio may not match text", message))
    return problems


def run(context: Context) -> None:
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    hsmm, segmentation = load_model(context.inputs["hsmm"]), Segmentation.load(context.inputs["segmentation"])
    band = context.config.model.band
    training = (
        segmentation.training
        if segmentation.is_final
        else aligned(hsmm, segmentation.training, store, band, context.map)
    )
    # Test utterances have had no passes in which to drift from their first segmentation.
    judge = hsmm if context.config.align.test_with == "own" else Monophones.load(context.inputs["monophones"])
    test = aligned(judge, segmentation.test, store, 8 * band, context.map)
    log.info("aligned %d training and %d test utterances", len(training), len(test))
    context.problems += _mismatches(context, hsmm.states, [*training, *test], store, prepared)
    Segmentation(training, test).save(context.folder)
    save_model(
        context.folder, _with_global_variance(context, load_model(context.inputs["model"]), training, store, prepared)
    )
    context.facts["train_utterances"] = len(training)
