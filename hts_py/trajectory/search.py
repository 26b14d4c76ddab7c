"""The delayed-decision Viterbi search (Zen et al., 2004) under the trajectory likelihood.

With e = mean - o, the log-likelihood is a sum over frames of (log pivot - g * g / pivot) / 2, from the LDL
factorisation of R and the forward solution g of W' P e. So a path carries five numbers for each dimension: what
elimination has left of R and of W' P e on its last two frames. Paths merge when their last `delay` steps agree.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.band import Band
from hts_py.types import Array

_MOST_PATHS = 512


@dataclass(frozen=True)
class Lattice:
    """One utterance, with the dimensions of all its streams side by side."""

    observed: Array  # (frames, windows, dimensions)
    mask: Array  # the same shape; all zero for a dimension in an unvoiced frame
    taps: Array  # (windows, 3, dimensions)
    mean: Array  # (states, windows, dimensions)
    precision: Array
    # A further score, linear in the frame: the voicing weights, and the trace term of eq. 37.
    frame_terms: Array  # (frames, terms)
    state_terms: Array  # (states, terms)
    duration_mean: Array  # (states,)
    duration_variance: Array
    weights: Array  # (dimensions,): on each one's log-likelihood


@kernel(fastmath=True, error_model="numpy")
def _eliminate(carried: Array, local: Array, result: Array, pivots: Array, weights: Array) -> float:
    """Add one frame to a path and finish the frame before it. Returns that frame's score."""
    total = 0.0
    for d in range(len(pivots)):
        pivot, s01, b0 = carried[0, d] + local[0, d], carried[1, d] + local[1, d], carried[3, d] + local[6, d]
        inverse = 1 / pivot
        near, far = s01 * inverse, local[2, d] * inverse
        result[0, d] = carried[2, d] + local[3, d] - near * s01
        result[1, d] = local[4, d] - near * local[2, d]
        result[2, d] = local[5, d] - far * local[2, d]
        result[3, d] = carried[4, d] + local[7, d] - near * b0
        result[4, d] = local[8, d] - far * b0
        pivots[d] = pivot
        total -= weights[d] * b0 * b0 * inverse
    product = 1.0  # one logarithm serves up to 16 pivots of the same weight
    for d in range(len(pivots)):
        product *= pivots[d]
        if d % 16 == 15 or d == len(pivots) - 1 or weights[d + 1] != weights[d]:
            total += weights[d] * np.log(product)
            product = 1.0
    return total / 2


@kernel(fastmath=True)
def _local(observed: Array, mask: Array, taps: Array, mean: Array, precision: Array, result: Array) -> None:
    """What one frame in one state adds to R (six entries) and to W' P e (three)."""
    result[:] = 0.0
    for w in range(len(taps)):
        for d in range(result.shape[1]):
            x, y, z = taps[w, 0, d], taps[w, 1, d], taps[w, 2, d]
            weight = precision[w, d] * mask[w, d]
            pull = weight * (mean[w, d] - observed[w, d])
            result[0, d] += weight * x * x
            result[1, d] += weight * x * y
            result[2, d] += weight * x * z
            result[3, d] += weight * y * y
            result[4, d] += weight * y * z
            result[5, d] += weight * z * z
            result[6, d] += pull * x
            result[7, d] += pull * y
            result[8, d] += pull * z
    for d in range(result.shape[1]):
        result[3, d] += 1 - mask[0, d]  # an unvoiced frame gets a pivot of 1, which scores nothing


@kernel()
def _search(
    observed: Array, mask: Array, taps: Array, mean: Array, precision: Array, frame_terms: Array, state_terms: Array,
    duration_mean: Array, duration_variance: Array, weights: Array,
    low: Array, high: Array, delay: int, beam: float, most: int,
) -> tuple[float, Array]:  # fmt: skip
    frames, states, size = len(observed), len(mean), observed.shape[2]
    first = np.searchsorted(high[1:], np.arange(frames), side="right")  # the states that each frame may be in
    last = np.searchsorted(low[:-1], np.arange(frames), side="right") - 1
    widest = (last - first).max() + 1
    slots = np.full((widest, 1 << delay), -1, np.int32)
    local, extra = np.empty((widest, 9, size)), np.empty(widest)
    carried, pivots = np.zeros((2, 2 * most + 1, 5, size)), np.empty(size)
    scores = np.zeros((2, 2 * most))
    paths = np.zeros((2, 2 * most, 4), np.int64)  # state, frames in it, recent steps as bits, place in `carried`
    parents = np.empty((frames, 2 * most), np.int32)  # twice the parent, plus 1 for a step to the next state
    carried[0, 0, 0] = 1.0
    alive = np.zeros(1, np.int64)
    for t in range(frames):
        old, new, count, spare = t % 2, 1 - t % 2, 0, 2 * most
        for j in range(first[t], last[t] + 1):
            _local(observed[t], mask[t], taps, mean[j], precision[j], local[j - first[t]])
            extra[j - first[t]] = np.sum(frame_terms[t] * state_terms[j])
        for parent in alive:
            state, spent = paths[old, parent, 0], paths[old, parent, 1]
            for step in range(2 if t else 1):
                j = state + step
                if j < first[t] or j > last[t]:
                    continue
                score = scores[old, parent] + extra[j - first[t]]
                score += _eliminate(
                    carried[old, paths[old, parent, 3]], local[j - first[t]], carried[new, spare], pivots, weights
                )
                if step:
                    score -= (spent - duration_mean[state]) ** 2 / (2 * duration_variance[state])
                recent = (2 * paths[old, parent, 2] + step) % (1 << delay)
                slot = slots[j - first[t], recent]
                if slot < 0:
                    slot = slots[j - first[t], recent] = count
                    paths[new, slot, 3] = count
                    count += 1
                elif score <= scores[new, slot]:
                    continue
                scores[new, slot], parents[t, slot] = score, 2 * parent + step
                paths[new, slot, 0], paths[new, slot, 1], paths[new, slot, 2] = j, 1 if step else spent + 1, recent
                paths[new, slot, 3], spare = spare, paths[new, slot, 3]
        for slot in range(count):
            slots[paths[new, slot, 0] - first[t], paths[new, slot, 2]] = -1
        alive = np.flatnonzero(scores[new, :count] >= scores[new, :count].max() - beam)
        if len(alive) > most:
            alive = alive[np.argsort(-scores[new][alive])[:most]]
    end, best, best_score = frames % 2, 0, -np.inf
    local[0] = 0.0
    for slot in alive:
        score = scores[end, slot]
        score += _eliminate(carried[end, paths[end, slot, 3]], local[0], carried[1 - end, 0], pivots, weights)
        score -= (paths[end, slot, 1] - duration_mean[-1]) ** 2 / (2 * duration_variance[-1])
        if score > best_score:
            best, best_score = int(slot), score
    boundaries, state = np.zeros(states + 1, np.int64), states - 1
    boundaries[states] = frames
    for t in range(frames - 1, 0, -1):
        if parents[t, best] % 2:
            boundaries[state] = t
            state -= 1
        best = parents[t, best] // 2
    return best_score, boundaries


def delayed_viterbi(
    lattice: Lattice, band: Band, *, delay: int, beam: float, most_paths: int = _MOST_PATHS
) -> tuple[float, Array]:
    """The log-likelihood of the best path found, durations included, and its state boundaries."""
    arrays = [np.ascontiguousarray(array, np.float64) for array in vars(lattice).values()]
    score, boundaries = _search(*arrays, band.low, band.high, delay, float(beam), most_paths)  # type: ignore[call-arg, arg-type]
    observed = lattice.mask[:, 0].sum(axis=0) @ lattice.weights
    constants = observed * np.log(2 * np.pi) + np.log(2 * np.pi * lattice.duration_variance).sum()
    return score - float(constants) / 2, boundaries
