"""Take the noise and echo of the recording room out of the training spectra. It declines if there are none."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hts_py.adaptation.adapter import Adapter
from hts_py.adaptation.room import Room
from hts_py.engine.graph import DECLINED
from hts_py.network.base.fitting import AVERAGES_SAMPLE, predicted_spectra, with_speakers_averages
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.network_examples import phonetic_examples, training_features
from hts_py.stages.records.base import Base, BaseNetwork
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts, as_alignment
from hts_py.text.labels import centre_phone
from hts_py.types import SPECTRUM, Array, Features

log = logging.getLogger(__name__)

_SAMPLE = 600  # takes that the room is measured on

# From the features so far, and whether the base is to be adapted to them, to each take's spectra as the base has them.
Guesser = Callable[[Sequence[Features], bool], list[Array]]


def _by_trees(context: Context, training: Sequence[Segment]) -> Guesser:
    base = Base.load(context.inputs["base"]).model
    adapter = Adapter(base, base.answer(all_contexts(training), context.map))
    return lambda features, adapted: adapter.expected_spectra(as_alignment(training, features), adapted=adapted)


def _by_network(context: Context, training: Sequence[Segment], store: FeatureStore) -> Guesser:
    base = BaseNetwork.load(context.inputs["base_network"]).network
    assert base.phonetic
    examples = phonetic_examples(base.phonetic, training, training_features({}, store, training), context.map)

    def guess(features: Sequence[Features], adapted: bool) -> list[Array]:
        pairs = zip(examples, training_features({}, features, training), strict=True)
        cleaned = sample([replace(example, features=found) for example, found in pairs], AVERAGES_SAMPLE)
        network = with_speakers_averages(base, cleaned) if adapted else base
        return [predicted_spectra(network, example) for example in examples]

    return guess


def _measured(training: Sequence[Segment], store: FeatureStore, silences: Sequence[str]) -> Room:
    spectra, silent = [], []
    for segment in sample(training, _SAMPLE):
        spectra.append(store[segment.utterance][SPECTRUM][segment.kept])
        is_silence = [centre_phone(context) in silences for context in segment.contexts]
        silent.append(np.repeat(is_silence, segment.trimmed().durations.sum(axis=1)))
    return Room.of(spectra, silent, store.analysis.grid.seconds)


def run(context: Context) -> None:
    store, training = (
        FeatureStore(context.inputs["features"]),
        Segmentation.load(context.inputs["segmentation"]).training,
    )
    room = _measured(training, store, Prepared.load(context.inputs["corpus"]).reader.silent_phones)
    log.info("speech is %.0f dB over the noise; the room adds an echo of %.3f", room.speech_to_noise_db, room.echo)
    if not room.is_audible:
        context.facts[DECLINED] = True
        return
    guess = _by_trees(context, training) if "base" in context.inputs else _by_network(context, training, store)
    spectra = [store[segment.utterance][SPECTRUM][segment.kept] for segment in training]
    cleaned = [{name: values.copy() for name, values in features.items()} for features in store]
    for adapted in (False, True):  # the second guess of what the room hid already has the speaker's voice
        without_room = room.widened(room.remove(spectra, guess(cleaned, adapted)))
        for segment, spectrum in zip(training, without_room, strict=True):
            cleaned[segment.utterance][SPECTRUM][segment.kept] = spectrum
    FeatureStore.write(context.folder, cleaned, store.analysis)
    save_result(context.folder, "room", {"doubt": room.doubt})
