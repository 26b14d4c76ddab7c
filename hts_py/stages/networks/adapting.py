"""Fitting a base's network to one speaker: first by linear maps of its outputs, and then by training."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hts_py.adaptation.conversion import conversion_matrix
from hts_py.dsp.analysis import Analysis
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.base.fitting import (
    AVERAGES_SAMPLE,
    in_single_precision,
    with_inputs,
    with_speakers_averages,
    with_spectra_converted,
    with_streams,
)
from hts_py.network.objective import Example, Objective
from hts_py.network.optimiser import Adam
from hts_py.network.phonetic import COUNT, STYLE
from hts_py.network.speakers import SPEAKERS, VECTOR_SIZE, speaker_layers
from hts_py.network.training import NetworkTrainer, Phase, Progress
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.network_examples import phonetic_examples, source_streams, training_features
from hts_py.stages.networks.training import halved, train, usual_size
from hts_py.stages.records.base import BaseNetwork
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment
from hts_py.text.phonetic import PhoneSet, knows_sounds
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import TrainedVoice

_VECTOR_RATE = 12.0  # times the learning rate
_BATCH = 4  # sentences
_DROPOUT, _FRAME_SHARE, _COUNT_NOISE = 0.2, 0.3, 0.3


def base_network(name: str, voice: TrainedVoice, reader: Reader, analysis: Analysis) -> BaseNetwork:
    """The network of a base `voice`, for a corpus with this front end and analysis."""
    phone_set, (network,) = PhoneSet.of(reader), voice.networks
    assert phone_set
    network = with_inputs(in_single_precision(replace(network, contrasts={}, rise=None)), phone_set, ())
    if (matrix := conversion_matrix(voice.vocoder.analysis, analysis)) is not None:
        network = with_spectra_converted(network, matrix)
    return BaseNetwork(name, network, voice.vocoder.source.name, knows_sounds(reader))


def _for_averages(network: AcousticNetwork, examples: Sequence[Example]) -> Sequence[Example]:
    """A sample of those in the default style, since any other is learned as a change from it."""
    assert network.phonetic
    is_style = network.phonetic.starting_with(STYLE)
    return sample([one for one in examples if not one.inputs[:, is_style].any()] or examples, AVERAGES_SAMPLE)


def speakers_examples(
    context: Context, network: AcousticNetwork, source: str, segments: Sequence[Segment]
) -> tuple[AcousticNetwork, list[Example]]:
    """The network with the speaker's averages, and what it is to learn from.

    It keeps the streams of its `source` only if this run has the same ones. Otherwise trees will give them.
    """
    assert network.phonetic
    features = training_features(context.inputs, FeatureStore(context.inputs["features"]), segments)
    wanted = source_streams(context.inputs) if source == context.config.excitation.model else []
    shared = [outputs.stream.name for outputs in network.streams if outputs.stream in wanted]
    examples = phonetic_examples(network.phonetic, segments, features, context.map)
    network = with_streams(network, (SPECTRUM, LOG_F0, *shared))
    return with_speakers_averages(network, _for_averages(network, examples), context.map), examples


def fine_tuned(
    context: Context,
    network: AcousticNetwork,
    examples: Sequence[Example],
    epochs: int,
    rate_factors: Mapping[str, Array | float],
    kept: float = 1.0,
) -> AcousticNetwork:
    """An ordinary network of one speaker. The speaker's vector starts as the average one, and moves fastest.

    Only the share `kept` of each weight's change is kept, since the last of it fits the takes and not the speaker.
    """
    assert network.phonetic
    noise = _COUNT_NOISE * network.phonetic.starting_with(COUNT)
    objective = Objective(network.streams, *usual_size(examples), _DROPOUT, _FRAME_SHARE, noise)
    factors = dict.fromkeys(network.speaker_maps, 0.0) | {SPEAKERS: _VECTOR_RATE} | dict(rate_factors)
    phase = Phase(objective, epochs, context.config.adapt.learning_rate, factors)
    weights = {name: array.copy() for name, array in (network.weights | network.speaker_maps).items()}
    weights[SPEAKERS] = np.zeros((1, VECTOR_SIZE), np.float32)
    trainer = NetworkTrainer(examples, (), [phase], _BATCH, 0.0, context.config.network.seed)
    progress = train(context, trainer, Progress(Adam.starting_at(weights), network.streams))
    trained = speaker_layers(progress.optimiser.weights, 0)
    weights = {name: start + kept * (trained[name] - start) for name, start in network.weights.items()}
    # That step back, and the end of dropout, have moved the means and the tempo a little.
    tuned = with_speakers_averages(
        replace(network, streams=progress.streams, weights=weights), _for_averages(network, examples), context.map
    )
    return replace(tuned, weights=halved(tuned.weights), speaker_maps={})


def minutes_of(examples: Sequence[Example], analysis: Analysis) -> float:
    return sum(int(example.durations.sum()) for example in examples) * analysis.grid.seconds / 60
