"""Losses: each sums over its rows, with weights that say how much each element counts."""

import numpy as np

from hts_py.network.gradients import Value, computed
from hts_py.network.layers import sigmoid
from hts_py.types import Array


def loss_value(total: float, values: Value, slope: Array) -> Value:
    """A loss of `values`, whose gradient is `slope`."""
    dtype = values.array.dtype
    return computed(np.asarray(total, dtype), (values, lambda gradient: (gradient * slope).astype(dtype, copy=False)))


def log_softmax(scores: Array) -> Array:
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))


def cross_entropy(scores: Value, classes: Array) -> Value:
    """The mean, for the true `classes` (rows,)."""
    log_probabilities, true = log_softmax(scores.array), (np.arange(len(classes)), classes)
    slope = np.exp(np.maximum(log_probabilities, -30))  # smaller numbers lead to subnormal ones, which are slow
    slope[true] -= 1
    return loss_value(-log_probabilities[true].mean(), scores, slope / len(classes))


def binary_cross_entropy(logits: Value, targets: Array, weights: Array | float) -> Value:
    total = np.sum(weights * (np.logaddexp(0, logits.array) - targets * logits.array))
    return loss_value(total, logits, weights * (sigmoid(logits.array) - targets))


def squared_error(predicted: Value, targets: Array, weights: Array | float) -> Value:
    error = predicted.array - targets
    weighted = weights * error
    return loss_value(np.vdot(weighted, error), predicted, 2 * weighted)


def poisson_deviance(log_means: Value, counts: Array, weights: Array | float) -> Value:
    """Half of it. Its optimum is the mean count, and it forgives large counts larger errors. Counts are 1 or more."""
    means = np.exp(log_means.array)
    total = np.sum(weights * (means - counts + counts * (np.log(counts) - log_means.array)))
    return loss_value(total, log_means, weights * (means - counts))
