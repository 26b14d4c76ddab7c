"""The delayed-decision Viterbi search (Zen et al., 2004) under the trajectory likelihood.

With e = mean - o, the log-likelihood is a sum over frames of (log pivot - g * g / pivot) / 2, from the LDL
factorisation of R and the forward solution g of W' P e. So a path carries five numbers for each dimension: what
elimination has left of R and of W' P e on its last two frames. Paths merge when their last `delay` steps agree.

A step's score needs only two of the five, so the rest are worked out for the paths that survive it.
"""

from typing import Any

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.band import Band
from hts_py.trajectory.lanes import REMAINDER, TERMS, record
from hts_py.trajectory.lattice import LANES, Lattice
from hts_py.types import Array

_MOST_PATHS = 512
_BISECTIONS = 20  # to find the beam that holds so many
_LEAST_PIVOT = np.float32(1e-7)  # they are about 1, so anything less is rounding error
_TERMS, _LEFT = record(TERMS, LANES, np.float32), record(REMAINDER, LANES, np.float32)
# `spent` is frames in its state, `recent` its last steps as bits, and `parent` its place among the last frame's paths.
_PATH = np.dtype([("score", np.float64), *((name, np.int64) for name in ("state", "spent", "recent", "parent"))])


@kernel(fastmath=True)
def _clear(new: Any, pivot: float) -> None:
    for d in range(LANES):
        new.s00[d] = new.s01[d] = new.s02[d] = new.s12[d] = new.s22[d] = new.r0[d] = new.r1[d] = new.r2[d] = 0
        new.s11[d] = pivot


@kernel(fastmath=True)
def _add_window(new: Any, taps: Array, observed: Array, mean: Array, precision: Array, lanes: int) -> None:
    """Add what one window of one frame, in one state, gives to R and to W' P e."""
    x, y, z = taps[0], taps[1], taps[2]
    for d in range(lanes):
        weight, pull = precision[d], precision[d] * (mean[d] - observed[d])
        new.s00[d] += weight * x * x
        new.s01[d] += weight * x * y
        new.s02[d] += weight * x * z
        new.s11[d] += weight * y * y
        new.s12[d] += weight * y * z
        new.s22[d] += weight * z * z
        new.r0[d] += pull * x
        new.r1[d] += pull * y
        new.r2[d] += pull * z


@kernel(fastmath=True, error_model="numpy")
def _score(left: Any, new: Any, lanes: int) -> float:
    """The log-likelihood of a path's last frame, which is finished once the `new` frame is added."""
    squares, pivots = np.float32(0), 1.0
    for d in range(lanes):
        pivot, r0 = max(left.s00[d] + new.s00[d], _LEAST_PIVOT), left.r0[d] + new.r0[d]
        squares += r0 * r0 / pivot
        pivots *= float(pivot)
    return (np.log(pivots) - squares) / 2


@kernel(fastmath=True, error_model="numpy")
def _eliminate(left: Any, new: Any, result: Any, lanes: int) -> None:
    """Eliminate the finished frame from the equations, and write what remains to `result`."""
    for d in range(lanes):
        inverse = np.float32(1) / max(left.s00[d] + new.s00[d], _LEAST_PIVOT)
        s01, s02, r0 = left.s01[d] + new.s01[d], new.s02[d], left.r0[d] + new.r0[d]
        near, far = s01 * inverse, s02 * inverse
        result.s00[d] = left.s11[d] + new.s11[d] - near * s01
        result.s01[d] = new.s12[d] - near * s02
        result.s11[d] = new.s22[d] - far * s02
        result.r0[d] = left.r1[d] + new.r1[d] - near * r0
        result.r1[d] = new.r2[d] - far * r0


@kernel()
def _count_above(paths: Array, least: float) -> int:
    count = 0
    for path in paths:
        count += path.score > least
    return count


@kernel()
def _prune(paths: Array, beam: float, kept: Array) -> int:
    """Copy the paths within the beam to `kept`, and say how many they are. The beam narrows until they fit."""
    best, worst = 0, np.inf
    for i in range(len(paths)):
        best, worst = i if paths[i].score > paths[best].score else best, min(worst, paths[i].score)
    least, alive = paths[best].score - beam, 0
    if len(paths) > len(kept) and _count_above(paths, least) > len(kept):
        too_low, least = max(least, worst), paths[best].score
        for _ in range(_BISECTIONS):
            middle = (too_low + least) / 2
            too_low, least = (middle, least) if _count_above(paths, middle) > len(kept) else (too_low, middle)
    for i in range(len(paths)):
        if paths[i].score > least or i == best:
            kept[alive] = paths[i]
            alive += 1
    return alive


@kernel(error_model="numpy")
def _search(
    observed: Array, mask: Array, taps: Array, mean: Array, precision: Array, weights: Array, widths: Array,
    frame_terms: Array, state_terms: Array, duration_mean: Array, duration_variance: Array,
    first: Array, last: Array, widest: int, delay: int, beam: float, most: int, boundaries: Array,
) -> float:  # fmt: skip
    """Frame t may be in the states from `first[t]` to `last[t]`. After the last frame, a blank one ends every path."""
    frames, blocks, windows = mask.shape
    new, extra = np.empty((widest, blocks), _TERMS), np.empty(widest)  # for each of those states
    slots = np.zeros((widest, 1 << delay), np.int32)  # for each state and history: 1 + its place among `children`
    paths, children = np.zeros(most, _PATH), np.zeros(2 * most, _PATH)
    left = np.zeros((2, most, blocks), _LEFT)  # of the last frame's paths and of this frame's, in turn
    parents = np.empty((frames + 1, most), np.int32)  # twice the parent, plus 1 for a step to the next state
    for b in range(blocks):
        for d in range(LANES):
            left[0, 0, b].s00[d] = 1
    alive = 1
    for t in range(frames + 1):
        for j in range(first[t], last[t] + 1):
            place = j - first[t]
            extra[place] = 0.0
            for k in range(frame_terms.shape[1] if t < frames else 0):
                extra[place] += frame_terms[t, k] * state_terms[j, k]
            for b in range(blocks):
                present = t < frames and mask[t, b, 0] > 0
                _clear(new[place, b], 0.0 if present else 1.0)  # a pivot of 1 scores nothing
                for w in range(windows if present else 0):
                    if mask[t, b, w]:
                        _add_window(
                            new[place, b], taps[b, w], observed[t, b, w], mean[j, b, w], precision[j, b, w], widths[b]
                        )
        count, now = 0, t % 2
        for parent in range(alive):
            path = paths[parent]
            for step in range(max(first[t] - path.state, 0), min(last[t] - path.state, 1) + 1):
                place = path.state + step - first[t]
                score = path.score + extra[place]
                for b in range(blocks):
                    score += weights[b] * _score(left[now, parent, b], new[place, b], widths[b])
                if step:
                    score -= (path.spent - duration_mean[path.state]) ** 2 / (2 * duration_variance[path.state])
                recent = (2 * path.recent + step) & ((1 << delay) - 1)
                if not slots[place, recent]:
                    count += 1
                    slots[place, recent] = count
                elif score <= children[slots[place, recent] - 1].score:
                    continue
                child = children[slots[place, recent] - 1]
                child.score, child.state, child.spent = score, path.state + step, 1 if step else path.spent + 1
                child.recent, child.parent = recent, parent
        for i in range(count):
            slots[children[i].state - first[t], children[i].recent] = 0
        alive = _prune(children[:count], beam if t < frames else 0.0, paths)
        for i in range(alive):
            path = paths[i]
            parents[t, i] = 2 * path.parent + path.recent % 2
            for b in range(blocks):
                _eliminate(left[now, path.parent, b], new[path.state - first[t], b], left[1 - now, i, b], widths[b])
    best, state = 0, len(mean)
    for t in range(frames, 0, -1):
        if parents[t, best] % 2:
            boundaries[state] = t
            state -= 1
        best = parents[t, best] // 2
    return paths[0].score


def delayed_viterbi(
    lattice: Lattice, band: Band, *, delay: int, beam: float, most_paths: int = _MOST_PATHS
) -> tuple[float, Array]:
    """The log-likelihood of the best path found, durations included, and its state boundaries."""
    *blocks, constant = vars(lattice.blocks).values()
    rest = lattice.frame_terms, lattice.state_terms, lattice.duration_mean, lattice.duration_variance
    times, boundaries = np.arange(band.high[-1] + 1), np.zeros(len(band.low), np.int64)
    first, last = np.searchsorted(band.high[1:], times, "right"), np.searchsorted(band.low, times, "right") - 1
    score = _search(
        *blocks,
        *(np.ascontiguousarray(array, np.float64) for array in rest),
        *(first, last, (last - first).max() + 1, delay, float(beam), most_paths, boundaries),
    )
    return score + constant - float(np.log(2 * np.pi * lattice.duration_variance).sum()) / 2, boundaries
