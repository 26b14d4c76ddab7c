"""Finite impulse response filters that change from frame to frame."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.dsp.framing import next_power_of_two
from hts_py.types import Array

_BLOCK = 512  # frames at a time, to bound memory
_FEW_SPANS = 3  # frames that one frame rings over


def filter_frames(signal: Array, taps: Array, *, shift: int) -> Array:
    """Pass each frame's samples through that frame's taps (frames, length), with lag 0 at `length // 2`.

    Each response rings out in full over its neighbours, so a change of filter makes no click.
    """
    frames, length = taps.shape
    spans = -(-(shift + length - 1) // shift)
    size = next_power_of_two(spans * shift)
    pieces = signal.reshape(frames, shift)
    output = np.zeros((frames + spans, shift))
    if frames and spans <= _FEW_SPANS and (taps == taps[0]).all():  # one short filter is quicker as a matrix
        padded = np.concatenate([np.zeros(shift - 1), taps[0], np.zeros(spans * shift - length)])
        responses = pieces @ sliding_window_view(padded, spans * shift)[::-1].copy()
        for span in range(spans):
            output[span : span + frames] += responses[:, span * shift : (span + 1) * shift]
        return output.ravel()[length // 2 :][: len(signal)]
    sounding = np.flatnonzero(pieces.any(axis=1))
    for start in range(0, len(sounding), _BLOCK):
        rows = sounding[start : start + _BLOCK]
        responses = np.fft.irfft(np.fft.rfft(pieces[rows], size) * np.fft.rfft(taps[rows], size), size)
        for span in range(spans):
            output[rows + span] += responses[:, span * shift : (span + 1) * shift]
    return output.ravel()[length // 2 :][: len(signal)]


def spectral_filter_size(shift: int, reach: int) -> int:
    """An FFT size for `filter_and_add`, for filters that spread a sample by up to `reach` samples to each side."""
    return shift * (1 + 2 * -(-reach // shift))


def filter_and_add(parts: Sequence[tuple[Array, Array]], size: int) -> Array:
    """Filter several signals frame by frame, in single precision, and add them up.

    Each part is a signal (frames, shift) and its frequency responses (frames, size // 2 + 1). This saves the two
    transforms that `filter_frames` would spend on the taps, but a response that rings for too long wraps round.
    """
    frames, shift = parts[0][0].shape
    spans, total = size // shift, np.zeros((frames, size // 2 + 1), np.complex64)
    padded = np.zeros((frames, spans, shift), np.float32)
    for pieces, responses in parts:
        padded[:, spans // 2] = pieces
        # With its default scaling, NumPy would convert to double precision and take three times as long.
        total += np.fft.rfft(padded.reshape(frames, size), norm="ortho") * responses
    filtered = np.fft.irfft(total, size, norm="ortho").reshape(padded.shape)
    output = np.zeros((frames + spans - 1, shift))
    for span in range(spans):
        output[span : span + frames] += filtered[:, span]
    return output[spans // 2 :][:frames].ravel()


def taps_from_spectra(spectra: Array) -> Array:
    """Centred taps for `filter_frames`, from frequency responses (..., bins). Real responses give zero phase."""
    return np.fft.fftshift(np.fft.irfft(spectra), axes=-1)


def low_pass_response(cutoff: float, sample_rate: int, bins: int, *, transition: float = 400.0) -> Array:
    """An amplitude response with a smooth edge. `sqrt(1 - response**2)` is the matching high-pass."""
    position = (np.linspace(0, sample_rate / 2, bins) - cutoff) / transition
    return np.cos(np.pi / 4 * (1 + np.sin(np.pi * position.clip(-0.5, 0.5))))
