"""How much of each frequency band of voiced speech is noise.

Two windows, one period apart, hold the same harmonics but different noise. So in each band, the correlation between
them is the share of the power that is periodic.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.dsp.framing import Grid
from hts_py.types import Array

BAND_CENTRES_HZ = (500.0, 1500.0, 2500.0, 3500.0, 5000.0, 7000.0)
_TOP_HZ = 8000.0
_PERIODS = 3  # in a window
_LAG_SECONDS = np.linspace(-0.000375, 0.000375, 49)  # the corrections to the period that are tried
_LAG_BAND_HZ = 4000.0  # they are judged below this frequency
_LEAST_SHARE = 1e-3
_BLOCK = 128  # frames at a time, so that the work stays in cache


@cache
def band_weights(bins: int, step_hz: float) -> Array:
    """(bands, bins): overlapping triangles that add up to 1, for bins that are `step_hz` apart."""
    rows = np.eye(len(BAND_CENTRES_HZ))
    return np.array([np.interp(np.arange(bins) * step_hz, BAND_CENTRES_HZ, row) for row in rows], np.float32)


def _periodic_shares(residual: Array, centres: Array, periods: Array, sample_rate: int) -> Array:
    from scipy import fft

    half = int(_PERIODS / 2 * periods.max()) + 1
    size = fft.next_fast_len(2 * half + 1, real=True)
    place = np.arange(-half, half + 1, dtype=np.float32) / (_PERIODS / 2 * periods[:, None]).astype(np.float32)
    window = np.cos(np.float32(np.pi / 2) * place.clip(-1, 1)) ** 2
    whole_periods = np.round(periods).astype(np.int64)
    margin = half + int(whole_periods.max())
    segments = sliding_window_view(np.pad(residual, margin), 2 * half + 1)
    starts = centres + margin - half - whole_periods // 2
    frequencies = np.fft.rfftfreq(size, 1 / sample_rate)
    frequencies = frequencies[frequencies <= _TOP_HZ]
    earlier, later = (
        fft.rfft(segments[at] * window, size)[:, : len(frequencies)] for at in (starts, starts + whole_periods)
    )
    cross = later * earlier.conj()
    # An error in the period of a tenth of a millisecond would make every band above 2 kHz look like noise.
    delays = np.exp(2j * np.pi * np.outer(frequencies, _LAG_SECONDS)).astype(np.complex64)
    low = np.count_nonzero(frequencies < _LAG_BAND_HZ)
    cross *= delays.T[(cross[:, :low] @ delays[:low]).real.argmax(axis=1)]
    bands = band_weights(len(frequencies), sample_rate / size).T
    amplitudes = [np.sqrt(np.abs(spectrum) ** 2 @ bands) for spectrum in (earlier, later)]
    return cross.real @ bands / (amplitudes[0] * amplitudes[1] + 1e-20)


def noise_shares(residual: Array, f0: Array, grid: Grid, frames: Array) -> Array:
    """The noise's share of the power, (frames, bands), in the given voiced frames of a signal with a flat spectrum."""
    shares, residual = np.ones((len(frames), len(BAND_CENTRES_HZ))), residual.astype(np.float32)
    for start in range(0, len(frames), _BLOCK):
        block = frames[start : start + _BLOCK]
        centres, periods = block * grid.shift + grid.shift // 2, grid.sample_rate / f0[block]
        shares[start : start + _BLOCK] -= _periodic_shares(residual, centres, periods, grid.sample_rate)
    return shares.clip(_LEAST_SHARE, 1)
