"""Assemble the voice, set its level and write its files."""

import logging
from dataclasses import replace

import numpy as np

from hts_py.config.sources import make_source
from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.formant.hybrid import HybridSynthesizer
from hts_py.formant.inventory import Inventory
from hts_py.hmm.question_rise import QuestionRise, with_question_rise
from hts_py.hmm.trees import TiedStream
from hts_py.mapping.repository import LsfMapping
from hts_py.plain import from_plain
from hts_py.problems import Problem
from hts_py.sequences import grouped
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base, BaseNetwork
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.models import load_model
from hts_py.stages.records.networks import load_network
from hts_py.stages.records.segmentation import Segmentation
from hts_py.stages.voice.finishing import level_change, rounded, usual_log_f0, with_short_silences, with_variance
from hts_py.stages.voice.network import finished
from hts_py.text.formats import question_ending
from hts_py.types import SPECTRUM
from hts_py.voice.compatibility import has_ipa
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
    source_streams = {tied.stream.name: tied for tied in from_plain(list[TiedStream], source.get("streams", []))}
    speakers = grouped(training, lambda segment: prepared.utterances[segment.utterance].speaker)
    has_contrast = config.voice.contrast.enabled or "network" in context.inputs
    if config.voice.variance_scale != 1 and not (has_contrast or SPECTRUM in model.global_variance):
        message = "voice.variance_scale has nothing to scale. Enable voice.contrast, or the spectrum's global variance."
        context.problems.append(Problem("unused setting", message))
    base = Base.load(context.inputs["base"]) if "base" in context.inputs else None
    model = with_variance(model, config.voice, speakers.values(), store, context.map, base.model if base else None)
    longest_phone = config.voice.longest_phone_ms / 1000 / store.analysis.grid.seconds
    model, rise = with_short_silences(model, longest_phone), None
    ending, usual = question_ending(prepared.reader.label_format), usual_log_f0(training, store)
    if config.voice.question_rise and ending and usual:
        rise = QuestionRise.of(ending, model.silence_patterns, usual, config.voice.question_rise)
        model = with_question_rise(model, rise, config.synthesis.voicing_threshold)
    model = replace(model, streams=model.streams | source_streams).compact()
    vocoder = Vocoder(store.analysis, make_source(config.excitation), source.get("learned", {}))
    if "inventory" in context.inputs:
        inventory = from_plain(Inventory, load_result(context.inputs["inventory"], "inventory"))
        vocoder = replace(vocoder, hybrid=HybridSynthesizer(inventory))
    reader = replace(prepared.reader, longest_stretch=config.voice.longest_stretch)
    voice = TrainedVoice(model, vocoder, reader, Settings(**config.synthesis.model_dump()))
    if "mapping" in context.inputs:
        voice = replace(voice, mapping=from_plain(LsfMapping, load_result(context.inputs["mapping"], "mapping")))
    networks, foreign = (
        (finished(voice, load_network(context.inputs[product]), rise, context),) if product in context.inputs else ()
        for product in ("network", "foreign_network")
    )
    if networks and networks[0].phonetic and has_ipa(reader):
        voice = replace(voice, reader=reader.with_any_phone(True))

    # The level lives in the model, not in our synthesizer, so that other engines do not clip either.
    gain = level_change(voice, config.voice.peak, training, context.map)
    about = {"corpus": prepared.name, "train_utterances": len(training), "gain": gain}
    if "base_network" in context.inputs:
        about["adapted_from"] = BaseNetwork.load(context.inputs["base_network"]).name
    elif base:
        about["adapted_from"] = base.name
    model = model.with_level(gain)
    model = rounded(model) if config.voice.rounded else model
    voice = replace(voice, model=model, about=about, networks=networks, foreign_networks=foreign)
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
        "reads_text": prepared.reader.reads_text,
    }
