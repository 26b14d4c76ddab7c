"""Interpolation between voices' Gaussians (Yoshimura et al., 1997), for the leaves that each one's own trees choose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array


@dataclass(frozen=True)
class Share:
    """Another voice's part in one stream of a mixed voice. The main voice has the weight that the shares leave."""

    weight: float
    tied: TiedStream


def interpolate(parts: Sequence[Gaussians], weights: Sequence[float]) -> Gaussians:
    """The weighted mean of the means, variances and voiced weights, row by row. `weights` add up to 1.

    A leaf that is hardly ever voiced knows nothing of pitch, so there each also counts by its voiced weight.
    """
    shares = np.array(weights)[:, None, None]
    voiced = np.array([part.voiced_weight for part in parts], np.float64)
    counts = shares * (voiced[:, :, :1] + 1e-9) if voiced.shape[2] else shares
    counts = counts / counts.sum(axis=0)
    return Gaussians(
        (counts * np.array([part.mean for part in parts])).sum(axis=0),
        (counts * np.array([part.variance for part in parts])).sum(axis=0),
        (shares * voiced).sum(axis=0),
    )


def shared_gaussians(tied: TiedStream, shares: Sequence[Share], answers: Array) -> Gaussians:
    """The mixed voice's Gaussian for each state of the contexts with these `answers` (contexts, questions)."""
    every = [tied, *(share.tied for share in shares)]
    weights = [share.weight for share in shares]
    chosen = [part.gaussians.take(part.forest.leaves(answers).ravel()) for part in every]
    return interpolate(chosen, [1 - sum(weights), *weights])
