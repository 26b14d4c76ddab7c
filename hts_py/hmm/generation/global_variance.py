"""Global variance (Toda and Tokuda, 2007): generation that gives back the variance that averaging took."""

import numpy as np

from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.types import Array

_STEPS = 5


def restore_variance(
    trajectory: Array, equations: NormalEquations, windows: int, speech: Array, mean: Array, variance: Array
) -> Array:
    """Give the `speech` frames of a generated trajectory the utterance variance `mean`.

    This gives hts_engine's result, so that a voice sounds the same in both: scale to the target, then take five
    small diagonal Newton steps. Its steps weight the target by `variance`, not by the inverse, and lead away from
    the likeliest trajectory, so they add a little contrast and the scaling does the real work.
    """
    frames = len(trajectory)
    if np.count_nonzero(speech) < 2:
        return trajectory
    gate = speech[:, None].astype(np.float64)

    def spread(values: Array) -> tuple[Array, Array]:
        deviation = (values - speech @ values / gate.sum()) * gate
        return deviation, np.einsum("td,td->d", deviation, deviation) / gate.sum()

    deviation, current = spread(trajectory)
    # A dimension that does not move has nothing to scale but rounding error.
    trajectory = trajectory + deviation * (np.sqrt(mean / np.maximum(current, 1e-4 * mean + 1e-300)) - 1)
    weight = 1 / (windows * frames)
    step, previous = np.full(trajectory.shape[1], 0.1), None
    for _ in range(_STEPS):
        deviation, current = spread(trajectory)
        residual = equations.target - equations.times(trajectory)
        cost = variance * current * (current - 2 * mean) / 2
        cost -= weight * np.einsum("td,td->d", trajectory, equations.target + residual) / 2
        pull = variance * (current - mean)
        gradient = weight * residual - 2 / frames * pull * deviation
        curvature = weight * equations.band[0] + 2 / frames**2 * ((frames - 1) * pull + 2 * variance * deviation**2)
        if previous is not None:
            step *= np.where(cost > previous, 0.5, np.where(cost < previous, 1.2, 1.0))
        trajectory = trajectory - step * gate * gradient / curvature
        previous = cost
    return trajectory
