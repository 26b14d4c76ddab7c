"""Decide whether to adapt, and bring the base's trees into the analysis of this corpus."""

import logging
from dataclasses import replace

from hts_py.adaptation.conversion import converted
from hts_py.engine.graph import DECLINED
from hts_py.stages.base.new_phones import new_phones, with_new_leaves
from hts_py.stages.base_choice import BaseChoice, choose_base
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base, BaseSource
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.text.any_language.translation import translate_questions
from hts_py.text.formats import ENGLISH, in_both_spellings
from hts_py.text.styles import passing_over_styles
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)


def _save_base(context: Context, name: str, voice: TrainedVoice, prepared: Prepared, store: FeatureStore) -> None:
    model, analysis = voice.model, voice.vocoder.analysis
    streams = {stream: tied.single_diagonal() for stream, tied in model.streams.items()}
    main = {SPECTRUM: converted(streams.pop(SPECTRUM), analysis, store.analysis), LOG_F0: streams.pop(LOG_F0)}
    for stream, tied in main.items():
        main[stream] = replace(tied, stream=replace(tied.stream, weight=getattr(context.config.streams, stream).weight))
    questions = model.questions
    if prepared.reader.is_general:
        questions = translate_questions(questions, voice.reader, prepared.reader)
    elif voice.reader.label_format == ENGLISH.name:
        questions = tuple(map(in_both_spellings, questions))
    if prepared.reader.styles:
        questions = tuple(passing_over_styles(questions))
    # Contrast and global variance are fitted again, to the new speaker. Of a mix, the heaviest trees are kept.
    model = replace(model, questions=questions, streams=main, global_variance={}, contrast=None, shares={})
    if prepared.reader.is_general:
        model = with_new_leaves(model, new_phones(voice.reader, prepared))
    silences = tuple(f"*-{phone}+*" for phone in prepared.reader.silent_phones)
    Base(name, replace(model, silence_patterns=silences)).save(context.folder)
    same_rate = analysis.grid.sample_rate == store.analysis.grid.sample_rate
    BaseSource(voice.vocoder.source.name, list(streams.values()) if same_rate else []).save(context.folder)


def _decision(choice: BaseChoice) -> str:
    if choice.against_trees and choice.against_network:
        return f"Trained from scratch, because {choice.against_trees}."
    adapted = f"Adapted from {choice.name}, on {choice.minutes:.1f} minutes of speech."
    if choice.against_network:
        return f"{adapted} Its trees speak, because {choice.against_network}."
    if choice.against_trees:
        return f"{adapted} Its network speaks. The trees for export are new, because {choice.against_trees}."
    return adapted


def run(context: Context) -> None:
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    choice = choose_base(context.config, prepared, store)
    if choice.against_trees:
        context.facts[DECLINED] = True
    else:
        _save_base(context, choice.name, choice.voice, prepared, store)
    context.facts["decision"] = _decision(choice)
    log.info("%s", context.facts["decision"])
