"""Take the noise and echo of the recording room out of the training spectra. It declines if there are none."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hts_py.adaptation.adapter import Adapter
from hts_py.adaptation.room import Hearing, Room, colour, speech_centre
from hts_py.engine.graph import DECLINED
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.base.fitting import AVERAGES_SAMPLE, predicted_spectra, with_speakers_averages
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.network_examples import phonetic_example, phonetic_examples, training_features
from hts_py.stages.records.base import Base, BaseNetwork
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts, as_alignment
from hts_py.text.labels import centre_phone
from hts_py.types import SPECTRUM, Array, Features

log = logging.getLogger(__name__)

_SAMPLE = 600  # takes that the room is measured on

# From some segments and their features to a store of the spectra that the base expects in their kept frames. The
# last argument says whether the base is first adapted to those features.
Guesser = Callable[[Sequence[Segment], Sequence[Features], bool], FeatureStore]
_Take = tuple[int, int, slice]  # its place among the guesses, its utterance, and its kept frames


def _by_trees(context: Context, training: Sequence[Segment], store: FeatureStore) -> Guesser:
    base = Base.load(context.inputs["base"]).model
    adapter = Adapter(base, base.answer(all_contexts(training), context.map))

    def guess(segments: Sequence[Segment], features: Sequence[Features], adapted: bool) -> FeatureStore:
        spectra = adapter.expected_spectra(as_alignment(segments, features), adapted=adapted)
        return FeatureStore.write(context.temporary(), ({SPECTRUM: found} for found in spectra), store.analysis)

    return guess


def _predicted(network: AcousticNetwork, segment: Segment) -> Features:
    assert network.phonetic
    return {SPECTRUM: predicted_spectra(network, phonetic_example(network.phonetic, segment))}


def _by_network(context: Context, few: Sequence[Segment], store: FeatureStore) -> Guesser:
    """Guesses by the base's network, which is adapted to the segments in `few` when that is asked for."""
    base = BaseNetwork.load(context.inputs["base_network"]).network

    def guess(segments: Sequence[Segment], features: Sequence[Features], adapted: bool) -> FeatureStore:
        assert base.phonetic
        network = base
        if adapted:
            examples = phonetic_examples(base.phonetic, few, training_features({}, features, few), context.map)
            network = with_speakers_averages(base, examples, context.map)
        predict = partial(_predicted, network)
        return FeatureStore.compute(context.temporary(), predict, segments, context.map, store.analysis)

    return guess


def _hearing(store: FeatureStore, silences: Sequence[str], segment: Segment) -> Hearing:
    is_silence = [centre_phone(context) in silences for context in segment.contexts]
    silent = np.repeat(is_silence, segment.trimmed().durations.sum(axis=1))
    return Hearing.of(store[segment.utterance][SPECTRUM][segment.kept], silent)


@dataclass(frozen=True)
class _Remover:
    room: Room
    store: FeatureStore
    guesses: FeatureStore

    def _spectra(self, take: _Take) -> tuple[Array, Array]:
        place, utterance, kept = take
        return self.store[utterance][SPECTRUM][kept], self.guesses[place][SPECTRUM]

    def mismatch(self, take: _Take) -> Array:
        return self.room.mismatch(*self._spectra(take))

    def remove(self, speakers_colour: Array, take: _Take) -> Features:
        return {SPECTRUM: self.room.remove(*self._spectra(take), speakers_colour)}


@dataclass(frozen=True)
class _Cleaned(Sequence[Features]):
    """The store's features, with the room taken out of the kept frames of some utterances."""

    room: Room
    store: FeatureStore
    takes: dict[int, _Take]  # by utterance
    without_room: FeatureStore
    centre: Array

    def __len__(self) -> int:
        return len(self.store)

    def __getitem__(self, index: Any) -> Any:
        features = self.store[index]
        if index in self.takes:
            place, _, kept = self.takes[index]
            features[SPECTRUM][kept] = self.room.widened(self.without_room[place][SPECTRUM], self.centre)
        return features


def _cleaned(context: Context, remover: _Remover, segments: Sequence[Segment]) -> _Cleaned:
    takes = [(place, segment.utterance, segment.kept) for place, segment in enumerate(segments)]
    remove = partial(remover.remove, colour(np.sum(list(context.map.batched(remover.mismatch, takes)), axis=0)))
    without_room = FeatureStore.compute(context.temporary(), remove, takes, context.map, remover.store.analysis)
    centre = speech_centre(features[SPECTRUM] for features in without_room)
    return _Cleaned(remover.room, remover.store, {take[1]: take for take in takes}, without_room, centre)


def run(context: Context) -> None:
    store = FeatureStore(context.inputs["features"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    hear = partial(_hearing, store, Prepared.load(context.inputs["corpus"]).reader.silent_phones)
    room = Room.of(list(context.map.batched(hear, sample(training, _SAMPLE))), store.analysis.grid.seconds)
    log.info("speech is %.0f dB over the noise; the room adds an echo of %.3f", room.speech_to_noise_db, room.echo)
    if not room.is_audible:
        context.facts[DECLINED] = True
        return
    if "base" in context.inputs:
        few, guess = training, _by_trees(context, training, store)
    else:
        few = list(sample(training, AVERAGES_SAMPLE))
        guess = _by_network(context, few, store)
    # The first round only serves to adapt the base, so that the second guess of what the room hid has the right voice.
    cleaned = _cleaned(context, _Remover(room, store, guess(few, store, False)), few)
    cleaned = _cleaned(context, _Remover(room, store, guess(training, cleaned, True)), training)
    FeatureStore.compute(context.folder, cleaned.__getitem__, range(len(store)), context.map, store.analysis)
    save_result(context.folder, "room", {"doubt": room.doubt})
