"""Time-domain pitch-synchronous overlap-add (Moulines and Charpentier, 1990)."""

from itertools import pairwise

import numpy as np

from hts_py.types import Array


def all_marks(epochs: Array, length: int, longest: int, spacing: int) -> tuple[Array, Array]:
    """Epochs, with evenly spaced marks wherever they leave a gap; and whether the span after each mark is a period."""
    marks, periodic = [], []
    for start, end in pairwise(np.unique([0, *epochs, length - 1])):
        is_period = end - start <= longest and start in epochs and end in epochs
        count = 1 if is_period else max(round((end - start) / spacing), 1)
        marks += np.linspace(start, end, count, endpoint=False).astype(np.int64).tolist()
        periodic += [is_period] * count
    return np.array([*marks, length - 1]), np.array([*periodic, False])


def psola(signal: Array, epochs: Array, sample_rate: int, *, pitch: Array | float = 1.0, stretch: float = 1.0) -> Array:
    """Multiply F0 by `pitch`, a number or one for each input sample, and the length by `stretch`."""
    length = round(len(signal) * stretch)
    if len(signal) < 2:
        return np.resize(signal, length)
    marks, periodic = all_marks(epochs, len(signal), sample_rate // 45, sample_rate // 200)
    spans, ratios = np.diff(marks), np.broadcast_to(pitch, len(signal))
    margin = int(spans.max()) + 1
    output, time = np.zeros(length + 2 * margin), 0.0
    while round(time) < length:
        i = int(np.abs(marks - time / stretch).argmin())
        before, after = spans[i - 1] if i else 0, spans[i] if i < len(spans) else 0
        rising, falling = (
            np.sin(np.pi / 2 * np.arange(before) / max(before, 1)),
            np.cos(np.linspace(0, np.pi / 2, after + 1)),
        )
        ratio = ratios[marks[i]] if periodic[i] else 1.0
        grain = signal[marks[i] - before : marks[i] + after + 1] * np.concatenate([rising, falling]) ** 2
        output[margin + round(time) - before :][: len(grain)] += grain / np.sqrt(ratio)  # more periods, same power
        time += (after or before) / ratio
    return output[margin : margin + length]
