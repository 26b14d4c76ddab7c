"""Whether a run adapts a base's trees, its network, both or neither. Each reason goes after "because"."""

from dataclasses import dataclass

import numpy as np

from hts_py.config.layering import changed_training
from hts_py.config.schema import Config
from hts_py.dsp.analysis import Analysis
from hts_py.errors import InputError
from hts_py.stages.base_voice import base_path
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.text.phonetic import PhoneSet
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice import BUILTIN_BASE
from hts_py.voice.compatibility import has_ipa, other_sounds, other_timing
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import TrainedVoice

_LEAST_VOICED_SECONDS = 0.3


@dataclass(frozen=True)
class BaseChoice:
    name: str
    voice: TrainedVoice
    minutes: float  # of training speech
    against_trees: str | None
    against_network: str | None


def _asked_to_train_afresh(config: Config) -> str | None:
    """For `adapt.base: auto`, which must never pass over what a user asked of the training."""
    if conflict := config.adaptation_conflict():
        return conflict
    if section := changed_training(config):
        return f"you changed the {section} settings, which adaptation does not use"
    if config.corpus.questions or config.corpus.phone_set:
        return "you chose the questions or the phone set, and a base has its own"
    return None


def _other_timing(voice: TrainedVoice, config: Config, analysis: Analysis) -> str | None:
    windows = {name: getattr(config.streams, name).windows for name in (SPECTRUM, LOG_F0)}
    reason = other_timing(voice, config.model.states, analysis.grid.seconds, windows)
    return reason and f"the base {reason}"


def against_network(voice: TrainedVoice, config: Config, reader: Reader, analysis: Analysis) -> str | None:
    """Why this voice's network cannot be fitted to a corpus."""
    if not (len(voice.networks) == 1 and voice.networks[0].speaker_maps):
        return "the base has no network for many speakers"
    if not PhoneSet.of(reader):
        return "the corpus's labels are not those of a front end"
    if analysis.is_lsf:
        return "the base's network does not give mel-LSFs"
    return _other_timing(voice, config, analysis)


def _other_sounds(voice: TrainedVoice, prepared: Prepared, *, may_cross_languages: bool) -> str | None:
    """English trees can serve another front end through the IPA, with an English accent."""
    if (
        may_cross_languages
        and voice.reader.language == "en"
        and not voice.reader.is_general
        and has_ipa(prepared.reader)
    ):
        return None
    phones = [phone for utterance in prepared.utterances for phone in utterance.labels.phones]
    reason = other_sounds(voice, prepared.reader, phones)
    return reason and f"the base {reason}"


def _refuse_silence(prepared: Prepared, store: FeatureStore) -> None:
    voiced = sum(np.count_nonzero(~np.isnan(store[index][LOG_F0])) for index in range(prepared.training))
    if (seconds := voiced * store.analysis.grid.seconds) < _LEAST_VOICED_SECONDS:
        raise InputError(
            f"{prepared.name}: its training takes hold {seconds:.1f} s of voiced speech, too little to adapt to. "
            "Listen to them, check the microphone, and record at least one whole sentence."
        )


def base_name(config: Config) -> str:
    path = base_path(config.adapt)
    return "the shipped base" if path == BUILTIN_BASE else (path.parent if path.name == "voice.htspy" else path).name


def choose_base(config: Config, prepared: Prepared, store: FeatureStore) -> BaseChoice:
    """A base that the user named must fit in one way or the other."""
    path, is_auto = base_path(config.adapt), config.adapt.base == "auto"
    voice, afresh = load_trained_voice(path), _asked_to_train_afresh(config) if is_auto else None
    minutes = sum(utterance.seconds for utterance in prepared.utterances[: prepared.training]) / 60
    network = afresh or against_network(voice, config, prepared.reader, store.analysis)
    if not config.adapt.network:
        network = "adapt.network is false"
    elif config.adapt.transform != "csmaplr" or not config.adapt.map:
        network = "you changed adapt.transform or adapt.map, which only trees use"
    if is_auto and minutes > config.adapt.auto_minutes:
        trees: str | None = f"{minutes:.0f} minutes of speech is more than adapt.auto_minutes"
    else:
        trees = afresh or _other_sounds(voice, prepared, may_cross_languages=not (is_auto and network))
        trees = trees or _other_timing(voice, config, store.analysis)
    if prepared.reader.styles:
        trees = trees or "the corpus has styles, which a base's trees do not ask about"
    if trees and network and not is_auto:
        raise InputError(f"{path}: does not fit this run: {trees}. Choose another, or set adapt.base=none.")
    if not (trees and network):
        _refuse_silence(prepared, store)
    return BaseChoice(base_name(config), voice, minutes, trees, network)
