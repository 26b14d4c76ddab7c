"""Adam with decoupled weight decay (Loshchilov and Hutter, 2019)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hts_py.types import Array

_MEAN_RATE, _SQUARE_RATE = 0.1, 0.01  # how fast the moments follow the gradient
_TINY = 1e-12  # keeps an idle unit's moments clear of subnormal numbers, which are slow


@dataclass(frozen=True)
class Adam:
    """It changes `weights` in place. Each array is updated by itself, so threads may share the arrays out."""

    weights: dict[str, Array]
    means: dict[str, Array]
    squares: dict[str, Array]

    @classmethod
    def starting_at(cls, weights: Mapping[str, Array]) -> "Adam":
        means, squares = ({name: np.zeros_like(array) for name, array in weights.items()} for _ in range(2))
        return cls(dict(weights), means, squares)

    def update(self, name: str, gradient: Array, *, step: int, rate: float | Array, decay: float) -> None:
        """Steps count from 1. `rate` may be a column, with a rate for each row."""
        weights, mean, square = self.weights[name], self.means[name], self.squares[name]
        work = gradient + _TINY
        mean *= 1 - _MEAN_RATE
        mean += _MEAN_RATE * work
        np.square(work, out=work)
        work -= square
        work *= _SQUARE_RATE
        square += work
        np.sqrt(square, out=work)
        work += 1e-8
        np.divide(mean, work, out=work)
        work *= rate * (1 - (1 - _SQUARE_RATE) ** step) ** 0.5 / (1 - (1 - _MEAN_RATE) ** step)
        weights *= 1 - rate * decay
        weights -= work


def learning_rate(peak: float, step: int, steps: int, warm_up: float = 0.0) -> float:
    """It rises in a straight line through the first `warm_up` share of the steps, and then falls to nothing."""
    progress = (step - 0.5) / steps
    return peak * (progress / warm_up if progress < warm_up else (1 - progress) / (1 - warm_up))
