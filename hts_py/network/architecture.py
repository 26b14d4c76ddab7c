"""The acoustic network's layers, in place of decision trees (Zen, Senior and Schuster, 2013).

Dilated convolutions give each phone a vector that knows its neighbours, and that vector gives the phone's state
durations. For each frame, it is scaled and shifted by the frame's place in the phone, and dense layers turn it into
the frame's static and dynamic features. No layer joins frames, so training can take any sample of them.
"""

from collections.abc import Mapping
from itertools import count, takewhile

import numpy as np

from hts_py.network.gradients import Value
from hts_py.network.inputs import frame_input_count, frame_inputs, timing_inputs
from hts_py.network.layers import add, dense, dropout, initial_weights, multiply, silu, summed_rows, with_neighbours
from hts_py.types import Array

Weights = Mapping[str, Value]
_BRANCH_GAIN = 0.5  # a residual layer starts as a small change
_BLOCK = 2048  # frames at a time in a long utterance, to bound memory


def layer_shapes(
    *, inputs: int, states: int, outputs: int, units: int, phone_layers: int, frame_layers: int
) -> dict[str, tuple[int, int, float]]:
    """Each dense layer's numbers of inputs and outputs, and the gain that it starts with."""
    places, narrow = frame_input_count(states), max(units // 3, 1)
    return {
        "input": (inputs, units, 2.0),  # most answers are no, so the inputs have far less than unit variance
        **{f"narrow{number}": (units, narrow, 1.5) for number in range(phone_layers)},
        **{f"phone{number}": (3 * narrow, units, _BRANCH_GAIN) for number in range(phone_layers)},
        "durations": (units, states, 0.1),
        "timing": (3 * (states + 1), units, 0.3),
        "scale": (places, units, 1.0),
        "shift": (places, units, 1.0),
        **{f"frame{number}": (units, units, 1.0) for number in range(frame_layers)},
        "output": (units, outputs, 0.3),
    }


def initial_network(random: np.random.Generator, **sizes: int) -> dict[str, Array]:
    """Random weights, for the `sizes` that `layer_shapes` takes."""
    weights = {name: initial_weights(random, *shape) for name, shape in layer_shapes(**sizes).items()}
    weights["scale"][-1] = 1
    return weights


def _numbered(weights: Weights, prefix: str) -> list[Value]:
    return [weights[name] for name in takewhile(weights.__contains__, (f"{prefix}{number}" for number in count()))]


def phone_vectors(
    weights: Weights, inputs: Array, sentences: Array, share: float = 0.0, random: np.random.Generator | None = None
) -> Value:
    """(phones, units). `sentences` numbers each phone's sentence. In training, dropout takes `share` of the units."""
    vectors = dense(Value(inputs.astype(weights["input"].array.dtype, copy=False)), weights["input"])
    for number, layer in enumerate(_numbered(weights, "phone")):
        narrowed = silu(dense(dropout(vectors, share, random), weights[f"narrow{number}"]))
        seen = with_neighbours(narrowed, sentences, 2**number)
        vectors = add(vectors, dense(seen, layer))
    return dropout(vectors, share, random)


def log_durations(weights: Weights, vectors: Value) -> Value:
    """(phones, states), in frames."""
    return dense(silu(vectors), weights["durations"])


def frame_outputs(
    weights: Weights, vectors: Value, sentences: Array, durations: Array, phones: Array, places: Array
) -> Value:
    """(frames, outputs), for frames in these `phones` and at these `places`, as `inputs.frame_inputs` gives them."""
    timing = with_neighbours(Value(timing_inputs(durations)), sentences, 1)
    vectors = summed_rows(add(vectors, dense(timing, weights["timing"])), phones[:, None])
    hidden = add(multiply(vectors, dense(Value(places), weights["scale"])), dense(Value(places), weights["shift"]))
    for layer in _numbered(weights, "frame"):
        hidden = add(hidden, dense(silu(hidden), layer))
    return dense(silu(hidden), weights["output"])


def utterance_outputs(weights: Weights, vectors: Value, durations: Array) -> Array:
    """`frame_outputs` for every frame of one utterance."""
    sentence, frames = np.zeros(len(durations)), np.arange(durations.sum())
    blocks = np.split(frames, frames[_BLOCK::_BLOCK])
    places = (frame_inputs(durations, block) for block in blocks)
    return np.vstack([frame_outputs(weights, vectors, sentence, durations, *place).array for place in places])
