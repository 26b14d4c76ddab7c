"""Training a small classifier, by minimising its cross-entropy on random batches."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from hts_py.network.gradients import Value, differentiate
from hts_py.network.losses import cross_entropy
from hts_py.network.optimiser import Adam, learning_rate
from hts_py.types import Array

BATCH = 256
_FEWEST_STEPS, _MOST_STEPS = 300, 4000

# From the weights and the numbers of some cases, to each case's score for each class.
Scores = Callable[[Mapping[str, Value], Array], Value]


def _loss(scores: Scores, batch: Array, classes: Array, weights: Mapping[str, Value]) -> Value:
    return cross_entropy(scores(weights, batch), classes[batch])


def train_classifier(
    weights: Mapping[str, Array],
    scores: Scores,
    classes: Array,
    random: np.random.Generator,
    *,
    epochs: int,
    rate: float,
    decay: float,
) -> None:
    """Change `weights` in place, so that each case scores highest in its class among `classes` (cases,)."""
    optimiser = Adam.starting_at(weights)
    steps = min(max(epochs * len(classes) // BATCH, _FEWEST_STEPS), _MOST_STEPS)
    for step in range(1, steps + 1):
        _, gradients = differentiate(
            partial(_loss, scores, random.integers(len(classes), size=BATCH), classes), weights
        )
        for name, gradient in gradients.items():
            optimiser.update(name, gradient, step=step, rate=learning_rate(rate, step, steps), decay=decay)
