"""The weighted distance between LSF vectors, and LBG centroids under it."""

import numpy as np

from hts_py.hmm.gaussians import sum_by_group
from hts_py.types import Array

_LEAST_GAP = 1e-3  # generated frequencies may touch or cross
_PASSES = 6


def harmonic_weights(frequencies: Array) -> Array:
    """Inverse harmonic mean weights (Laroia et al., 1991) along the last axis, summing to 1."""
    inverse_gaps = 1 / np.maximum(np.diff(frequencies, prepend=0, append=np.pi), _LEAST_GAP)
    weights = inverse_gaps[..., 1:] + inverse_gaps[..., :-1]
    return weights / weights.sum(axis=-1, keepdims=True)


def distance(reference: Array, candidates: Array) -> Array:
    """Eq. 4, from one vector, which gives the weights, to each row of `candidates`."""
    return np.sqrt((candidates - reference) ** 2 @ harmonic_weights(reference) / len(reference))


def nearest(vectors: Array, centroids: Array) -> Array:
    """Eq. 3 for each row of `vectors`."""
    weights = harmonic_weights(vectors)
    return np.argmin(weights @ centroids.T**2 - 2 * (weights * vectors) @ centroids.T, axis=1)


def lbg(vectors: Array, count: int) -> tuple[Array, Array]:
    """At most `count` centroids, by splitting the fullest cells (Linde et al., 1980), and each vector's cell."""
    weights = harmonic_weights(vectors)
    moments = np.hstack([weights, weights * vectors, weights * vectors**2])
    cells, size = np.zeros(len(vectors), np.int64), 1
    while True:
        for _ in range(_PASSES):
            total, first, second = np.split(sum_by_group(moments, cells, int(cells.max()) + 1), 3, axis=1)
            centroids = first / total
            used, cells = np.unique(nearest(vectors, centroids), return_inverse=True)
        centroids, spread = centroids[used], np.sqrt(np.maximum(second / total - centroids**2, 0))[used]
        if size >= count:
            return centroids, cells
        size = min(2 * size, count)
        fullest = np.argsort(-np.bincount(cells), kind="stable")[: size - len(centroids)]
        centroids[fullest] -= 0.1 * spread[fullest]
        split = np.vstack([centroids, centroids[fullest] + 0.2 * spread[fullest]])
        cells = np.unique(nearest(vectors, split), return_inverse=True)[1]
