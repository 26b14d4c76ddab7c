"""The changes to a base network that need no training: other inputs, other features, and a new speaker's averages."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hts_py.network import architecture
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.base.pooling import moments, spoken_frames, spread_ratio
from hts_py.network.gradients import constants
from hts_py.network.objective import Example
from hts_py.network.outputs import VOICING, StreamOutputs, spans
from hts_py.network.phonetic import PhoneticInputs
from hts_py.network.speakers import PROJECTION
from hts_py.sequences import chunks
from hts_py.text.phonetic import PhoneSet
from hts_py.types import DURATION, SPECTRUM, Array, MapFunction

AVERAGES_SAMPLE = 120  # sentences are enough for `with_speakers_averages`
CHUNK = 4  # sentences in a task
# What the plain rescaling of a stream counts for against a full linear map, in frames. Others than the spectrum are
# only rescaled: a regression would flatten pitch, which is mostly unpredictable.
_MAP_PRIOR_FRAMES = 6000
_DURATION_PRIOR_PHONES = 10


def in_single_precision(network: AcousticNetwork) -> AcousticNetwork:
    weights, maps = (
        {name: array.astype(np.float32) for name, array in arrays.items()}
        for arrays in (network.weights, network.speaker_maps)
    )
    return replace(network, weights=weights, speaker_maps=maps)


def with_inputs(network: AcousticNetwork, phone_set: PhoneSet, names: Collection[str]) -> AcousticNetwork:
    """For another front end's labels. Those of `names` that it lacks become inputs, with no effect as yet."""
    assert network.phonetic
    added, first = sorted(set(names) - set(network.phonetic.names)), network.weights["input"]
    widened = np.vstack([first[:-1], np.zeros((len(added), first.shape[1]), first.dtype), first[-1:]])
    inputs = PhoneticInputs((*network.phonetic.names, *added), phone_set)
    return replace(network, phonetic=inputs, weights=network.weights | {"input": widened})


def _with_output_layer(network: AcousticNetwork, layer: Array, by_speaker: Array) -> AcousticNetwork:
    weights = network.weights | {"output": layer.astype(np.float32)}
    maps = network.speaker_maps | {f"{PROJECTION}output": by_speaker.astype(np.float32)}
    return replace(network, weights=weights, speaker_maps=maps)


def with_streams(network: AcousticNetwork, names: Collection[str]) -> AcousticNetwork:
    """It keeps only the outputs of these streams, and leaves any others to the trees."""
    kept = [(outputs, span) for outputs, span in spans(network.streams) if outputs.stream.name in names]
    columns = np.r_[VOICING, *(span for _, span in kept)]
    layers = (network.weights["output"], network.speaker_maps[f"{PROJECTION}output"])
    return replace(
        _with_output_layer(network, *(layer[:, columns] for layer in layers)),
        streams=tuple(outputs for outputs, _ in kept),
        shares=dict.fromkeys([DURATION, *(outputs.stream.name for outputs, _ in kept)], 1.0),
    )


def _mapped(network: AcousticNetwork, new: StreamOutputs, matrix: Array, offset: Array) -> AcousticNetwork:
    """In the stream of `new`, it predicts x @ matrix + offset where it predicted x, standardised as `new` says."""
    ((old, span),) = [pair for pair in spans(network.streams) if pair[0].stream.name == new.stream.name]
    at_rest = np.outer([sum(window) for window in old.stream.windows], offset)

    def layer_with(layer: Array, bias: Array | float) -> Array:
        mapped = (layer[:, span].reshape(len(layer), *old.mean.shape) * old.scale) @ matrix
        mapped[-1] += bias
        return np.hstack([layer[:, : span.start], (mapped / new.scale).reshape(len(layer), -1), layer[:, span.stop :]])

    layer = layer_with(network.weights["output"], old.mean @ matrix + at_rest - new.mean)
    changed = _with_output_layer(network, layer, layer_with(network.speaker_maps[f"{PROJECTION}output"], 0.0))
    return replace(changed, streams=tuple(new if outputs is old else outputs for outputs in network.streams))


def with_spectra_converted(network: AcousticNetwork, matrix: Array) -> AcousticNetwork:
    """For another analysis, whose mel-cepstra are the network's times `matrix`."""
    (old,) = [outputs for outputs in network.streams if outputs.stream.name == SPECTRUM]
    # Coefficients past the base's detail would otherwise have no variance, and could never be learned.
    scale, variance = (
        np.maximum(squares, 0.1 * np.median(squares, axis=1, keepdims=True))
        for squares in (old.scale**2 @ matrix**2, old.variance @ matrix**2)
    )
    arrays = (array.astype(np.float32) for array in (old.mean @ matrix, np.sqrt(scale), variance))
    return _mapped(network, StreamOutputs(replace(old.stream, size=matrix.shape[1]), *arrays), matrix, 0 * matrix[0])


def predictions(network: AcousticNetwork, example: Example, durations: Array | None = None) -> tuple[Array, Array]:
    """Log durations (phones, states), and the outputs of each frame under the example's or the given `durations`."""
    weights = constants(network.weights)
    vectors = architecture.phone_vectors(weights, example.inputs, np.zeros(len(example.inputs)))
    outputs = architecture.utterance_outputs(weights, vectors, example.durations if durations is None else durations)
    return architecture.log_durations(weights, vectors).array, outputs


def predicted_spectra(network: AcousticNetwork, example: Example) -> Array:
    """The static mel-cepstra (frames, size), under the example's durations."""
    ((outputs, span),) = [pair for pair in spans(network.streams) if pair[0].stream.name == SPECTRUM]
    return outputs.means(predictions(network, example)[1][:, span])[:, 0]


def _with_stream_fitted(
    network: AcousticNetwork, outputs: StreamOutputs, predicted: Array, examples: Sequence[Example]
) -> AcousticNetwork:
    """`predicted` has the stream's static features for all the frames of the examples."""
    name, usual = outputs.stream.name, outputs.scale[0].astype(np.float64)
    frames, _, variance = moments(examples, name)
    if not frames:
        return network
    recorded = np.vstack([example.features[name] for example in examples])
    used = np.concatenate([spoken_frames(example) for example in examples]) & ~np.isnan(recorded[:, 0])
    predicted, recorded, ratio = predicted[used], recorded[used], spread_ratio(frames, variance, usual**2)
    matrix = np.diag(ratio)
    if name == SPECTRUM:  # ridge regression, which also fills in any band that the base lacks
        inputs, targets = (predicted - predicted.mean(axis=0)) / usual, recorded - recorded.mean(axis=0)
        prior = _MAP_PRIOR_FRAMES * np.eye(len(usual))
        matrix = np.linalg.solve(inputs.T @ inputs + prior, inputs.T @ targets + prior * usual * ratio) / usual[:, None]
    offset = recorded.mean(axis=0) - predicted.mean(axis=0) @ matrix
    mean = outputs.mean @ matrix + np.outer([sum(window) for window in outputs.stream.windows], offset)
    arrays = (array.astype(np.float32) for array in (mean, outputs.scale * ratio, outputs.variance * ratio**2))
    return _mapped(network, StreamOutputs(outputs.stream, *arrays), matrix, offset)


def _static_predictions(network: AcousticNetwork, examples: Sequence[Example]) -> dict[str, Array]:
    """Each stream's static features and the log durations, for all the examples end to end."""
    log_durations, predicted = map(np.vstack, zip(*(predictions(network, e) for e in examples), strict=True))
    static = {outputs.stream.name: outputs.means(predicted[:, span])[:, 0] for outputs, span in spans(network.streams)}
    return static | {DURATION: log_durations}


def with_speakers_averages(
    network: AcousticNetwork, examples: Sequence[Example], map_function: MapFunction = map
) -> AcousticNetwork:
    """Give the network this speaker's tempo, and each stream's mean and spread, by linear maps of its outputs."""
    jobs = chunks([replace(example, features={}) for example in examples], CHUNK)
    parts = list(map_function(partial(_static_predictions, network), jobs))
    predicted = {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
    log_durations = predicted[DURATION]
    for outputs in network.streams:
        if outputs.stream.name in examples[0].features:
            network = _with_stream_fitted(network, outputs, predicted[outputs.stream.name], examples)
    spoken = ~np.concatenate([example.silent for example in examples])
    expected, prior = np.exp(log_durations[spoken]).sum(axis=0), 3 * _DURATION_PRIOR_PHONES
    layer = network.weights["durations"].copy()
    layer[-1] += np.log((np.vstack([e.durations for e in examples])[spoken].sum(axis=0) + prior) / (expected + prior))
    return replace(network, weights=network.weights | {"durations": layer})
