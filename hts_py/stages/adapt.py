"""Align the corpus with the base voice, take the room out of its spectra, and move the base to its speaker."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.adaptation.adapter import Adapter, Method
from hts_py.adaptation.room import Room
from hts_py.hmm.training.alignment import Alignment
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import SPEAKING, save_model
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts, as_alignment, realigned
from hts_py.types import SPECTRUM, Array, Features

log = logging.getLogger(__name__)


def _spectra(training: Sequence[Segment], store: FeatureStore) -> list[Array]:
    return [store[segment.utterance][SPECTRUM][segment.kept] for segment in training]


def _audible_room(adapter: Adapter, training: Sequence[Segment], store: FeatureStore) -> Room | None:
    takes = _spectra(training, store)
    lengths = np.concatenate([segment.trimmed().durations.sum(axis=1) for segment in training])
    silent = np.split(np.repeat(adapter.answers.silent, lengths), np.cumsum([len(take) for take in takes])[:-1])
    room = Room.of(takes, silent, store.analysis.grid.seconds)
    log.info("speech is %.0f dB over the noise; the room adds an echo of %.3f", room.speech_to_noise_db, room.echo)
    return room if room.is_audible else None


def _without(room: Room, adapter: Adapter, training: Sequence[Segment], store: FeatureStore) -> Sequence[Features]:
    """Every utterance's features, with the room taken out of those that train."""
    takes = _spectra(training, store)
    cleaned = [{name: values.copy() for name, values in features.items()} for features in store]
    for adapted in (False, True):  # the second guess of what the room hid already has the speaker's voice
        expected = adapter.expected_spectra(as_alignment(training, cleaned), adapted=adapted)
        for segment, spectrum in zip(training, room.widened(room.remove(takes, expected)), strict=True):
            cleaned[segment.utterance][SPECTRUM][segment.kept] = spectrum
    return cleaned


def run(context: Context) -> None:
    settings, base = context.config.adapt, Base.load(context.inputs["base"])
    store, segmentation = FeatureStore(context.inputs["features"]), Segmentation.load(context.inputs["segmentation"])
    adapter = Adapter(base.model, base.model.answer(all_contexts(segmentation.training), context.map))
    first: Alignment = as_alignment(segmentation.training, store)
    hsmm, alignment = adapter.align(first, settings.passes, 2 * context.config.model.band, context.map)
    training = realigned(segmentation.training, alignment.boundaries)
    room = _audible_room(adapter, training, store) if settings.remove_room else None
    features = _without(room, adapter, training, store) if room else store
    method = Method(settings.transform, settings.map, room.doubt if room else 1.0)
    speaking = adapter.for_speaking(as_alignment(training, features), method)
    save_model(context.folder, hsmm)
    save_model(context.folder, speaking, SPEAKING)
    store.with_modelled(context.folder, features)
    replace(segmentation, training=training).save(context.folder)
    context.facts["likelihoods"] = adapter.history
