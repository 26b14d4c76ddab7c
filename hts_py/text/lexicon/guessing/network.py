"""A small neural network that picks a class from a few categorical inputs, through two hidden layers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hts_py.network.classifier import train_classifier
from hts_py.network.gradients import Value, constants
from hts_py.network.layers import dense, dropout, relu, summed_rows
from hts_py.network.losses import log_softmax
from hts_py.types import Array

_HIDDEN, _DROPOUT = 256, 0.3


def _scores(weights: Mapping[str, Value], inputs: Array, random: np.random.Generator | None = None) -> Value:
    first = dropout(relu(summed_rows(weights["embedding"], inputs)), _DROPOUT, random)
    return dense(dropout(relu(dense(first, weights["hidden"])), _DROPOUT, random), weights["output"])


@dataclass(frozen=True, eq=False)
class Network:
    embedding: Array  # (input values, hidden): the first layer is the sum of one row for each input
    hidden: Array  # (hidden + 1, hidden), with the bias last
    output: Array  # (hidden + 1, classes)

    def log_probabilities(self, inputs: Array) -> Array:
        """(cases, classes), from row numbers (cases, inputs)."""
        return log_softmax(_scores(constants(vars(self)), inputs).array)


def train_network(inputs: Array, targets: Array, values: int, classes: int) -> Network:
    """`inputs` (cases, inputs) are numbers under `values`, and `targets` (cases,) are under `classes`. It is seeded."""
    random = np.random.default_rng(0)
    shapes = {"embedding": (values, _HIDDEN), "hidden": (_HIDDEN + 1, _HIDDEN), "output": (_HIDDEN + 1, classes)}
    weights = {name: 0.06 * random.standard_normal(shape, np.float32) for name, shape in shapes.items()}

    def scores(learned: Mapping[str, Value], batch: Array) -> Value:
        return _scores(learned, inputs[batch], random)

    train_classifier(weights, scores, targets, random, epochs=16, rate=0.006, decay=0.3)
    return Network(*(np.round(array * 1024) / 1024 for array in weights.values()))  # so that a voice's file packs well
