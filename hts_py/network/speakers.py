"""Many speakers in one network. Each has a short vector, which moves the biases of the layers.

So the network of one speaker is an ordinary network, and a new speaker can be fitted with very few numbers.
"""

from collections.abc import Mapping

import numpy as np

from hts_py.network.architecture import Weights
from hts_py.network.gradients import Value, constants
from hts_py.network.layers import dense, initial_weights, summed_rows, with_bias
from hts_py.types import Array

SPEAKERS = "speakers"  # among the weights: a row for each one's vector
PROJECTION = "speaker_"  # and, before a layer's name, the map from such a vector to that layer's biases
VECTOR_SIZE = 32
_MOVED_LAYERS = ("input", "durations", "timing", "scale", "shift", "frame", "output")


def initial_speakers(random: np.random.Generator, weights: Mapping[str, Array], speakers: int) -> dict[str, Array]:
    """The further weights that these speakers need."""
    moved = [name for name in weights if name.startswith(_MOVED_LAYERS)]
    projections = {
        PROJECTION + name: initial_weights(random, VECTOR_SIZE, weights[name].shape[1], 0.3) for name in moved
    }
    return projections | {SPEAKERS: 0.3 * random.standard_normal((speakers, VECTOR_SIZE), np.float32)}


def for_speaker(weights: Weights, speaker: int | None, *, with_accent: bool = True) -> dict[str, Value]:
    """One speaker's layers. None is the average speaker, whose vector is 0.

    The input layer is where a speaker can change how each phone is said, so it gets the vector only `with_accent`.
    """
    layers = {name: value for name, value in weights.items() if not name.startswith((SPEAKERS, PROJECTION))}
    if SPEAKERS not in weights:
        return layers
    average = Value(np.zeros_like(weights[SPEAKERS].array[:1]))
    vector = average if speaker is None else summed_rows(weights[SPEAKERS], np.array([[speaker]]))
    for name, layer in layers.items():
        if projection := weights.get(PROJECTION + name):
            layers[name] = with_bias(layer, dense(vector if with_accent or name != "input" else average, projection))
    return layers


def speaker_layers(weights: Mapping[str, Array], speaker: int | None, *, with_accent: bool = True) -> dict[str, Array]:
    """`for_speaker`, on plain arrays."""
    layers = for_speaker(constants(weights), speaker, with_accent=with_accent)
    return {name: layer.array for name, layer in layers.items()}


def projections(weights: Mapping[str, Array]) -> dict[str, Array]:
    """What a base keeps, to go with the layers of its average speaker. Those layers hold the biases of these maps."""
    kept = {name: array.copy() for name, array in weights.items() if name.startswith(PROJECTION)}
    for array in kept.values():
        array[-1] = 0
    return kept
