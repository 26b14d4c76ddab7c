"""Regression windows: static features to static and dynamic ones."""

import numpy as np

from hts_py.types import Array

Windows = tuple[tuple[float, ...], ...]
STANDARD_WINDOWS: Windows = ((1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0))


def reach(windows: Windows) -> int:
    return max(len(window) for window in windows) // 2


def window_matrix(windows: Windows) -> Array:
    """(windows, 2 * reach + 1): the windows, centred and padded with zeros."""
    margins = ([0.0] * (reach(windows) - len(window) // 2) for window in windows)
    return np.array([[*zeros, *window, *zeros] for window, zeros in zip(windows, margins, strict=True)], np.float64)


def apply_windows(static: Array, windows: Windows) -> Array:
    """Static and dynamic features (frames, windows, size) from static ones (frames, size).

    The end frames repeat, and NaN spreads to every window that touches it.
    """
    frames, margin = len(static), reach(windows)
    padded = static[np.clip(np.arange(-margin, frames + margin), 0, frames - 1)].astype(np.float64, copy=False)
    result = np.zeros((len(windows), *static.shape))
    for total, window in zip(result, windows, strict=True):
        for offset, weight in enumerate(window, margin - len(window) // 2):
            if weight:
                total += weight * padded[offset : offset + frames]
    return result.transpose(1, 0, 2)


def window_mask(present: Array, windows: Windows) -> Array:
    """(frames, windows): where a window lies wholly on frames that are inside the utterance and `present`."""
    frames, margin = len(present), reach(windows)
    padded = np.concatenate([np.zeros(margin, bool), present, np.zeros(margin, bool)])
    mask = np.ones((frames, len(windows)), bool)
    for index, window in enumerate(windows):
        for offset in range(margin - len(window) // 2, margin + len(window) // 2 + 1):
            mask[:, index] &= padded[offset : offset + frames]
    return mask
