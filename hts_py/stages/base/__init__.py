"""Decide whether to adapt, and bring the base voice into the analysis of this corpus."""

import logging
from dataclasses import replace

import numpy as np

from hts_py.adaptation.conversion import converted
from hts_py.engine.graph import DECLINED
from hts_py.errors import InputError
from hts_py.stages.base.fit import misfit, reason_to_train_afresh
from hts_py.stages.base.new_phones import new_phones, with_own_leaves
from hts_py.stages.base_voice import base_path
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.text.any_language.translation import translate_questions
from hts_py.text.formats import ENGLISH, in_both_spellings
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice import BUILTIN_BASE
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)

_LEAST_VOICED_SECONDS = 0.3


def _refuse_silence(prepared: Prepared, store: FeatureStore) -> None:
    voiced = sum(np.count_nonzero(~np.isnan(store[index][LOG_F0])) for index in range(prepared.training))
    if (seconds := voiced * store.analysis.grid.seconds) < _LEAST_VOICED_SECONDS:
        raise InputError(
            f"{prepared.name}: its training takes hold {seconds:.1f} s of voiced speech, too little to adapt to. "
            "Listen to them, check the microphone, and record at least one whole sentence."
        )


def _as_base(context: Context, name: str, voice: TrainedVoice, prepared: Prepared, store: FeatureStore) -> Base:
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
    # Contrast and global variance are fitted again, to the new speaker. Of a mix, the heaviest trees are kept.
    model = replace(model, questions=questions, streams=main, global_variance={}, contrast=None, shares={})
    if prepared.reader.is_general:
        model = with_own_leaves(model, new_phones(voice.reader, prepared))
    same_rate = analysis.grid.sample_rate == store.analysis.grid.sample_rate
    return Base(name, model, voice.vocoder.source.name, streams if same_rate else {})


def run(context: Context) -> None:
    config, path = context.config, base_path(context.config.adapt)
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    is_auto = config.adapt.base == "auto"
    minutes = sum(utterance.seconds for utterance in prepared.utterances[: prepared.training]) / 60
    reason = reason_to_train_afresh(config, minutes) if is_auto else None
    if not reason:
        voice = load_trained_voice(path)
        reason = misfit(voice, config, prepared, store.analysis)
    if reason and not is_auto:
        raise InputError(f"{path}: does not fit this run: {reason}. Choose another, or set adapt.base=none.")
    if reason:
        context.facts |= {DECLINED: True, "decision": f"Trained from scratch, because {reason}."}
    else:
        _refuse_silence(prepared, store)
        name = (
            "the shipped base" if path == BUILTIN_BASE else (path.parent if path.name == "voice.htspy" else path).name
        )
        base = _as_base(context, name, voice, prepared, store)
        silences = tuple(f"*-{phone}+*" for phone in prepared.reader.silent_phones)
        replace(base, model=replace(base.model, silence_patterns=silences)).save(context.folder)
        context.facts["decision"] = f"Adapted from {name}, on {minutes:.1f} minutes of speech."
    log.info("%s", context.facts["decision"])
