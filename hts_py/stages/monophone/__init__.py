"""Find phone boundaries and pauses, train one model for each phone, and settle the question set."""

from collections.abc import Sequence

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.files import write_atomically
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import monophone_tying
from hts_py.hmm.training.schedule import Trainer
from hts_py.stages.context import Context
from hts_py.stages.monophone.first_segments import first_segments
from hts_py.stages.monophone.shortest_phone import check_shortest_phone, too_short
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned
from hts_py.text.formats import ENGLISH, FORMATS, in_both_spellings, quinphone_prefix
from hts_py.text.labels import centre_phone
from hts_py.text.question_sets import generate_questions, learn_phone_classes, utterance_questions
from hts_py.text.questions import Question, format_questions
from hts_py.text.styles import with_style_questions
from hts_py.types import LOG_F0, SPECTRUM, Array


def _alignable(context: Context, prepared: Prepared, store: FeatureStore) -> dict[int, Utterance]:
    states, shift = context.config.model.states, store.analysis.grid.seconds
    context.problems += check_shortest_phone(prepared, states, shift)
    lost = too_short(prepared, states, shift)
    prepared.check_losses(lost)
    context.problems += lost.values()
    return {index: utterance for index, utterance in enumerate(prepared.utterances) if index not in lost}


def _questions(prepared: Prepared, contexts: list[str], phones: list[str], means: Array) -> list[Sequence[Question]]:
    """Questions about phones and about utterances. Those that the corpus supplies win."""
    label_format = FORMATS.get(prepared.reader.label_format) or quinphone_prefix(contexts[0])
    if not label_format or (prepared.questions and prepared.utterance_questions):
        return [prepared.questions, prepared.utterance_questions]
    classes = {"silence": list(prepared.reader.silent_phones)} | prepared.phone_classes
    if not prepared.phone_classes or (prepared.reader.is_general and not prepared.reader.front_end.phones_are_sounds):
        classes |= learn_phone_classes(phones, means)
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
    streams = tuple(
        Stream(name, store.sizes[name], tuple(map(tuple, shape.windows)), name == LOG_F0, shape.weight)
        for name, shape in ((SPECTRUM, config.streams.spectrum), (LOG_F0, config.streams.log_f0))
    )
    layout, contexts = Layout(streams, states), all_contexts(training)
    phones, numbers = np.unique([centre_phone(label) for label in contexts], return_inverse=True)
    trainer = Trainer.from_segments(
        layout,
        as_alignment(training, store),
        monophone_tying(numbers, layout),
        config.model.variance_floor,
        2 * config.model.band,  # boundaries move most in these first passes
        context.map,
    )
    trainer.reestimate("initial", config.monophone.initial_passes, "within_phones")
    trainer.reestimate("monophone", config.monophone.passes)

    static_means = trainer.parameters.gaussians[SPECTRUM].mean[:, : store.sizes[SPECTRUM]]
    names = phones.tolist()
    asked = _questions(prepared, contexts, names, static_means.reshape(len(names), states, -1))
    questions, about_utterances = (with_style_questions(group, prepared.reader.styles) for group in asked)
    write_atomically(context.published / "questions.hed", format_questions(questions))
    Segmentation(realigned(training, trainer.alignment.boundaries), segments[len(training) :]).save(context.folder)
    monophones = Monophones(
        names, trainer.parameters, trainer.estimators, questions, about_utterances, prepared.reader.silent_phones
    )
    monophones.save(context.folder)
    context.facts["likelihoods"] = trainer.history
