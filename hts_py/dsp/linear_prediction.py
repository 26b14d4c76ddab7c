"""Linear prediction for many frames at once."""

import numpy as np

from hts_py.dsp.framing import Grid, frame, periodogram
from hts_py.types import Array

EMPHASIS = 0.97


def levinson(autocorrelation: Array) -> tuple[Array, Array]:
    """Inverse filters [1, a1, ...] (frames, order + 1) and their error powers, from lags (frames, order + 1)."""
    filters = np.zeros_like(autocorrelation, np.float64)  # in its order: frames side by side are the faster
    filters[:, 0] = 1
    error = autocorrelation[:, 0] * (1 + 1e-9) + 1e-30  # a whisper of white noise keeps every filter stable
    for m in range(1, autocorrelation.shape[1]):
        reflection = -np.einsum("ij,ij->i", filters[:, :m], autocorrelation[:, m:0:-1]) / error
        filters[:, 1 : m + 1] += reflection[:, None] * filters[:, m - 1 :: -1]
        error = error * (1 - reflection**2)
    return filters, error


def vocal_tract_filters(power: Array, sample_rate: int, order: int | None = None) -> Array:
    """Inverse filters from power spectra (frames, bins). Pre-emphasis leaves the glottal tilt out of them."""
    emphasis = 1 + EMPHASIS**2 - 2 * EMPHASIS * np.cos(np.linspace(0, np.pi, power.shape[1]))
    order = order or sample_rate // 1000 + 4
    return levinson(np.fft.irfft(power * emphasis)[:, : order + 1])[0]


def integrated_residual(samples: Array, grid: Grid) -> Array:
    """The speech, through inverse filters that were fitted to it after pre-emphasis (Adiga and Prasanna, eq. 1)."""
    power = periodogram(frame(samples, round(0.025 * grid.sample_rate), grid.shift))
    filters = vocal_tract_filters(power + 0.01, grid.sample_rate)
    order = filters.shape[1] - 1
    history = np.lib.stride_tricks.sliding_window_view(np.pad(samples, (order, 0)), order + 1)
    return np.einsum("tnk,tk->tn", history.reshape(len(filters), grid.shift, -1), filters[:, ::-1]).ravel()
