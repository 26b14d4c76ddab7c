"""Semi-tied covariances (Gales, 1999), with one transform A for all the leaves and windows of a stream.

A leaf's covariance in a window is inv(A) diag(v) inv(A)'. With C the covariance of its n frames, the log-likelihood is

    sum over leaves and windows of  n * (log |det A| - 1/2 * sum over rows a of (log v + a C a' / v + log 2 pi))

Given A, the best v is a C a'. Given v and the other rows, the best row is a multiple of c inv(G), where c holds that
row's cofactors and G is the sum of n C / v. The two steps alternate, and neither can lower the likelihood.
"""

from dataclasses import replace

import numpy as np

from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array

_PRIOR_FRAMES = 1.0  # of the leaf's old Gaussian, so that even a leaf with no frames has a covariance of full rank
_SWEEPS = 2  # over the rows, between updates of the variances


def _moments(tied: TiedStream, frames: StreamFrames, floor: Array) -> tuple[Array, Array, Array]:
    """For each leaf and window in turn: the count, the mean (size,), and the covariance's upper triangle."""
    old_mean, old_precision = tied.by_window()
    upper, floor = np.triu_indices(tied.stream.size), floor.reshape(old_mean.shape[1:])
    counts, means, covariances = [], [], []
    for leaf, in_leaf in enumerate(frames.by_leaf(len(old_mean))):
        for window, least in enumerate(floor):
            deviation = in_leaf.observed[in_leaf.mask[:, window], window] - old_mean[leaf, window]
            count = len(deviation) + _PRIOR_FRAMES
            shift = deviation.sum(axis=0) / count
            scatter = deviation.T @ deviation + np.diag(_PRIOR_FRAMES / old_precision[leaf, window])
            covariance = scatter / count - np.outer(shift, shift)
            np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), least))
            counts.append(count)
            means.append(old_mean[leaf, window] + shift)
            covariances.append(covariance[upper])
    return np.array(counts), np.array(means), np.array(covariances)


def _variances(transform: Array, covariances: Array) -> Array:
    """The variance a C a' along each row a of the transform, for each covariance C, as (covariances, size)."""
    first, second = np.triu_indices(len(transform))
    return covariances @ (transform[:, first] * transform[:, second] * np.where(first == second, 1, 2)).T


def _update_rows(transform: Array, counts: Array, covariances: Array, variances: Array) -> Array:
    size, transform = len(transform), transform.copy()
    first, second = np.triu_indices(size)
    scatters = np.empty((size, size, size))  # G for each row, over the total count
    scatters[:, first, second] = scatters[:, second, first] = (counts / variances.T) @ covariances / counts.sum()
    inverses = np.linalg.inv(scatters)
    for row in list(range(size)) * _SWEEPS:
        cofactors = np.linalg.inv(transform)[:, row]  # up to a factor, which cancels
        direction = inverses[row] @ cofactors
        transform[row] = direction / np.sqrt(direction @ cofactors)
    # A row's length is free, since the variances follow it. With |det A| = 1, no likelihood needs a Jacobian.
    transform /= np.linalg.norm(transform, axis=1, keepdims=True)
    return transform / np.exp(np.linalg.slogdet(transform)[1] / size)


def train_semi_tied(
    tied: TiedStream, frames: StreamFrames, floor: Array, iterations: int
) -> tuple[TiedStream, list[float]]:
    """The stream with its transform; and the log-likelihood for each frame, first without one, then after each update.

    `floor` (dimensions,) is the least variance of each feature.
    """
    counts, means, covariances = _moments(tied, frames, floor)
    transform, history = np.eye(tied.stream.size), []
    variances = _variances(transform, covariances)
    for iteration in range(iterations + 1):
        if iteration:
            transform = _update_rows(transform, counts, covariances, variances)
            variances = _variances(transform, covariances)
        total = -counts @ (np.log(2 * np.pi * variances) + 1).sum(axis=1) / 2
        history.append(float(total * len(frames.windows) / counts.sum()))
    shape = tied.gaussians.mean.shape
    gaussians = replace(tied.gaussians, mean=means.reshape(shape), variance=variances.reshape(shape))
    return replace(tied, gaussians=gaussians, transform=transform), history
