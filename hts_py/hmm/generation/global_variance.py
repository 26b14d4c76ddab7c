"""Global variance (Toda and Tokuda, 2007): generation that gives back the variance that averaging took."""

import numpy as np

from hts_py.hmm.generation.trajectory import CoupledEquations, Equations
from hts_py.types import Array

_STEPS = 5
_MOST_ITERATIONS, _TOLERANCE = 300, 1e-7  # the last in nats of the objective


def _spread(values: Array, speech: Array) -> tuple[Array, Array]:
    """Each speech frame's distance from the speech's mean (frames, size), 0 elsewhere; and the variance (size,)."""
    count = np.count_nonzero(speech)
    deviation = (values - speech @ values / count) * speech[:, None]
    return deviation, np.einsum("td,td->d", deviation, deviation) / count


def _scaled(trajectory: Array, speech: Array, variance: Array) -> Array:
    deviation, current = _spread(trajectory, speech)
    # A dimension that does not move has nothing to scale but rounding error.
    return trajectory + deviation * (np.sqrt(variance / np.maximum(current, 1e-4 * variance + 1e-300)) - 1)


def restore_variance(
    trajectory: Array, equations: Equations, windows: int, speech: Array, mean: Array, variance: Array
) -> Array:
    """Give the `speech` frames of a generated trajectory the utterance variance `mean`.

    This gives hts_engine's result, so that a voice sounds the same in both: scale to the target, then take five
    small diagonal Newton steps. Its steps weight the target by `variance`, not by the inverse, and lead away from
    the likeliest trajectory, so they add a little contrast and the scaling does the real work.
    """
    frames = len(trajectory)
    if np.count_nonzero(speech) < 2:
        return trajectory
    gate, trajectory = speech[:, None].astype(np.float64), _scaled(trajectory, speech, mean)
    weight = 1 / (windows * frames)
    step, previous = np.full(trajectory.shape[1], 0.1), None
    for _ in range(_STEPS):
        deviation, current = _spread(trajectory, speech)
        residual = equations.target - equations.times(trajectory)
        cost = variance * current * (current - 2 * mean) / 2
        cost -= weight * np.einsum("td,td->d", trajectory, equations.target + residual) / 2
        pull = variance * (current - mean)
        gradient = weight * residual - 2 / frames * pull * deviation
        curvature = weight * equations.diagonal + 2 / frames**2 * ((frames - 1) * pull + 2 * variance * deviation**2)
        if previous is not None:
            step *= np.where(cost > previous, 0.5, np.where(cost < previous, 1.2, 1.0))
        trajectory = trajectory - step * gate * gradient / curvature
        previous = cost
    return trajectory


def _quartic_minimum(first: Array, second: Array, third: Array, fourth: Array) -> tuple[Array, Array]:
    """Where first * x + second * x^2 + third * x^3 + fourth * x^4 is least, and its value there. All are (size,)."""
    lead = 4 * np.maximum(fourth, 1e-12 * np.abs(second) + 1e-100)
    companion = np.zeros((len(first), 3, 3))  # of the derivative, a cubic
    companion[:, 0] = -np.column_stack([3 * third, 2 * second, first]) / lead[:, None]
    companion[:, [1, 2], [0, 1]] = 1
    places = np.vstack([np.zeros(len(first)), np.linalg.eigvals(companion).real.T])
    values = places * (first + places * (second + places * (third + places * fourth)))
    best = values.argmin(axis=0), np.arange(len(first))
    return places[best], values[best]


def maximise_with_variance(
    trajectory: Array, equations: Equations, windows: int, speech: Array, mean: Array, variance: Array
) -> Array:
    """The paper's own criterion: the trajectory c (frames, size) that maximises, in each dimension,

        w * log N(W c; states) + log N(v(c); mean, variance),  with w = 1 / (windows * frames)

    where v(c) is the variance over the `speech` frames. The search is by conjugate gradients from the scaled
    trajectory, preconditioned by R. Along any line the objective is a quartic, so each step's length is exact.
    Each dimension has a search of its own, unless the equations couple them.
    """
    count = np.count_nonzero(speech)
    if count < 2:
        return trajectory
    weight, precision = 1 / (windows * len(trajectory)), 1 / np.maximum(variance, 1e-6 * mean**2 + 1e-100)
    solve = equations.solver()

    def by_search(values: Array) -> Array:
        return values.sum(keepdims=True) if isinstance(equations, CoupledEquations) else values

    def dot(first: Array, second: Array) -> Array:
        return by_search(np.einsum("td,td->d", first, second))

    trajectory = _scaled(trajectory, speech, mean)
    direction, last_gradient, last_size = np.zeros_like(trajectory), np.zeros_like(trajectory), np.ones(1)
    for _ in range(_MOST_ITERATIONS):
        (deviation, current), pull = _spread(trajectory, speech), equations.target - equations.times(trajectory)
        gradient = weight * pull - 2 / count * precision * (current - mean) * deviation
        solved = solve(gradient)
        direction = solved + np.maximum(dot(solved, gradient - last_gradient) / last_size, 0) * direction
        last_gradient, last_size = gradient, dot(solved, gradient) + 1e-300
        # A step x along the unit direction changes the variance by linear * x + square * x^2.
        unit = direction / (np.sqrt(dot(direction, direction)) + 1e-300)
        linear, square = 2 * np.einsum("td,td->d", deviation, unit) / count, _spread(unit, speech)[1]
        length, loss = _quartic_minimum(
            -dot(gradient, unit),
            weight * dot(unit, equations.times(unit)) / 2
            + by_search(precision * (linear**2 / 2 + (current - mean) * square)),
            by_search(precision * linear * square),
            by_search(precision * square**2 / 2),
        )
        trajectory = trajectory + length * unit
        if loss.min() > -_TOLERANCE:
            break
    return trajectory


METHODS = {"hts_engine": restore_variance, "likelihood": maximise_with_variance}
