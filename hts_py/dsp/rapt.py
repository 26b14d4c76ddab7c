"""RAPT, the robust algorithm for pitch tracking (Talkin, 1995), with the constants that SPTK and HTS use.

1. Peaks of the normalised cross-correlation, at about 2 kHz, propose periods for each frame.
2. The correlation is taken again at the full rate, near those periods only. Its peaks are the frame's candidates.
3. A Viterbi search picks a candidate, or none, in each frame. A change of voicing is cheap where the spectrum changes
   fast, and where the level moves the right way.

Frame t's correlation window starts at sample t * shift.
"""

from functools import cache

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.linear_prediction import levinson
from hts_py.types import Array

_WINDOW_SECONDS = 0.0075
_COARSE_RATE, _LOW_PASS_SECONDS = 2000, 0.005
_NEAR = 3  # lags on either side of a proposed period
_LEAST_PEAK, _MOST_CANDIDATES = 0.3, 19  # as a share of the frame's highest correlation; in a frame
_QUIET = 1e4  # added to the product of two windows' energies, so that near silence correlates with nothing
_DITHER = 50.0  # its standard deviation at 16-bit scale. It hides hum, which would count as voiced
_LAG_WEIGHT = 0.3  # against long periods, since every multiple of the true one correlates well
_JUMP_COST, _OCTAVE_COST = 0.02, 0.35  # of a change in log F0 for each second; of a doubling, in log F0
_VOICING_COST, _STEADINESS_COST, _LEVEL_COST = 0.005, 0.5, 0.5
_SPECTRUM_SECONDS, _SPECTRUM_GAP_SECONDS = 0.03, 0.02  # the length of two windows, and the time between their centres
_EMPHASIS, _WHITE_FLOOR = 0.4, 10 ** (-30 / 20)
_FAST = {"contract", "reassoc"}


@cache
def _noise() -> Array:
    return np.random.default_rng(0).normal(0, _DITHER, 1 << 17).astype(np.float32)


@kernel(fastmath=_FAST, error_model="numpy")
def _correlate(signal: Array, starts: Array, lags: Array, quiet: float, own: Array, other: Array, found: Array) -> None:
    """Fill each row of `found` with the correlations of the window at its start, at a run of lags from its own.

    `own` and `other` are work space, for the window and for all that it meets. Both lose the window's mean.
    """
    size = len(own)
    for row in range(len(found)):
        # Indices are unsigned, or numba would test each for being negative, and could not use SIMD.
        first, second = np.uint64(starts[row]), np.uint64(starts[row] + lags[row])
        mean = own_energy = other_energy = np.float32(0)
        for i in range(size):
            mean += signal[first + np.uint64(i)]
        mean /= np.float32(size)
        for i in range(len(other)):
            other[i] = signal[second + np.uint64(i)] - mean
        for i in range(size):
            own[i] = signal[first + np.uint64(i)] - mean
            own_energy += own[i] * own[i]
            other_energy += other[i] * other[i]
        energy = np.float64(other_energy)
        for lag in range(found.shape[1]):
            product = np.float32(0)
            for i in range(size):
                product += own[i] * other[np.uint64(lag + i)]
            found[row, lag] = product / np.sqrt(quiet + own_energy * (energy if energy > 1 else 1.0))
            energy += other[lag + size] * other[lag + size] - other[lag] * other[lag]


def _correlations(signal: Array, starts: Array, lags: Array, count: int, size: int, quiet: float) -> Array:
    """(windows, count), for windows of `size` samples."""
    if len(starts) and (starts + lags).max() + size + count > len(signal):
        raise ValueError("a window reaches past the end of the signal")
    own, other, found = (np.empty(shape, np.float32) for shape in (size, size + count, (len(starts), count)))
    _correlate(signal, starts, lags, quiet, own, other, found)
    return found


def _decimated(signal: Array, factor: int, sample_rate: int) -> Array:
    """Every `factor`th sample, after a low-pass filter with no delay."""
    reach = int(_LOW_PASS_SECONDS * sample_rate) // 2
    times = np.arange(-reach, reach + 1)
    taps = np.sinc(times / factor) / factor * np.cos(np.pi * times / len(times)) ** 2
    phases = np.pad(taps, (0, -len(taps) % factor)).astype(np.float32).reshape(-1, factor)
    count = len(signal) // factor
    padded = np.pad(signal, (reach, phases.size))[: (count + len(phases)) * factor]
    products = phases @ padded.reshape(-1, factor).T
    return np.asarray(sum(products[row, row : row + count] for row in range(len(phases))))


def _peaks(correlations: Array) -> tuple[Array, Array]:
    """The frames and the columns of the peaks that are high enough, in order. The last column is not looked at."""
    middle, least = correlations[:, 1:-2], _LEAST_PEAK * correlations.max(axis=1, keepdims=True, initial=0)
    is_peak = (middle > least) & (middle >= correlations[:, :-3]) & (middle >= correlations[:, 2:-1])
    frames, columns = np.divmod(np.flatnonzero(is_peak), max(middle.shape[1], 1))
    return frames, columns + 1


def _vertices(correlations: Array, frames: Array, columns: Array) -> tuple[Array, Array]:
    """How far beside each peak the parabola through it and its neighbours has its top, and how high that is."""
    before, at, after = (correlations[frames, columns + step].astype(np.float64) for step in (-1, 0, 1))
    curvature = (before + after) / 2 - at
    offsets = np.divide(before - after, 4 * curvature, out=np.zeros(len(at)), where=curvature < -1e-6)
    return offsets, at - curvature * offsets**2


def _best_of_each_frame(frames: Array, heights: Array) -> Array | slice:
    if np.bincount(frames).max(initial=0) <= _MOST_CANDIDATES:
        return slice(None)
    order = np.lexsort((-heights, frames))
    return np.sort(order[np.arange(len(frames)) - np.searchsorted(frames, frames) < _MOST_CANDIDATES])


def _proposed_periods(signal: Array, starts: Array, sample_rate: int, lags: range, size: int) -> tuple[Array, Array]:
    """Frames and periods, in samples of the full rate."""
    factor = max(sample_rate // _COARSE_RATE, 1)
    first, coarse = max(lags.start // factor, 1), _decimated(signal, factor, sample_rate)
    count, firsts = 1 + len(lags) // factor, np.full(len(starts), first)
    correlations = _correlations(coarse, starts // factor, firsts, count, 1 + size // factor, 1e-9)
    frames, columns = _peaks(correlations)
    offsets, heights = _vertices(correlations, frames, columns)
    periods = (first + columns) * factor + (0.5 + offsets * factor).astype(np.int64)
    kept = _best_of_each_frame(frames, heights * (1 - _LAG_WEIGHT * periods / len(lags)))
    return frames[kept], periods[kept]


@kernel(fastmath=_FAST)
def _autocorrelate(signal: Array, starts: Array, window: Array, weights: Array, work: Array, found: Array) -> None:
    """Fill each row of `found` with the autocorrelation of a window, pre-emphasised, and then its plain energy.

    `weights` are the squares of the window for the energy. `work` holds zeros, for a window and its longest lag.
    """
    emphasis, last = np.float32(_EMPHASIS), found.shape[1] - 1
    for row in range(len(found)):
        start, energy = np.uint64(starts[row]), np.float32(0)
        for i in range(len(window)):
            work[i] = window[i] * (signal[start + np.uint64(i + 1)] - emphasis * signal[start + np.uint64(i)])
        for i in range(len(weights)):
            energy += weights[i] * signal[start + np.uint64(i)] * signal[start + np.uint64(i)]
        found[row, last] = energy
        for lag in range(last):
            product = np.float32(0)
            for i in range(len(window)):
                product += work[i] * work[np.uint64(lag + i)]
            found[row, lag] = product


def _hann(size: int) -> Array:
    return (np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2).astype(np.float32)


def _voicing_costs(signal: Array, starts: Array, sample_rate: int) -> tuple[Array, Array]:
    """What it costs for voicing to start in each frame, and to stop. Windows just before and after it are compared."""
    size, gap = int(_SPECTRUM_SECONDS * sample_rate), int(_SPECTRUM_GAP_SECONDS * sample_rate)
    order, later = 2 + sample_rate // 1000, starts + (gap - size) // 2 + size
    places, rows = np.unique([later - gap, later], return_inverse=True)  # most windows serve two frames
    found, work = np.empty((len(places), order + 2)), np.zeros(size + order, np.float32)
    _autocorrelate(np.pad(signal, size), places, _hann(size - 1), _hann(size) ** 2, work, found)
    correlations = np.asfortranarray(found[:, :-1] / ((1 + _WHITE_FLOOR) * found[:, :1] + 1e-9))
    correlations[:, 0] = 1
    (before, after), (filters, errors) = rows.reshape(2, -1), levinson(correlations)
    # Itakura's distortion: how much worse the earlier window's filter predicts the later window than its own does.
    earlier, current = filters.T.take(before, axis=1), correlations.T.take(after, axis=1)
    power = sum(
        (2 if lag else 1) * current[lag] * np.einsum("kt,kt->t", earlier[lag:], earlier[: order + 1 - lag])
        for lag in range(order + 1)
    )
    steady = _VOICING_COST + _STEADINESS_COST * 0.2 / (power / errors[after] - 0.8)
    level = np.sqrt(found[:, -1] / size) + 1e-3
    rise = level[after] / level[before]
    return steady + _LEVEL_COST / rise, steady + _LEVEL_COST * rise


@kernel()
def _search(ends: Array, log_lags: Array, jump: float, onset: Array, offset: Array, costs: Array, back: Array) -> None:
    """Add to each choice's cost that of its cheapest way in, and note in `back` which choice that way comes from.

    Frame t's choices lie before `ends[t]`, and the last of them is to be unvoiced.
    """
    previous = 0
    for t in range(1, len(ends)):
        was_unvoiced, unvoiced = ends[t - 1] - 1, ends[t] - 1
        for choice in range(ends[t - 1], ends[t]):
            best, least = was_unvoiced, costs[was_unvoiced] + (onset[t] if choice != unvoiced else 0.0)
            for source in range(previous, was_unvoiced):
                change = abs(log_lags[choice] - log_lags[source])
                by_octave = _OCTAVE_COST + abs(change - np.log(2.0))
                step = offset[t] if choice == unvoiced else jump * (change if change < by_octave else by_octave)
                if costs[source] + step < least:
                    best, least = source, costs[source] + step
            costs[choice] += least
            back[choice] = best
        previous = ends[t - 1]


def rapt(
    samples: Array, sample_rate: int, shift: int, f0_range: tuple[float, float], voicing_bias: float = 0.0
) -> Array:
    """F0 in Hz for each frame of samples at 16-bit scale, and 0 where it is unvoiced."""
    size, starts = round(_WINDOW_SECONDS * sample_rate), np.arange(0, len(samples), shift)
    lags = range(round(sample_rate / f0_range[1]), round(sample_rate / f0_range[0]) + 1)
    if not len(starts):
        return np.zeros(0)
    signal = np.resize(_noise(), len(samples) + lags.stop + sample_rate // 20)
    signal[: len(samples)] += samples

    frames, periods = _proposed_periods(signal, starts, sample_rate, lags, size)
    firsts, near = np.maximum(periods - _NEAR, lags.start), np.arange(2 * _NEAR + 1)
    found = _correlations(signal, starts[frames], firsts, len(near), size, _QUIET)
    wider = np.zeros((len(starts), max(len(lags), firsts.max(initial=0) - lags.start + len(near))), np.float32)
    wider[frames[:, None], firsts[:, None] - lags.start + near] = found
    correlations = wider[:, : len(lags)]
    frames, columns = _peaks(correlations)
    kept = _best_of_each_frame(frames, correlations[frames, columns])
    frames, columns = frames[kept], columns[kept]

    ends, voiced = np.cumsum(np.bincount(frames, minlength=len(starts)) + 1), np.arange(len(frames)) + frames
    costs, log_lags, f0, back = *np.zeros((3, ends[-1])), np.zeros(ends[-1], np.int64)
    costs[ends - 1] = voicing_bias + wider.max(axis=1, initial=0)
    costs[voiced] = 1 - correlations[frames, columns] * (1 - _LAG_WEIGHT * (lags.start + columns) / lags[-1])
    log_lags[voiced] = np.log(lags.start + columns)
    f0[voiced] = sample_rate / (lags.start + columns + _vertices(correlations, frames, columns)[0])
    jump = _JUMP_COST * sample_rate / shift
    _search(ends, log_lags, jump, *_voicing_costs(signal, starts, sample_rate), costs, back)
    last_start = ends[-2] if len(ends) > 1 else 0
    path, sources = [last_start + int(costs[last_start:].argmin())], back.tolist()
    for _ in range(len(ends) - 1):
        path.append(sources[path[-1]])
    return np.asarray(f0[path[::-1]])
