"""A small neural network that picks a class from a few categorical inputs: two hidden layers, dropout and Adam."""

from dataclasses import dataclass

import numpy as np

from hts_py.types import Array

_HIDDEN, _DROPOUT, _BATCH, _RATE = 256, 0.3, 256, 0.006
_FEWEST_STEPS, _MOST_STEPS, _EPOCHS = 300, 4000, 16


@dataclass(frozen=True, eq=False)
class Network:
    embedding: Array  # (input values, hidden): the first layer is the sum of one row for each input
    hidden: Array  # (hidden + 1, hidden), with the bias last
    output: Array  # (hidden + 1, classes)

    def log_probabilities(self, inputs: Array) -> Array:
        """(cases, classes), from row numbers (cases, inputs)."""
        first = np.maximum(self.embedding[inputs].sum(axis=1), 0)
        return _log_softmax(_layer(np.maximum(_layer(first, self.hidden), 0), self.output))


def _layer(values: Array, weights: Array) -> Array:
    return values @ weights[:-1] + weights[-1]


def _log_softmax(scores: Array) -> Array:
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))


def gradients(network: Network, inputs: Array, targets: Array, kept: Array) -> list[Array]:
    """Of the mean cross-entropy, for each array of weights. `kept` (2, cases, hidden) scales the hidden units."""
    from scipy.sparse import csr_array

    cases, width = inputs.shape
    ones, starts = np.ones(inputs.size, network.embedding.dtype), np.arange(cases + 1) * width
    chosen = csr_array((ones, inputs.ravel(), starts), (cases, len(network.embedding)))
    first = np.maximum(chosen @ network.embedding, 0) * kept[0]
    second = np.maximum(_layer(first, network.hidden), 0) * kept[1]
    at_output = np.exp(_log_softmax(_layer(second, network.output)))
    at_output[np.arange(cases), targets] -= 1
    at_output /= cases
    at_second = (at_output @ network.output[:-1].T) * kept[1] * (second > 0)
    at_first = (at_second @ network.hidden[:-1].T) * kept[0] * (first > 0)
    return [
        chosen.T @ at_first,
        np.vstack([first.T @ at_second, at_second.sum(axis=0)]),
        np.vstack([second.T @ at_output, at_output.sum(axis=0)]),
    ]


def train_network(inputs: Array, targets: Array, values: int, classes: int) -> Network:
    """`inputs` (cases, inputs) are numbers under `values`, and `targets` (cases,) are under `classes`. It is seeded."""
    random = np.random.default_rng(0)
    shapes = [(values, _HIDDEN), (_HIDDEN + 1, _HIDDEN), (_HIDDEN + 1, classes)]
    weights = [0.06 * random.standard_normal(shape, np.float32) for shape in shapes]
    means, squares = ([np.zeros_like(array) for array in weights] for _ in range(2))
    steps = min(max(_EPOCHS * len(inputs) // _BATCH, _FEWEST_STEPS), _MOST_STEPS)
    for step in range(1, steps + 1):
        batch = random.integers(len(inputs), size=_BATCH)
        kept = (random.random((2, _BATCH, _HIDDEN), np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
        rate = _RATE * (1 - step / steps) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        found = gradients(Network(*weights), inputs[batch], targets[batch], kept)
        for array, mean, square, gradient in zip(weights, means, squares, found, strict=True):
            gradient += 1e-4 * array  # weight decay
            mean += 0.1 * (gradient - mean) + 1e-20  # the least term keeps clear of subnormal numbers, which are slow
            square += 0.01 * (gradient * gradient - square) + 1e-20
            array -= rate * mean / (np.sqrt(square) + 1e-8)
    return Network(*(np.round(array * 1024) / 1024 for array in weights))  # so that a voice's file packs well
