"""Find phone boundaries and pauses, train one model for each phone, and settle the question set."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.files import write_atomically
from hts_py.hmm.embedded import maximise, tied_segment_statistics
from hts_py.hmm.flat_start import STATES as FLAT_START_STATES
from hts_py.hmm.streams import Stream, duration_stream
from hts_py.hmm.training import Trainer, make_estimators, monophone_tying
from hts_py.problems import Problem
from hts_py.stages.context import Context
from hts_py.stages.monophone.first_segments import first_segments
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned
from hts_py.text.formats import ENGLISH, FORMATS, in_both_spellings, quinphone_prefix
from hts_py.text.labels import centre_phone
from hts_py.text.question_sets import generate_questions, learn_phone_classes, utterance_questions
from hts_py.text.questions import Question, format_questions
from hts_py.types import LOG_F0, SPECTRUM, Array


def _alignable(context: Context, prepared: Prepared, store: FeatureStore) -> dict[int, Utterance]:
    usable, lost = {}, {}
    for index, utterance in enumerate(prepared.utterances):
        phones = len(utterance.labels.contexts)
        states = max(context.config.model.states, 0 if utterance.labels.ends else FLAT_START_STATES)
        if phones * states <= store.frames(index):
            usable[index] = utterance
        else:
            message = f"{utterance.recording.path}: is too short for its {phones} phones. Check that its text is right."
            lost[index] = Problem("cannot be aligned", message, utterance.id)
    prepared.check_losses(lost)
    context.problems += lost.values()
    return usable


def _questions(prepared: Prepared, contexts: list[str], phones: list[str], means: Array) -> list[Sequence[Question]]:
    """Questions about phones and about utterances. Those that the corpus supplies win."""
    label_format = FORMATS.get(prepared.reader.label_format) or quinphone_prefix(contexts[0])
    if not label_format or (prepared.questions and prepared.utterance_questions):
        return [prepared.questions, prepared.utterance_questions]
    classes = {"silence": list(prepared.reader.silent_phones)} | (
        prepared.phone_classes or learn_phone_classes(phones, means)
    )
    generated = generate_questions(label_format, contexts, classes)
    if label_format is ENGLISH:
        generated = [in_both_spellings(question) for question in generated]
    return [
        prepared.questions or generated,
        prepared.utterance_questions or utterance_questions(label_format, generated),
    ]


def run(context: Context) -> None:
    config, states = context.config, context.config.model.states
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    segments = first_segments(context, _alignable(context, prepared, store), prepared, store)
    training = [segment for segment in segments if segment.utterance < prepared.training]
    streams = [
        Stream(name, store.sizes[name], tuple(map(tuple, shape.windows)), name == LOG_F0, shape.weight)
        for name, shape in ((SPECTRUM, config.streams.spectrum), (LOG_F0, config.streams.log_f0))
    ] + [duration_stream(states)]

    contexts = all_contexts(training)
    phones, numbers = np.unique([centre_phone(label) for label in contexts], return_inverse=True)
    tying, alignment = monophone_tying(numbers, states, len(streams) - 1), as_alignment(training, store)
    statistics = tied_segment_statistics(streams, alignment, tying, context.map)
    estimators = make_estimators(streams, statistics, config.model.variance_floor)
    # Boundaries move most in these first passes.
    trainer = Trainer(
        estimators, maximise(estimators, statistics), alignment, tying, 2 * config.model.band, context.map
    )
    trainer.reestimate("initial", config.monophone.initial_passes, "within_phones")
    trainer.reestimate("monophone", config.monophone.passes)

    means = trainer.parameters.gaussians[0].mean[:, : streams[0].size].reshape(len(phones), states, -1)
    questions, about_utterances = _questions(prepared, contexts, phones.tolist(), means)
    write_atomically(context.published / "questions.hed", format_questions(questions))
    Segmentation(realigned(training, trainer.alignment.boundaries), segments[len(training) :]).save(context.folder)
    content = {
        "estimators": [asdict(estimator) for estimator in estimators],
        "gaussians": [asdict(gaussians) for gaussians in trainer.parameters.gaussians],
        "names": phones.tolist(),
        "phones": numbers,
        "questions": [asdict(question) for question in questions],
        "utterance_questions": [asdict(question) for question in about_utterances],
        "silence_patterns": [f"*-{phone}+*" for phone in prepared.reader.silent_phones],
    }
    save_result(context.folder, "monophones", content)
    context.facts["likelihoods"] = trainer.history
