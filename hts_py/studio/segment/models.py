"""Two classifiers of frames into phone states: Gaussians, which need little, and a network, which tells more apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hts_py.hmm.gaussians import sum_by_group
from hts_py.network.classifier import BATCH, train_classifier
from hts_py.network.gradients import Value, constants
from hts_py.network.layers import dense, initial_weights, relu
from hts_py.studio.segment.script import FIRST_CLASS
from hts_py.studio.segment.sound import CoarseFeatures
from hts_py.types import Array

_PRIOR_FRAMES = 10.0  # that a guide's mean is worth
_HIDDEN, _INPUT_NOISE = 256, 0.3
_GAUSSIANS_WEIGHT = 0.4


class Classifier(Protocol):
    def __call__(self, sound: CoarseFeatures, frames: Array) -> Array:
        """Log-likelihoods (frames, classes), give or take a constant for each frame."""


def narrow(sound: CoarseFeatures, frames: Array) -> Array:
    """The Gaussians' features: much like 13 cepstra and their first two differences."""
    return sound.in_context(frames, 13, 4, 3)


def wide(sound: CoarseFeatures, frames: Array) -> Array:
    """The network's: the same in more detail, and how they move over a syllable."""
    return np.hstack(
        [sound.in_context(frames, 20, 3, 3), sound.in_context(frames, 13, 12, 6), sound.height[frames, None]]
    )


@dataclass(frozen=True)
class SharedGaussians:
    """A Gaussian for each class. They share one full covariance."""

    means: Array  # (classes, dimensions)
    precision: Array

    @classmethod
    def fit(cls, features: Array, classes: Array, guide: "SharedGaussians") -> "SharedGaussians":
        """A class with few frames stays near the guide's, once that has moved as the others have on average."""
        counts = np.bincount(classes, minlength=len(guide.means))[:, None]
        sums = sum_by_group(features, classes, len(counts))
        spoken = slice(FIRST_CLASS, None)
        shift = (sums - counts * guide.means)[spoken].sum(axis=0) / (counts[spoken].sum() + _PRIOR_FRAMES)
        means = (sums + _PRIOR_FRAMES * (guide.means + shift)) / (counts + _PRIOR_FRAMES)
        errors, weight = features - means[classes].astype(np.float32), _PRIOR_FRAMES * means.shape[1]
        covariance = (errors.T @ errors + weight * np.linalg.inv(guide.precision)) / (len(errors) + weight)
        return cls(means, np.linalg.inv(covariance))

    def __call__(self, sound: CoarseFeatures, frames: Array) -> Array:
        weights = self.means @ self.precision
        offsets = (weights * self.means).sum(axis=1) / 2
        return narrow(sound, frames) @ weights.T.astype(np.float32) - offsets.astype(np.float32)


def _scores(weights: Mapping[str, Value], features: Array) -> Value:
    first = relu(dense(Value(features), weights["first"]))
    return dense(relu(dense(first, weights["second"])), weights["output"])


@dataclass(frozen=True)
class Perceptron:
    """A perceptron with two hidden layers. Its posteriors over the classes' priors stand for likelihoods."""

    weights: dict[str, Array]
    centre: Array
    spread: Array
    log_prior: Array

    @classmethod
    def fit(cls, features: Array, classes: Array, count: int) -> "Perceptron":
        """With noise on the inputs, from a fixed seed."""
        random, size = np.random.default_rng(0), features.shape[1]
        shapes = {"first": (size, _HIDDEN), "second": (_HIDDEN, _HIDDEN), "output": (_HIDDEN, count)}
        weights = {name: initial_weights(random, *shape) for name, shape in shapes.items()}
        centre, spread = features.mean(axis=0), features.std(axis=0) + np.float32(1e-3)
        noise = _INPUT_NOISE * random.standard_normal((64 * BATCH, size), np.float32)

        def scores(learned: Mapping[str, Value], batch: Array) -> Value:
            start = random.integers(len(noise) - BATCH)
            return _scores(learned, (features[batch] - centre) / spread + noise[start : start + BATCH])

        train_classifier(weights, scores, classes, random, epochs=8, rate=3e-3, decay=0.1)
        return cls(weights, centre, spread, np.log(np.bincount(classes, minlength=count) + 3, dtype=np.float32))

    def __call__(self, sound: CoarseFeatures, frames: Array) -> Array:
        return (
            _scores(constants(self.weights), (wide(sound, frames) - self.centre) / self.spread).array - self.log_prior
        )


@dataclass(frozen=True)
class Pair:
    """The two classifiers err in different places, and the Gaussians know even the rarest phones from their guide."""

    gaussians: SharedGaussians
    network: Perceptron

    def __call__(self, sound: CoarseFeatures, frames: Array) -> Array:
        return self.network(sound, frames) + np.float32(_GAUSSIANS_WEIGHT) * self.gaussians(sound, frames)
