"""Two classifiers of frames into phone states: Gaussians, which need little, and a network, which tells more apart."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from hts_py.hmm.gaussians import sum_by_group
from hts_py.studio.segment.script import FIRST_CLASS
from hts_py.studio.segment.sound import Sound
from hts_py.types import Array

_PRIOR_FRAMES = 10.0  # that a guide's mean is worth
_HIDDEN, _BATCH, _STEP = (256, 256), 256, 3e-3
_EPOCHS, _FEWEST_STEPS, _MOST_STEPS = 8, 300, 4000
_GAUSSIANS_WEIGHT = 0.4
_INPUT_NOISE, _DECAY = 0.3, 0.1


class Classifier(Protocol):
    def __call__(self, sound: Sound, frames: Array) -> Array:
        """Log-likelihoods (frames, classes), give or take a constant for each frame."""


def narrow(sound: Sound, frames: Array) -> Array:
    """The Gaussians' features: much like 13 cepstra and their first two differences."""
    return sound.in_context(frames, 13, 4, 3)


def wide(sound: Sound, frames: Array) -> Array:
    """The network's: the same in more detail, and how they move over a syllable."""
    return np.hstack(
        [sound.in_context(frames, 20, 3, 3), sound.in_context(frames, 13, 12, 6), sound.height[frames, None]]
    )


@dataclass(frozen=True)
class Gaussians:
    """They share one full covariance."""

    means: Array  # (classes, dimensions)
    precision: Array

    @classmethod
    def fit(cls, features: Array, classes: Array, guide: "Gaussians") -> "Gaussians":
        """A class with few frames stays near the guide's, once that has moved as the others have on average."""
        counts = np.bincount(classes, minlength=len(guide.means))[:, None]
        sums = sum_by_group(features, classes, len(counts))
        spoken = slice(FIRST_CLASS, None)
        shift = (sums - counts * guide.means)[spoken].sum(axis=0) / (counts[spoken].sum() + _PRIOR_FRAMES)
        means = (sums + _PRIOR_FRAMES * (guide.means + shift)) / (counts + _PRIOR_FRAMES)
        errors, weight = features - means[classes].astype(np.float32), _PRIOR_FRAMES * means.shape[1]
        covariance = (errors.T @ errors + weight * np.linalg.inv(guide.precision)) / (len(errors) + weight)
        return cls(means, np.linalg.inv(covariance))

    def __call__(self, sound: Sound, frames: Array) -> Array:
        weights = self.means @ self.precision
        offsets = (weights * self.means).sum(axis=1) / 2
        return narrow(sound, frames) @ weights.T.astype(np.float32) - offsets.astype(np.float32)


Layers = list[tuple[Array, Array]]  # weights and biases


def _activations(layers: Layers, features: Array) -> list[Array]:
    values = [features]
    for weights, bias in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights + bias, 0))
    return [*values, values[-1] @ layers[-1][0] + layers[-1][1]]


def gradients(layers: Layers, features: Array, classes: Array) -> Layers:
    """Of the mean cross-entropy."""
    *inputs, logits = _activations(layers, features)
    error = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))  # smaller numbers are slow
    error /= error.sum(axis=1, keepdims=True)
    error[np.arange(len(classes)), classes] -= 1
    error /= len(classes)
    found = []
    for index in reversed(range(len(layers))):
        found.append((inputs[index].T @ error, error.sum(axis=0)))
        if index:
            error = (error @ layers[index][0].T) * (inputs[index] > 0)
    return found[::-1]


@dataclass(frozen=True)
class Network:
    """A perceptron with two hidden layers. Its posteriors over the classes' priors stand for likelihoods."""

    layers: Layers
    centre: Array
    spread: Array
    log_prior: Array

    @classmethod
    def fit(cls, features: Array, classes: Array, count: int) -> "Network":
        """By Adam, with weight decay and noise on the inputs, from a fixed seed."""
        random = np.random.default_rng(0)
        layers = [
            (random.standard_normal((a, b), np.float32) / np.float32(np.sqrt(a)), np.zeros(b, np.float32))
            for a, b in pairwise([features.shape[1], *_HIDDEN, count])
        ]
        centre, spread = features.mean(axis=0), features.std(axis=0) + np.float32(1e-3)
        values = [value for layer in layers for value in layer]
        means, squares = ([np.zeros_like(value) for value in values] for _ in range(2))
        noise = _INPUT_NOISE * random.standard_normal((64 * _BATCH, features.shape[1]), np.float32)
        steps = int(np.clip(_EPOCHS * len(features) / _BATCH, _FEWEST_STEPS, _MOST_STEPS))
        for step in range(1, steps + 1):
            batch, at = random.integers(len(features), size=_BATCH), random.integers(len(noise) - _BATCH)
            found = gradients(layers, (features[batch] - centre) / spread + noise[at : at + _BATCH], classes[batch])
            rate = _STEP * (1 - step / steps)
            for value, mean, square, gradient in zip(values, means, squares, sum(found, ()), strict=True):
                gradient += 1e-12  # or an idle unit's moments would fade into the numbers that are slow
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient * gradient - square)
                value *= 1 - rate * _DECAY
                value -= rate * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step) * mean / (np.sqrt(square) + 1e-7)
        return cls(layers, centre, spread, np.log(np.bincount(classes, minlength=count) + 3, dtype=np.float32))

    def __call__(self, sound: Sound, frames: Array) -> Array:
        return _activations(self.layers, (wide(sound, frames) - self.centre) / self.spread)[-1] - self.log_prior


@dataclass(frozen=True)
class Pair:
    """Both at once. They err in different places, and the Gaussians know even the rarest phones from their guide."""

    gaussians: Gaussians
    network: Network

    def __call__(self, sound: Sound, frames: Array) -> Array:
        return self.network(sound, frames) + np.float32(_GAUSSIANS_WEIGHT) * self.gaussians(sound, frames)
