"""The last adjustments to a trained model: its variance, its longest durations and its level."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hts_py.config.schema import VoiceSettings
from hts_py.engine.parallel import ParallelMap
from hts_py.hmm.generation.contrast import Contrast, fit_gains
from hts_py.hmm.model import AcousticModel
from hts_py.sequences import sample
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment
from hts_py.text.labels import Labels
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import Delivery, TrainedVoice

log = logging.getLogger(__name__)

_LEVEL_SAMPLE, _CONTRAST_SAMPLE = 24, 128  # sentences
_ADAPTED_SHORTFALL = 1.1  # an adapted voice has this much more variance on the sentences it has heard than on others
_QUIET = -60.0  # dB, so that the limiter leaves the peaks alone while they are measured


def with_short_silences(model: AcousticModel, longest: float) -> AcousticModel:
    gaussians = model.duration.gaussians
    scale = np.minimum(longest / gaussians.mean.sum(axis=1, keepdims=True), 1)
    gaussians = replace(gaussians, mean=gaussians.mean * scale, variance=gaussians.variance * scale**2)
    return replace(model, duration=replace(model.duration, gaussians=gaussians))


def _moments(model: AcousticModel, store: FeatureStore, segment: Segment) -> Array:
    """Over the speech of one sentence: the recorded and the generated variance, and the generated mean."""
    answers = model.answer(segment.contexts)
    speech = np.repeat(~answers.silent, segment.durations.sum(axis=1))
    speech |= not speech.any()
    recorded = store[segment.utterance][SPECTRUM][speech]
    generated = model.state_sequence(answers).generate(segment.durations)[SPECTRUM][speech]
    return np.array([recorded.var(axis=0), generated.var(axis=0), generated.mean(axis=0)])


def with_variance(
    model: AcousticModel,
    settings: VoiceSettings,
    speakers: Iterable[Sequence[Segment]],
    store: FeatureStore,
    parallel: ParallelMap,
    base: AcousticModel | None = None,
) -> AcousticModel:
    """Scale the spectrum's global variance, or put a contrast in its place.

    `speakers` holds each one's sentences, and `base` is the model that this one was adapted from.
    """
    others = dict(model.global_variance)
    tied = others.pop(SPECTRUM, None)
    if not settings.contrast.enabled:
        if not tied:
            return model
        tied = replace(tied, gaussians=replace(tied.gaussians, mean=tied.gaussians.mean * settings.variance_scale))
        return replace(model, global_variance=model.global_variance | {SPECTRUM: tied})
    size, weight = model.streams[SPECTRUM].stream.size, settings.contrast.dynamic_weight
    samples = [sample(segments, _CONTRAST_SAMPLE) for segments in speakers]

    def moments(of: AcousticModel) -> Array:
        measure = partial(_moments, replace(of, contrast=Contrast(np.zeros(size), np.ones(size), weight)).folded, store)
        return np.mean([np.mean(list(parallel.batched(measure, segments, 32)), axis=0) for segments in samples], axis=0)

    recorded, generated, centre = moments(model)
    scale = settings.variance_scale * (_ADAPTED_SHORTFALL if base else 1)
    gain = fit_gains(recorded, generated, sharing=settings.contrast.sharing, scale=scale)
    if level_gain := settings.contrast.level_gain:
        # Adaptation often widens the level already, and the two together would overdo it.
        widened = np.sqrt(generated[0] / moments(base)[1, 0]) if base else 1.0
        gain[0] = level_gain / np.clip(widened, 1, max(level_gain, 1))
    log.info("contrast: gains from %.2f to %.2f", gain.min(), gain.max())
    return replace(model, global_variance=others, contrast=Contrast(centre, gain, weight))


def _peak(voice: TrainedVoice, segment: Segment) -> float:
    audio = voice.render(Labels(tuple(segment.contexts)), segment.trimmed().durations, Delivery(volume=_QUIET))
    return float(np.abs(audio).max()) * 10 ** (-_QUIET / 20)


def level_change(voice: TrainedVoice, peak: float, training: Sequence[Segment], parallel: ParallelMap) -> float:
    """The gain, in nepers, that makes a sample of sentences peak at `peak`."""
    return float(np.log(peak / max(parallel.batched(partial(_peak, voice), sample(training, _LEVEL_SAMPLE), 6))))


def usual_log_f0(training: Sequence[Segment], store: FeatureStore) -> float | None:
    """The median log F0 of a sample of the training sentences, or None if nothing is voiced."""
    values = np.concatenate([store[segment.utterance][LOG_F0] for segment in sample(training, _CONTRAST_SAMPLE)])
    return None if np.isnan(values).all() else float(np.nanmedian(values))


def _round(values: Array, bits: int) -> Array:
    """Round to this many significant bits. The zeros that follow them compress to almost nothing in a zip file."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2**bits), exponent - bits).astype(np.float32)


def rounded(model: AcousticModel) -> AcousticModel:
    """Round the spectrum's means to 0.002% and its variances to 0.4%, which is far finer than their accuracy."""
    tied = model.streams[SPECTRUM]
    gaussians = replace(
        tied.gaussians, mean=_round(tied.gaussians.mean, 16), variance=_round(tied.gaussians.variance, 8)
    )
    return replace(model, streams=model.streams | {SPECTRUM: replace(tied, gaussians=gaussians)})
