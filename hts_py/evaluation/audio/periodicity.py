"""How periodic each band of voiced speech is, which is what a source model decides.

Spectral distances cannot judge that. They compare noise with other noise bin by bin, so they prefer pulses even where
the recording is noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.metrics import Mean
from hts_py.types import Array

BANDS = ((50, 1000), (1000, 2000), (2000, 4000), (4000, 6000), (6000, 8000))  # Hz
_SHIFT = 160
# The window and the search are fixed times and not numbers of periods, so that noise scores the same at any F0.
_WINDOW = 400
_LAG_OFFSETS = (-6, -4, -2, 0, 2, 4, 6)  # samples around the tracked period
_PADDING = 2 * _WINDOW
_STRETCH = 10  # frames


def _unit_rows(rows: Array) -> Array:
    return rows / np.sqrt(np.einsum("ft,ft->f", rows, rows.conj()).real + 1e-30)[:, None]


def _periodicity_of_band(band: Array, centres: Array, periods: Array) -> Array:
    """The highest normalised correlation of an analytic signal with itself, about a period later.

    As in MELP's voicing strengths, it is the greater of the waveform's and the envelope's. When F0 moves, the waveform
    of a high band stops repeating, but its envelope still shows the pulses.
    """
    waveforms, envelopes = sliding_window_view(band, _WINDOW), sliding_window_view(np.abs(band), _WINDOW)

    def shapes(starts: Array) -> tuple[Array, Array]:
        envelope = envelopes[starts]
        return _unit_rows(waveforms[starts]), _unit_rows(envelope - envelope.mean(axis=1, keepdims=True))

    starts = centres - (_WINDOW + periods) // 2
    (waveform, envelope), correlations = shapes(starts), []
    for offset in _LAG_OFFSETS:
        later_waveform, later_envelope = shapes(starts + periods + offset)
        # The magnitude is blind to the fraction of a sample by which the lag is wrong.
        correlations.append(np.abs(np.einsum("ft,ft->f", waveform.conj(), later_waveform)))
        correlations.append(np.einsum("ft,ft->f", envelope, later_envelope))
    return np.max(correlations, axis=0)


def band_periodicity(samples: Array) -> Array:
    """(10 ms frames, bands): 1 where a band repeats exactly at the signal's own period, about 0.3 for noise.

    Unvoiced frames are NaN.
    """
    f0 = track_pitch(samples, sample_rate=RATE, shift=_SHIFT, f0_range=SEARCH_RANGE)
    voiced = np.flatnonzero(f0)
    centres, periods = _PADDING + voiced * _SHIFT + _SHIFT // 2, np.round(RATE / f0[voiced]).astype(np.int64)
    size = fft.next_fast_len(len(samples) + 2 * _PADDING)
    spectrum, frequencies = fft.fft(np.pad(samples, (_PADDING, 0)), size), fft.fftfreq(size, 1 / RATE)
    result = np.full((len(f0), len(BANDS)), np.nan)
    for index, (low, high) in enumerate(BANDS):
        band = fft.ifft(spectrum * ((frequencies >= low) & (frequencies < high)))
        result[voiced, index] = _periodicity_of_band(band, centres, periods)
    return result


def periodicity_error(recorded: Array, synthesized: Array, bandwidth: float = RATE / 2) -> Mean:
    """The RMS over bands of the difference of two `band_periodicity` tracks, in the frames that are voiced in both.

    Differences are first averaged over stretches of 0.1 s, since one frame of noise scores high or low by chance.
    Bands that lie mostly above `bandwidth`, in Hz, are left out: audio from a lower sample rate has nothing there.
    """
    differences = (recorded - synthesized)[:, np.mean(BANDS, axis=1) < bandwidth]
    voiced = differences[np.isfinite(differences[:, 0])]
    stretches = np.array_split(voiced, -(-len(voiced) // _STRETCH)) if len(voiced) else []
    return Mean.of([float(np.sqrt((stretch.mean(axis=0) ** 2).mean())) for stretch in stretches])
