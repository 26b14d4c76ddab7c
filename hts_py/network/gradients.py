"""Reverse-mode differentiation: each layer says how to pass a gradient back to its inputs, and this chains them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from hts_py.types import Array

# From the gradient at a layer's output to the gradient at one of its inputs. It must not change its argument.
Backward = Callable[[Array], Array]


@dataclass(eq=False, slots=True)
class Value:
    """An array, and the values that it was computed from. Only those that depend on a learned weight are kept."""

    array: Array
    inputs: tuple[tuple["Value", Backward], ...] = ()
    is_learned: bool = False


def computed(array: Array, *inputs: tuple[Value, Backward]) -> Value:
    """A layer's output."""
    kept = tuple(pair for pair in inputs if pair[0].is_learned)
    return Value(array, kept, bool(kept))


def constants(weights: Mapping[str, Array]) -> dict[str, Value]:
    """Weights for a pass that needs no gradients, and so keeps no intermediate arrays."""
    return {name: Value(array) for name, array in weights.items()}


def _in_order(value: Value, seen: dict[Value, None]) -> dict[Value, None]:
    """Every value behind this one, each after its inputs."""
    for source, _ in value.inputs:
        if source not in seen:
            _in_order(source, seen)
    seen[value] = None
    return seen


def differentiate(
    loss_of: Callable[[dict[str, Value]], Value], weights: Mapping[str, Array]
) -> tuple[float, dict[str, Array]]:
    """The loss, and its gradient for each array of weights."""
    learned = {name: Value(array, is_learned=True) for name, array in weights.items()}
    loss = loss_of(learned)
    gradients = {loss: np.ones_like(loss.array)}
    for value in reversed(_in_order(loss, {})):
        if value.inputs:
            at_output = gradients.pop(value)
            for source, backward in value.inputs:
                found = backward(at_output)
                gradients[source] = gradients[source] + found if source in gradients else found
    by_name = {name: gradients[v] if v in gradients else np.zeros_like(v.array) for name, v in learned.items()}
    return float(loss.array), by_name
