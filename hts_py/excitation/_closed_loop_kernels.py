"""Sample-level work of closed-loop excitation training: filters that switch with the state, and the pulse search."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array


@kernel(fastmath=True)
def whiten(signal: Array, states: Array, filters: Array, transposed: bool) -> Array:
    """G times a signal, or G' times it: each frame of the output of G uses the inverse filter of its state."""
    order, shift = filters.shape[1] - 1, len(signal) // len(states)
    source, target = np.zeros(order + len(signal), signal.dtype), np.zeros(order + len(signal), signal.dtype)
    source[order:] = signal
    backward = np.ascontiguousarray(filters[:, ::-1])
    for n in range(len(signal)):
        taps = backward[states[n // shift]]
        if transposed:
            span, value = target[n : n + order + 1], signal[n]
            for lag in range(order + 1):
                span[lag] += taps[lag] * value
        else:
            span, total = source[n : n + order + 1], taps[0] * source[n]
            for lag in range(1, order + 1):
                total += taps[lag] * span[lag]
            target[order + n] = total
    return target[order:]


@kernel(fastmath=True)
def place_responses(length: int, positions: Array, amplitudes: Array, states: Array, responses: Array) -> Array:
    """Eq. 14: the sum of each pulse's centred response."""
    taps = responses.shape[1]
    padded = np.zeros(length + taps, responses.dtype)
    for pulse in range(len(positions)):
        span, response = padded[positions[pulse] : positions[pulse] + taps], responses[states[pulse]]
        for lag in range(taps):
            span[lag] += amplitudes[pulse] * response[lag]
    return padded[taps // 2 : taps // 2 + length]


@kernel(fastmath=True)
def search_pulses(
    error: Array, positions: Array, amplitudes: Array, states: Array, responses: Array, centre: int, reach: int
) -> tuple[Array, Array]:
    """Eqs. 47 and 49, for one pulse after another. `responses` are whitened and have lag 0 at `centre`.

    Amplitudes stay positive: a flipped pulse would fit well here, but synthesis has none.
    """
    length, taps = len(error), responses.shape[1]
    padded = np.zeros(length + taps, error.dtype)
    padded[centre : centre + length] = error
    positions, amplitudes = positions.copy(), amplitudes.copy()
    for pulse in range(len(positions)):
        response, old = responses[states[pulse]], positions[pulse]
        span = padded[old : old + taps]
        energy = np.float32(1e-20)
        for lag in range(taps):
            span[lag] += amplitudes[pulse] * response[lag]
            energy += response[lag] * response[lag]
        best = np.float32(0)
        for position in range(max(old - reach, 0), min(old + reach + 1, length)):
            span, match = padded[position : position + taps], np.float32(0)
            for lag in range(taps):
                match += span[lag] * response[lag]
            if match > best:
                best, positions[pulse] = match, position
        amplitudes[pulse] = best / energy
        span = padded[positions[pulse] : positions[pulse] + taps]
        for lag in range(taps):
            span[lag] -= amplitudes[pulse] * response[lag]
    return positions, amplitudes
