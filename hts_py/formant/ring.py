"""The recursions of a ring HMM: a state emits one sample, and then stays or moves on to the next."""

import math

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

_LOST_NATS = 40.0  # a path this far behind another adds nothing to their sum
_NEGLIGIBLE = 1e-100  # a smaller occupancy is taken as 0, since arithmetic on subnormal numbers is slow


def occupancies(scores: Array, stay: Array) -> tuple[Array, Array, Array]:
    """By forward-backward: each state's probability at each sample, and its expected numbers of stays and of moves.

    `scores` are log densities (samples, states). `stay` is each state's probability of staying, strictly between
    0 and 1. Every state is as likely to be the first, and any may be the last.
    """
    occupancy, counts, forward = np.zeros(scores.shape), np.zeros((2, len(stay))), np.empty(scores.shape)
    came_by = np.empty((*scores.shape, 2))
    _forward(scores, np.log(stay), np.log1p(-stay), forward, came_by)
    last = np.exp(forward[-1] - forward[-1].max())
    occupancy[-1] = last / last.sum()
    _backward(came_by, occupancy, counts)
    return occupancy, counts[0], counts[1]


def best_path(scores: Array, stay: Array) -> tuple[Array, float]:
    """By Viterbi: the likeliest state for each sample, and that path's log-likelihood."""
    path = np.empty(len(scores), np.int64)
    total = _viterbi(scores, np.log(stay), np.log1p(-stay), np.empty(scores.shape), path)
    return path, total - math.log(len(stay))


# The callers above make every array, which keeps these quick to compile and to load. State -1 is the ring's last.


@kernel()
def _forward(scores: Array, log_stay: Array, log_move: Array, forward: Array, came_by: Array) -> None:
    """The forward pass. It works in logs, because narrow states put paths that may yet win thousands of nats behind.

    `came_by` gets the shares of each state's forward probability that came by staying and by moving.
    """
    for state in range(len(log_stay)):
        forward[0, state] = scores[0, state]
    for t in range(1, len(scores)):
        for state in range(len(log_stay)):
            stayed, moved = forward[t - 1, state] + log_stay[state], forward[t - 1, state - 1] + log_move[state - 1]
            total, gap, lesser = max(stayed, moved), abs(stayed - moved), 0.0
            if gap < _LOST_NATS:
                ratio = math.exp(-gap)
                total, lesser = total + math.log(1 + ratio), ratio / (1 + ratio)
            forward[t, state] = total + scores[t, state]
            came_by[t, state, 0] = 1 - lesser if stayed > moved else lesser
            came_by[t, state, 1] = lesser if stayed > moved else 1 - lesser


@kernel()
def _backward(came_by: Array, occupancy: Array, counts: Array) -> None:
    """The backward pass. Given the state at t, the state before it does not depend on later samples.

    So each state's occupancy is divided among its predecessors by the shares in `came_by`.
    """
    for t in range(len(occupancy) - 1, 0, -1):
        for state in range(occupancy.shape[1]):
            if occupancy[t, state] > _NEGLIGIBLE:
                for step in range(2):
                    flow = occupancy[t, state] * came_by[t, state, step]
                    occupancy[t - 1, state - step] += flow
                    counts[step, state - step] += flow


@kernel()
def _viterbi(scores: Array, log_stay: Array, log_move: Array, best: Array, path: Array) -> float:
    count, last = len(log_stay), 0
    for state in range(count):
        best[0, state] = scores[0, state]
    for t in range(1, len(scores)):
        for state in range(count):
            stayed, moved = best[t - 1, state] + log_stay[state], best[t - 1, state - 1] + log_move[state - 1]
            best[t, state] = max(stayed, moved) + scores[t, state]
    for state in range(count):
        if best[-1, state] > best[-1, last]:
            last = state
    path[-1] = last
    for t in range(len(scores) - 1, 0, -1):
        state = path[t]
        has_moved = best[t - 1, state - 1] + log_move[state - 1] > best[t - 1, state] + log_stay[state]
        path[t - 1] = (state - 1) % count if has_moved else state
    return best[-1, last]
