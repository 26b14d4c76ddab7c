"""Assemble the voice, set its level and write its files."""

import logging
from dataclasses import replace

import numpy as np

from hts_py.config.sources import make_source
from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.hmm.question_rise import with_question_rise
from hts_py.hmm.trees import TiedStream
from hts_py.mapping.repository import LsfMapping
from hts_py.plain import from_plain
from hts_py.problems import Problem
from hts_py.sequences import grouped
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.models import load_model
from hts_py.stages.records.segmentation import Segmentation
from hts_py.stages.voice.finishing import level_change, rounded, usual_log_f0, with_short_silences, with_variance
from hts_py.text.formats import question_ending
from hts_py.types import SPECTRUM
from hts_py.voice.htsvoice_writer import htsvoice_bytes, htsvoice_losses, htsvoice_substitutes
from hts_py.voice.native import save_native
from hts_py.voice.trained import Settings, TrainedVoice
from hts_py.voice.validation import check_voice
from hts_py.voice.vocoder import Vocoder

log = logging.getLogger(__name__)


def run(context: Context) -> None:
    config = context.config
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    model = load_model(context.inputs["model"])
    source = load_result(context.inputs["source"], "source") if "source" in context.inputs else {}
    own_streams = {tied.stream.name: tied for tied in from_plain(list[TiedStream], source.get("streams", []))}
    speakers = grouped(training, lambda segment: prepared.utterances[segment.utterance].speaker)
    if config.voice.variance_scale != 1 and not (config.voice.contrast.enabled or SPECTRUM in model.global_variance):
        message = "voice.variance_scale has nothing to scale. Enable voice.contrast, or the spectrum's global variance."
        context.problems.append(Problem("unused setting", message))
    base = Base.load(context.inputs["base"]) if "base" in context.inputs else None
    model = with_variance(model, config.voice, speakers.values(), store, context.map, base.model if base else None)
    model = with_short_silences(model, config.voice.longest_phone_ms / 1000 / store.analysis.grid.seconds)
    ending, usual = question_ending(prepared.reader.label_format), usual_log_f0(training, store)
    if config.voice.question_rise and ending and usual:
        model = with_question_rise(model, ending, usual, config.voice.question_rise, config.synthesis.voicing_threshold)
    model = replace(model, streams=model.streams | own_streams).compact()
    vocoder = Vocoder(store.analysis, make_source(config.excitation), source.get("learned", {}))
    reader = replace(prepared.reader, longest_stretch=config.voice.longest_stretch)
    voice = TrainedVoice(model, vocoder, reader, Settings(**config.synthesis.model_dump()))
    if "mapping" in context.inputs:
        voice = replace(voice, mapping=from_plain(LsfMapping, load_result(context.inputs["mapping"], "mapping")))

    # The level lives in the model, not in our synthesizer, so that other engines do not clip either.
    gain = level_change(voice, config.voice.peak, training, context.map)
    about = {"corpus": prepared.name, "train_utterances": len(training), "gain": gain}
    if base:
        about["adapted_from"] = base.name
    model = model.with_level(gain)
    voice = replace(voice, model=rounded(model) if config.voice.rounded else model, about=about)
    log.info("level changed by %+.1f dB", 20 * gain / np.log(10))
    try:
        check_voice(voice)
    except ValueError as error:
        raise InputError(f"training gave no usable voice: {error}. Run `hts-py check` on the corpus.") from None

    save_native(voice, context.published / "voice.htspy")
    if losses := htsvoice_losses(voice):
        log.info("no voice.htsvoice, because that format would lose %s", "; ".join(losses))
    else:
        write_atomically(context.published / "voice.htsvoice", htsvoice_bytes(voice))
    context.facts |= {
        "htsvoice_losses": losses,
        "htsvoice_substitutes": htsvoice_substitutes(voice),
        "reads_text": prepared.reader.language != "none",
    }
