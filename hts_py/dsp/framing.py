"""The frame grid. Frame t owns samples [t * shift, (t + 1) * shift) and is centred in that span."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts_py.types import Array

FULL_SCALE = 32768.0

# The field's customary all-pass constants; rates between them are interpolated.
_ALPHAS = {8000: 0.31, 10000: 0.35, 12000: 0.37, 16000: 0.42, 22050: 0.45, 32000: 0.50, 44100: 0.53, 48000: 0.55}


def default_alpha(sample_rate: int) -> float:
    return round(float(np.interp(sample_rate, list(_ALPHAS), list(_ALPHAS.values()))), 3)


@dataclass(frozen=True)
class Grid:
    """How parameters map to samples: the rate in Hz, the frame shift in samples and the frequency warping."""

    sample_rate: int
    shift: int
    alpha: float

    @property
    def seconds(self) -> float:
        return self.shift / self.sample_rate

    def count(self, samples: int) -> int:
        return -(-samples // self.shift)


def next_power_of_two(length: int) -> int:
    return 1 << (length - 1).bit_length()


def frame(samples: Array, length: int, shift: int) -> Array:
    """A (frames, length) view of the zero-padded signal."""
    count = -(-len(samples) // shift)
    padded = np.pad(samples, (length, length + shift))
    return sliding_window_view(padded, length)[length - (length - shift) // 2 :: shift][:count]


def periodogram(frames: Array) -> Array:
    """Power spectra (frames, bins) under a Hamming window of unit energy, so that white noise keeps its variance."""
    window = np.hamming(frames.shape[1])
    padded = np.zeros((len(frames), next_power_of_two(len(window))))
    np.multiply(frames, window / np.linalg.norm(window), out=padded[:, : len(window)])
    parts = np.fft.rfft(padded).view(np.float64)  # real and imaginary in turn
    parts *= parts
    return parts[:, ::2] + parts[:, 1::2]
