"""Layers on arrays of (rows, units). They compute in the precision of their inputs."""

from functools import reduce

import numpy as np

from hts_py.network.gradients import Value, computed
from hts_py.types import Array


def initial_weights(random: np.random.Generator, inputs: int, outputs: int, gain: float = 1.0) -> Array:
    """For `dense`: (inputs + 1, outputs), which scale inputs of unit variance by about `gain`."""
    weights = random.standard_normal((inputs + 1, outputs), np.float32) * np.float32(gain / np.sqrt(max(inputs, 1)))
    weights[-1] = 0
    return weights


def dense(values: Value, weights: Value) -> Value:
    """An affine map. The last row of `weights` is the bias."""
    inputs, matrix = values.array, weights.array[:-1]
    outputs = inputs @ matrix
    outputs += weights.array[-1]

    def to_weights(gradient: Array) -> Array:
        found = np.empty_like(weights.array)
        np.matmul(inputs.T, gradient, out=found[:-1])
        found[-1] = gradient.sum(axis=0)
        return found

    return computed(outputs, (values, lambda gradient: gradient @ matrix.T), (weights, to_weights))


def with_bias(weights: Value, bias: Value) -> Value:
    """The weights of a dense layer, with `bias` (1, outputs) added to its own."""
    moved = weights.array.copy()
    moved[-1:] += bias.array
    return computed(moved, (weights, lambda gradient: gradient), (bias, lambda gradient: gradient[-1:]))


def summed_rows(values: Value, rows: Array) -> Value:
    """For each line of `rows` (outputs, count), the sum of those rows of `values`. This is also an embedding."""

    def backward(gradient: Array) -> Array:
        from scipy.sparse import csc_array  # only training needs it, and it is slow to import

        starts = np.arange(len(rows) + 1) * rows.shape[1]
        chosen = csc_array((np.ones(rows.size, gradient.dtype), rows.ravel(), starts), (len(values.array), len(rows)))
        return np.asarray(chosen @ gradient)

    outputs = values.array[rows[:, 0]] if rows.shape[1] == 1 else values.array[rows].sum(axis=1)
    return computed(outputs, (values, backward))


def with_neighbours(values: Value, sequences: Array, distance: int) -> Value:
    """Each row between the rows that lie `distance` before and after it, (rows, 3 * units).

    `sequences` (rows,) numbers the sequence that each row is in. Beyond its ends lie zeros. `dense` then makes this a
    dilated convolution of width 3.
    """
    inputs, units = values.array, values.array.shape[1]
    together = (sequences[distance:] == sequences[:-distance])[:, None]
    outputs = np.zeros((len(inputs), 3, units), inputs.dtype)
    outputs[distance:, 0], outputs[:-distance, 2] = inputs[:-distance] * together, inputs[distance:] * together
    outputs[:, 1] = inputs

    def backward(gradient: Array) -> Array:
        parts = gradient.reshape(outputs.shape)
        found = parts[:, 1].copy()
        found[:-distance] += parts[distance:, 0] * together
        found[distance:] += parts[:-distance, 2] * together
        return found

    return computed(outputs.reshape(len(inputs), 3 * units), (values, backward))


def columns(values: Value, span: slice) -> Value:
    def backward(gradient: Array) -> Array:
        found = np.zeros_like(values.array)
        found[:, span] = gradient
        return found

    return computed(values.array[:, span], (values, backward))


def add(*terms: Value) -> Value:
    """Of values of one shape."""
    total = reduce(np.add, (term.array for term in terms))
    return computed(total, *((term, lambda gradient: gradient) for term in terms))


def multiply(first: Value, second: Value) -> Value:
    """Of values of one shape."""
    return computed(
        first.array * second.array,
        (first, lambda gradient: gradient * second.array),
        (second, lambda gradient: gradient * first.array),
    )


def relu(values: Value) -> Value:
    return computed(np.maximum(values.array, 0), (values, lambda gradient: gradient * (values.array > 0)))


def sigmoid(array: Array) -> Array:
    """By tanh, which cannot overflow."""
    result = np.tanh(0.5 * array)
    result += 1
    result *= 0.5
    return result


def silu(values: Value) -> Value:
    """x * sigmoid(x), a smooth rectifier."""
    gate = sigmoid(values.array)
    outputs = values.array * gate

    def backward(gradient: Array) -> Array:
        slope = 1 - gate
        slope *= outputs
        slope += gate
        slope *= gradient
        return slope

    return computed(outputs, (values, backward))


def dropout(values: Value, share: float, random: np.random.Generator | None) -> Value:
    """Zero this share of the units, and scale the rest to keep the mean. With no generator, it does nothing."""
    if random is None or not share:
        return values
    kept = random.random(values.array.shape, np.float32) >= share
    return multiply(values, Value(kept * np.float32(1 / (1 - share))))
