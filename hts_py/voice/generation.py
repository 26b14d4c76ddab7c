"""From an utterance's labels to its durations and parameters, by a voice's trees, its networks or a mix of both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.generation.states import StreamStates
from hts_py.hmm.interpolation import interpolate
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.gradients import Value
from hts_py.types import DURATION, Array


def tree_share(networks: Sequence[AcousticNetwork], name: str) -> float:
    """The weight that the networks leave to the trees, in one stream or in the durations."""
    left = 1 - sum(network.shares.get(name, 0) for network in networks)
    return left if left > 1e-9 else 0.0


def _by_frame(states: StreamStates, durations: Array) -> Gaussians:
    rows = np.repeat(np.arange(durations.size), durations.ravel())
    mean, precision = (array[rows].reshape(len(rows), -1) for array in (states.mean, states.precision))
    voiced = mean[:, :0] if states.voiced_weight is None else states.voiced_weight[rows, None]
    return Gaussians(mean, 1 / np.maximum(precision, 1e-20), voiced)


def _blended(trees: StreamStates, durations: Array, parts: list[tuple[Gaussians, float]], left: float) -> StreamStates:
    """The networks' `parts` of one stream and what is `left` for the trees, with each frame as a state of its own."""
    if left:
        parts = [*parts, (_by_frame(trees, durations), left)]
    frames = parts[0][0] if len(parts) == 1 else interpolate(*zip(*parts, strict=True))
    shape = (len(frames), *trees.mean.shape[1:])
    return StreamStates(
        trees.windows,
        frames.mean.reshape(shape),
        1 / frames.variance.reshape(shape),
        None if trees.voiced_weight is None else frames.voiced_weight[:, 0],
        trees.global_variance if left >= 0.5 else None,  # a network has its contrast in place of that
    )


@dataclass(frozen=True)
class Generator:
    """Durations and generation ask about the same labels in turn, so one of these keeps what both need."""

    model: AcousticModel
    networks: Sequence[AcousticNetwork]
    contexts: Sequence[str]

    @cached_property
    def answers(self) -> Answers:
        return self.model.answer(self.contexts)

    @cached_property
    def _vectors(self) -> list[tuple[AcousticNetwork, Value]]:
        return [(network, network.phone_vectors(self.contexts)) for network in self.networks]

    def duration_gaussians(self) -> tuple[Array, Array]:
        """Means and variances in frames, (phones, states). The variances are the trees', if they ask anything."""
        mean, variance = self.model.duration_gaussians(self.answers)
        if (left := tree_share(self.networks, DURATION)) == 1:
            return mean, variance
        mean = left * mean + sum(n.shares.get(DURATION, 0) * n.durations(vectors) for n, vectors in self._vectors)
        # Rounded one by one, the states' errors would add up in each phone.
        ends = np.floor(np.cumsum(np.maximum(mean, 1), axis=1) + 0.5)
        return np.diff(ends, prepend=0), variance if self.model.questions else np.maximum(mean, 1)

    def features(
        self, durations: Array, *, global_variance: bool, voicing_threshold: float, variance_method: str
    ) -> dict[str, Array]:
        """Each stream's static features (frames, size), given each state's frames (phones, states)."""
        states = self.model.state_sequence(self.answers, global_variance=global_variance)
        predicted = [
            (network.shares, network.gaussians(self.contexts, vectors, durations, contrast=global_variance))
            for network, vectors in self._vectors
        ]
        blended = {}
        for name, trees in states.streams.items():
            if parts := [(found[name], shares[name]) for shares, found in predicted if name in shares]:
                blended[name] = _blended(trees, durations, parts, tree_share(self.networks, name))
        unblended = replace(states, streams={name: s for name, s in states.streams.items() if name not in blended})
        features = unblended.generate(durations, voicing_threshold=voicing_threshold, variance_method=variance_method)
        speech = np.repeat(~states.silent, durations.sum(axis=1))
        for name, frames in blended.items():
            features[name] = frames.generate(np.ones(len(speech), np.int64), speech, voicing_threshold, variance_method)
        return {name: features[name] for name in states.streams}
