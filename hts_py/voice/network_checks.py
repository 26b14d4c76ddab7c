"""Checks on the networks of a voice that was read from a file."""

from collections.abc import Sequence

import numpy as np

from hts_py.errors import require
from hts_py.hmm.model import AcousticModel
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.architecture import layer_shapes
from hts_py.network.outputs import StreamOutputs, output_count
from hts_py.network.speakers import PROJECTION, VECTOR_SIZE
from hts_py.types import DURATION, SPECTRUM, Array

# Speaking takes memory and time in proportion to these.
_MOST_NETWORKS, _MOST_UNITS, _MOST_LAYERS, _MOST_OUTPUTS = 32, 2048, 8, 4096


def _within(array: Array, shape: tuple[int, ...], limit: float = 1e4) -> bool:
    return array.shape == shape and array.dtype.kind == "f" and bool((np.abs(array) < limit).all())


def _input_count(network: AcousticNetwork) -> int:
    if network.phonetic and not network.inputs:
        return len(network.phonetic.names)
    if network.phonetic or not (inputs := network.inputs):
        raise ValueError("its network must have one kind of inputs")
    starts, questions = inputs.starts, len(network.questions)
    in_order = starts.ndim == 1 and starts.dtype.kind == "i" and (np.diff([-1, *starts, questions]) > 0).all()
    require(
        in_order and _within(inputs.weights, (questions,)) and _within(inputs.mean, starts.shape),
        "its network's inputs do not fit its questions",
    )
    return len(starts)


def _check_layers(network: AcousticNetwork, states: int) -> None:
    weights = network.weights
    depths = {f"{kind}_layers": sum(name.startswith(kind) for name in weights) for kind in ("phone", "frame")}
    units, outputs = weights["input"].shape[1], output_count(network.streams)
    small = units <= _MOST_UNITS and max(depths.values()) <= _MOST_LAYERS and outputs <= _MOST_OUTPUTS
    require(small, "its network is too large")
    shapes = layer_shapes(inputs=_input_count(network), states=states, outputs=outputs, units=units, **depths)
    require(
        shapes.keys() == weights.keys()
        and all(_within(weights[name], (rows + 1, columns)) for name, (rows, columns, _) in shapes.items()),
        "its network's weights are misshapen or out of range",
    )
    maps = {name.removeprefix(PROJECTION): array for name, array in network.speaker_maps.items()}
    require(
        all(_within(array, (VECTOR_SIZE + 1, weights[name].shape[1])) for name, array in maps.items())
        and (not maps or ("output" in maps and network.phonetic)),
        "its network's maps for speakers are misshapen or out of range",
    )


def _check_outputs(network: AcousticNetwork, outputs: StreamOutputs, model: AcousticModel) -> None:
    name, size, windows = outputs.stream.name, outputs.stream.size, outputs.stream.windows
    arrays = (outputs.mean, outputs.scale, outputs.variance)
    fitting = all(_within(array, (len(windows), size), 1e8) for array in arrays) and bool(outputs.variance.min() > 0)
    require(fitting, f"its network's {name} is misshapen or out of range")
    if contrast := network.contrasts.get(name):
        fitting = _within(contrast.centre, (size,)) and _within(contrast.gain, (size,))
        require(fitting and 1e-3 <= contrast.dynamic_weight <= 1e3, f"its network's contrast for {name} is damaged")
    if name in network.shares:
        wanted = model.streams[name].stream
        converts = name == SPECTRUM and network.conversion is not None
        fitting = _within(np.asarray(network.conversion), (size, wanted.size)) if converts else size == wanted.size
        require(fitting and windows == wanted.windows, f"its network's {name} is not that of its trees")


def check_networks(networks: Sequence[AcousticNetwork], model: AcousticModel) -> None:
    """Raises ValueError with the first fault found."""
    require(len(networks) <= _MOST_NETWORKS, "it mixes too many networks")
    for network in networks:
        _check_layers(network, model.states)
        for outputs in network.streams:
            _check_outputs(network, outputs, model)
        predicted = {DURATION, *(outputs.stream.name for outputs in network.streams)}
        require(network.shares.keys() <= predicted, "its network has a share in a stream that it lacks")
        require(1 <= network.longest_phone <= 10_000, "its network's longest phone is out of range")
        if rise := network.rise:
            require(len(rise.questions) == 4 and 0 < rise.usual < 10 and 0 <= rise.semitones <= 24, "its rise is odd")
    for name in {name for network in networks for name in network.shares}:
        shares = [network.shares[name] for network in networks if name in network.shares]
        require(min(shares) > 0 and sum(shares) < 1 + 1e-6, f"{name} is mixed with bad weights")
