"""Symmetric positive definite band matrices, in LAPACK's lower form: `band[k, i]` is entry (i + k, i)."""

from collections.abc import Sequence

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array


def log_determinant(factor: Array) -> float:
    """The log determinant of the matrix whose Cholesky factor this is."""
    return float(2 * np.log(factor[0]).sum())


@kernel(fastmath=True)
def _takahashi(columns: Array, lags: Array) -> Array:
    size, width = columns.shape
    result = np.zeros((len(lags), size))
    # The last `width` rows and columns of the inverse, indexed modulo `width` so that nothing is ever moved.
    window, weights, row = np.zeros((width, width)), np.zeros(width), np.zeros(width)
    for i in range(size - 1, -1, -1):
        here, pivot = i % width, columns[i, 0]
        weights[:] = 0.0
        for k in range(1, min(width, size - i)):
            weights[here + k - width if here + k >= width else here + k] = -columns[i, k] / pivot
        diagonal = 1 / (pivot * pivot)
        for j in range(width):
            total = 0.0
            for k in range(width):
                total += window[j, k] * weights[k]
            row[j] = total
            diagonal += total * weights[j]
        row[here] = diagonal
        for j in range(width):
            window[here, j] = window[j, here] = row[j]
        for k in range(len(lags)):
            if i + lags[k] < size:
                result[k, i] = row[(here + lags[k]) % width]
    return result


def inverse_diagonals(factor: Array, lags: Sequence[int]) -> Array:
    """Diagonals of the inverse that lie within the band, (lags, size), by Takahashi's recursion on the factor."""
    return _takahashi(np.ascontiguousarray(factor.T), np.array(lags, np.int64))
