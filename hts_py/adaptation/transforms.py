"""Affine transforms between a model and a speaker, by maximum likelihood or under a Gaussian prior.

A transform is W = [A b], (size, size + 1). Unlike the papers' block-diagonal ones, the same A serves every window, and
b only the static one. So it is a transform of whole trajectories, and it needs a third of the data.

MLLR (Leggetter and Woodland, 1995) moves the means: m' = A m + b. Constrained MLLR (Gales, 1998) moves the features to
the model, x' = A x + b, and so changes means and covariances together. With w for row i of W, both maximise

    count * log |det A|  +  sum over i of (w k[i] - w G[i] w / 2)

where MLLR has no first term.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hts_py.adaptation.observed import Observed
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import Windows
from hts_py.types import Array

_SWEEPS = 8  # over the rows of a constrained transform
_LEAVES_AT_ONCE = 256


def shift_by(offset: Array) -> Array:
    """The transform that only adds `offset` (size,)."""
    return np.column_stack([np.eye(len(offset)), offset])


def inverse(transforms: Array) -> Array:
    """The inverse of each affine transform in an array (..., size, size + 1)."""
    matrices = np.linalg.inv(transforms[..., :-1])
    return np.concatenate([matrices, -matrices @ transforms[..., -1:]], axis=-1)


def chain(first: Array, second: Array) -> Array:
    """The transform that applies one and then the other."""
    return second @ np.vstack([first, np.eye(first.shape[1])[-1]])


def extended(values: Array, windows: Windows) -> Array:
    """Append to each vector (rows, windows, size) the factor of the bias b: 1 if static, and 0 if dynamic."""
    response = np.broadcast_to([[sum(window)] for window in windows], (*values.shape[:2], 1))
    return np.concatenate([values, response], axis=2)


@dataclass(frozen=True)
class Equations:
    """The terms of the objective above. Those of two sets of data add. They may have a first axis of nodes."""

    quadratic: Array  # G, (size, size + 1, size + 1)
    linear: Array  # k, (size, size + 1)
    count: Array  # of vectors, over all windows

    def __add__(self, other: "Equations") -> "Equations":
        return Equations(self.quadratic + other.quadratic, self.linear + other.linear, self.count + other.count)

    def with_prior(self, precision: Array, around: Array) -> "Equations":
        """The equations with a prior that draws each row toward that of `around`. `precision` is shaped like G."""
        linear = self.linear + np.einsum("...ij,...ijk->...ik", around, precision)
        return Equations(self.quadratic + precision, linear, self.count)


def _weighted_sum(weights: Array, matrices: Array) -> Array:
    """G, from weights (leaves, windows, size) and matrices (leaves, windows, size + 1, size + 1)."""
    size = weights.shape[2]
    return (weights.reshape(-1, size).T @ matrices.reshape(-1, (size + 1) ** 2)).reshape(size, size + 1, size + 1)


def _scatter(vectors: Array, edges: Array) -> Array:
    """Sums of outer products, (runs, windows, n, n), for the runs of `vectors` (rows, windows, n) between `edges`."""
    by_window = vectors.transpose(1, 0, 2)
    return np.array([by_window[:, a:b].transpose(0, 2, 1) @ by_window[:, a:b] for a, b in pairwise(edges)])


def gather(mean: Array, precision: Array, windows: Windows, observed: Observed, *, constrained: bool) -> Equations:
    """The equations of one transform for all of `observed`. `mean` and `precision` are (leaves, windows, size)."""
    size = mean.shape[2]
    total = Equations(np.zeros((size, size + 1, size + 1)), np.zeros((size, size + 1)), np.zeros(()))
    order = np.argsort(observed.leaves, kind="stable")
    seen, starts = np.unique(observed.leaves[order], return_index=True)
    edges = np.append(starts, len(order))
    for first in range(0, len(seen), _LEAVES_AT_ONCE):
        leaves, part_edges = seen[first : first + _LEAVES_AT_ONCE], edges[first : first + _LEAVES_AT_ONCE + 1]
        part, part_edges = observed.take(order[part_edges[0] : part_edges[-1]]), part_edges - part_edges[0]
        features = extended(part.values, windows) * part.counted[:, :, None]
        sums, counts = (np.add.reduceat(a, part_edges[:-1], dtype=np.float64) for a in (features, part.counted))
        if constrained:
            quadratic = _weighted_sum(precision[leaves], _scatter(features, part_edges))
            linear = (precision[leaves] * mean[leaves]).reshape(-1, size).T @ sums.reshape(-1, size + 1)
        else:
            means = extended(mean[leaves], windows)
            quadratic = _weighted_sum(precision[leaves] * counts[:, :, None], means[..., None] * means[:, :, None])
            linear = (precision[leaves] * sums[:, :, :size]).reshape(-1, size).T @ means.reshape(-1, size + 1)
        total += Equations(quadratic, linear, counts.sum())
    return total


def solve_means(equations: Equations) -> Array:
    """MLLR's transforms, whose rows are w = k inv(G)."""
    return np.linalg.solve(equations.quadratic, equations.linear[..., None])[..., 0]


def solve_constrained(equations: Equations, start: Array, sweeps: int = _SWEEPS) -> Array:
    """Constrained transforms (nodes, size, size + 1), by Gales's row-by-row update from those in `start`.

    With the other rows fixed, det A is proportional to w p, where p is a column of inv(A) and then a 0. The best row
    is w = (a p + k) inv(G), with a^2 p inv(G) p + a p inv(G) k = count. The positive root keeps the sign of det A.
    """
    transforms, solved = start.copy(), np.linalg.inv(equations.quadratic)
    unconstrained = np.einsum("nijk,nik->nij", solved, equations.linear)
    for _ in range(sweeps):
        inverses = np.linalg.inv(transforms[:, :, :-1])
        for row in range(start.shape[1]):
            column = inverses[:, :, row].copy()
            direction = (solved[:, row, :, :-1] @ column[:, :, None])[:, :, 0]
            squared, plain = ((column * a[:, :-1]).sum(axis=1) for a in (direction, unconstrained[:, row]))
            step = (np.sqrt(plain**2 + 4 * squared * equations.count) - plain) / (2 * squared)
            new = unconstrained[:, row] + step[:, None] * direction
            # Sherman and Morrison's formula keeps the inverses up to date.
            change = (new - transforms[:, row])[:, None, :-1] @ inverses
            inverses -= column[:, :, None] * (change / (1 + change[:, :, row, None]))
            transforms[:, row] = new
    return transforms


def mean_offset(tied: TiedStream, observed: Observed) -> Array:
    """The likeliest shift (size,) of all the static means."""
    mean, precision = tied.by_window()
    weights = precision[observed.leaves, 0]
    return (weights * observed.errors(mean)[:, 0]).sum(axis=0) / weights.sum(axis=0)


def prior_precision(tied: TiedStream, observed: Observed, *, constrained: bool) -> Array:
    """G for one typical static frame, as if its dimensions were independent: a prior that is worth one frame."""
    mean, precision = (array[observed.leaves, 0] for array in tied.by_window())
    centre = np.append((observed.values[:, 0] if constrained else mean).mean(axis=0), 1)
    variance = np.append(mean.var(axis=0) + np.median(1 / precision, axis=0), 0)
    return np.median(precision, axis=0)[:, None, None] * (np.diag(variance) + np.outer(centre, centre))
