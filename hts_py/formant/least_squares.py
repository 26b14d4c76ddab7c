"""Eq. 1 of the AR-HMM paper, which a second of speech needs a thousand times. LAPACK is several times slower on it."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

_NEARLY_DEPENDENT = 1e-6  # a lag that adds less than this share of its size to the earlier ones


def weighted_ar(lagged: Array, states: Array, variance: Array) -> tuple[Array, Array]:
    """The inverse filter, solved together with the states' means, where the two would settle if updated in turn.

    Row n of `lagged` is y[n], y[n - 1], ..., y[n - p], and belongs to `states[n]`. A state with no row has mean NaN.
    """
    sizes, width = np.bincount(states, minlength=len(variance)), lagged.shape[1]
    averages, centred, inverse = np.zeros((len(variance), width)), np.empty(lagged.shape[::-1]), np.zeros(width)
    _centre(lagged, states, 1 / np.maximum(sizes, 1), variance**-0.5, averages, centred)
    if not _solve(centred.copy(), np.empty((width, width)), inverse):  # as for a pure tone, which many filters fit
        inverse[1:] = -np.linalg.lstsq(centred[1:].T, centred[0], rcond=1e-9)[0]
    inverse[0] = 1
    return inverse, np.where(sizes > 0, averages @ inverse, np.nan)


@kernel()
def _centre(lagged: Array, states: Array, shares: Array, weights: Array, averages: Array, centred: Array) -> None:
    """Fill each state's average row, and `centred` (lags, samples) with the rows' weighted differences from it."""
    for n in range(len(states)):
        for lag in range(len(centred)):
            averages[states[n], lag] += lagged[n, lag] * shares[states[n]]
    for n in range(len(states)):
        for lag in range(len(centred)):
            centred[lag, n] = (lagged[n, lag] - averages[states[n], lag]) * weights[states[n]]


@kernel(fastmath={"reassoc", "contract"})
def _solve(columns: Array, overlaps: Array, inverse: Array) -> bool:
    """Fill inverse[1:] so that `inverse @ columns` is least, with inverse[0] = 1. False if that is ill defined.

    By modified Gram-Schmidt, since the normal equations would lose half the digits on clean vowels.
    """
    width, length = columns.shape
    largest = 0.0
    for lag in range(1, width):
        column, energy = columns[lag], 0.0
        for n in range(length):
            energy += column[n] * column[n]
        largest = max(largest, energy)
        if energy <= _NEARLY_DEPENDENT**2 * largest:
            return False
        for later in range(lag + 1, width + 1):  # the last of these is column 0, the one to predict
            other, product = columns[later % width], 0.0
            for n in range(length):
                product += column[n] * other[n]
            overlap = overlaps[lag, later % width] = product / energy
            for n in range(length):
                other[n] -= overlap * column[n]
    for lag in range(width - 1, 0, -1):
        inverse[lag] = -overlaps[lag, 0]
        for later in range(lag + 1, width):
            inverse[lag] -= overlaps[lag, later] * inverse[later]
    return True
