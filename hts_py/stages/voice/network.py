"""The last adjustments to a trained network: the contrast of its spectrum and of its pitch, and its level."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hts_py.config.schema import VoiceSettings
from hts_py.engine.parallel import ParallelMap
from hts_py.hmm.generation.contrast import Contrast, fit_gains
from hts_py.hmm.question_rise import QuestionRise
from hts_py.network.acoustic import AcousticNetwork
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment, Segmentation
from hts_py.stages.voice.finishing import level_change
from hts_py.text.labels import Labels
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)

_SAMPLE = 96  # sentences
_ADAPTED_VARIANCE = 0.8  # of the usual. With all of it, an adapted voice is less like its speaker and no more pleasant


def _moments(voice: TrainedVoice, store: FeatureStore, segment: Segment) -> dict[str, Array]:
    """Over the speech of one sentence: the recorded and the generated variance, and the generated mean."""
    durations = segment.trimmed().durations
    speech = np.repeat(~voice.model.answer(segment.contexts).silent, durations.sum(axis=1))
    generated, moments = voice.generate(Labels(tuple(segment.contexts)), durations, global_variance=True), {}
    for name in (SPECTRUM, LOG_F0):
        recorded, made = store[segment.utterance][name][segment.kept], generated[name]
        if (both := speech & ~np.isnan(recorded[:, 0] + made[:, 0])).any():
            moments[name] = np.array([recorded[both].var(axis=0), made[both].var(axis=0), made[both].mean(axis=0)])
    return moments


def _with_contrasts(
    voice: TrainedVoice,
    settings: VoiceSettings,
    training: Sequence[Segment],
    store: FeatureStore,
    parallel: ParallelMap,
) -> AcousticNetwork:
    """The voice's network, with gains that give generated sentences about the variance of the recorded ones."""
    (network,), weight, size = voice.networks, settings.contrast.dynamic_weight, store.sizes[SPECTRUM]
    plain = replace(network, contrasts={SPECTRUM: Contrast(np.zeros(size), np.ones(size), weight)}, rise=None)
    measure = partial(_moments, replace(voice, networks=(plain,), mapping=None), store)
    sentences, contrasts = list(parallel.batched(measure, sample(training, _SAMPLE), 24)), {}
    variance_scale = settings.variance_scale * (_ADAPTED_VARIANCE if network.phonetic else 1)
    for name, sharing, scale in ((SPECTRUM, settings.contrast.sharing, variance_scale), (LOG_F0, 0, 1)):
        if found := [moments[name] for moments in sentences if name in moments]:
            recorded, generated, centre = np.mean(found, axis=0)
            gain = fit_gains(recorded, generated, sharing=sharing, scale=scale)
            if name == SPECTRUM and settings.contrast.level_gain:
                gain[0] = settings.contrast.level_gain
            contrasts[name] = Contrast(centre, gain, weight if name == SPECTRUM else 1.0)
            log.info("the network's contrast for %s: gains from %.2f to %.2f", name, gain.min(), gain.max())
    return replace(network, contrasts=contrasts)


def finished(
    voice: TrainedVoice, network: AcousticNetwork, rise: QuestionRise | None, context: Context
) -> AcousticNetwork:
    """The network, ready to speak for this voice."""
    settings, store = context.config.voice, FeatureStore(context.inputs["features"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    network = replace(network, longest_phone=settings.longest_phone_ms / 1000 / voice.grid.seconds, rise=rise)
    network = _with_contrasts(replace(voice, networks=(network,)), settings, training, store, context.map)
    return network.with_level(level_change(replace(voice, networks=(network,)), settings.peak, training, context.map))
