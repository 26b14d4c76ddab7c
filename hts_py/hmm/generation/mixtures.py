"""Generation from mixtures by EM, for a fixed state sequence (Tokuda et al., 2000).

The trajectory c should maximise the sum over frames of log sum_k w_k N((W c)_t; m_k, inv(P_k)). Given the posterior g_k
of each component at the current c, a better c is the usual one for the precisions sum_k g_k P_k and the weighted means
sum_k g_k P_k m_k. That leads to a local maximum.
"""

import numpy as np

from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.mixtures import Mixtures, posteriors
from hts_py.hmm.windows import Windows, apply_windows
from hts_py.types import Array

_MOST_ITERATIONS, _TOLERANCE = 20, 1e-3  # the last in nats a frame


def mixture_equations(start: Array, mean: Array, mixtures: Mixtures, mask: Array, windows: Windows) -> NormalEquations:
    """The equations of the last iteration from the trajectory `start` (frames, size). Their solution is the result.

    Each frame has a `mean` (frames, windows, size), a mixture around it, and a `mask` (frames, windows, 1).
    """
    precision = mask[:, None] / mixtures.variance
    pull = precision * mixtures.offset
    constants = (mask[:, None] * np.log(mixtures.variance) + pull * mixtures.offset).sum(axis=(2, 3))
    with np.errstate(divide="ignore"):
        constants = np.log(mixtures.weight) - constants / 2
    # As one matrix for each frame, (components, dimensions), for the sake of speed.
    precision, pull = (array.reshape(*constants.shape, -1) for array in (precision, pull))
    trajectory, previous = start, -np.inf
    for _ in range(_MOST_ITERATIONS):
        deviation = (apply_windows(trajectory, windows) - mean).reshape(len(mean), -1, 1)
        posterior, score = posteriors(constants + (pull @ deviation - precision @ deviation**2 / 2)[:, :, 0])
        pooled_precision, pooled_pull = ((posterior[:, None] @ a).reshape(mean.shape) for a in (precision, pull))
        offset = pooled_pull / np.where(mask, pooled_precision, 1)
        equations = NormalEquations.build(mean + offset, pooled_precision, windows)
        if score - previous < _TOLERANCE * len(mean):
            break
        trajectory, previous = equations.solve(), score
    return equations
