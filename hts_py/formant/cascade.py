"""A cascade of second-order resonators that follow formant tracks, and its exact inverse."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.formant.tracks import RATE, SHIFT, FormantTracks
from hts_py.types import Array

_ABSENT = (RATE / 2 - 500.0, 20000.0)  # a resonator so broad that it does nothing
_LEAST_BANDWIDTH = 10.0


@kernel()
def _resonate(signal: Array, angle: Array, radius: Array, inverse: bool) -> Array:
    """One resonator with unit gain at 0 Hz (Klatt, 1980), whose pole is given for each sample."""
    output, last, before = np.empty_like(signal), 0.0, 0.0
    for n in range(len(signal)):
        first, second = 2 * radius[n] * np.cos(angle[n]), -radius[n] * radius[n]
        gain, echo = 1 - first - second, first * last + second * before
        output[n] = (signal[n] - echo) / gain if inverse else gain * signal[n] + echo
        last, before = signal[n] if inverse else output[n], last
    return output


def cascade(signal: Array, tracks: FormantTracks, *, inverse: bool = False) -> Array:
    """Filter through the formants. They glide between frames, and across unvoiced ones.

    The tracks are stretched to the signal's length in whole frames.
    """
    known = np.flatnonzero(~np.isnan(tracks.frequencies[:, 0]))
    signal = np.ascontiguousarray(signal, np.float64)
    if not len(known):
        return signal
    centres = (known + 0.5) * SHIFT * -(-len(signal) // SHIFT) / len(tracks.f0)
    frequencies = np.nan_to_num(tracks.frequencies[known], nan=_ABSENT[0]).clip(50, RATE / 2 - 10)
    bandwidths = np.nan_to_num(tracks.bandwidths[known], nan=_ABSENT[1]).clip(_LEAST_BANDWIDTH)
    # High formants come first: the low ones then smooth whatever a moving pole stirs up.
    for column in range(frequencies.shape[1])[:: 1 if inverse else -1]:
        poles = (2 * np.pi * frequencies[:, column] / RATE, np.exp(-np.pi * bandwidths[:, column] / RATE))
        angle, radius = (np.interp(np.arange(len(signal)), centres, values) for values in poles)
        signal = _resonate(signal, angle, radius, inverse)
    return signal
