"""Mixtures of diagonal Gaussians. A component covers all the windows of a stream."""

from dataclasses import dataclass

import numpy as np

from hts_py.types import Array


@dataclass(frozen=True)
class Mixtures:
    """One mixture for each leaf, state or frame. One with fewer components than the rest is padded with weights of 0.

    Means are kept as offsets from the mean of the single Gaussian, so whatever moves that moves them too.
    """

    weight: Array  # (count, components)
    offset: Array  # (count, components, windows, size)
    variance: Array

    def take(self, rows: Array) -> "Mixtures":
        """Copies of the mixtures in `rows`, in double precision."""
        return Mixtures(*(array[rows].astype(np.float64) for array in vars(self).values()))


def posteriors(log_joint: Array) -> tuple[Array, float]:
    """From log(weight * density), (frames, components): each component's posterior, and the total log-likelihood."""
    peak = log_joint.max(axis=1, keepdims=True)
    shares = np.exp(log_joint - peak)
    total = shares.sum(axis=1, keepdims=True)
    return shares / total, float(np.sum(peak + np.log(total)))
