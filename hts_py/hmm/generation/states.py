"""An utterance as a sequence of per-state Gaussians: what trees make of labels, and all that generation needs.

Whatever changes speech without changing a voice, such as interpolation or markup, edits one of these.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.generation.global_variance import METHODS
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.windows import Windows, window_mask
from hts_py.types import Array


@dataclass(frozen=True)
class VarianceTarget:
    """A Gaussian over the variance that each static dimension has within the utterance."""

    mean: Array  # (size,)
    variance: Array


@dataclass(frozen=True)
class StreamStates:
    """One stream's Gaussian in each state of the utterance, phone after phone."""

    windows: Windows
    mean: Array  # (states, windows, size)
    precision: Array
    voiced_weight: Array | None = None  # (states,), for a multi-space stream
    global_variance: VarianceTarget | None = None

    def generate(self, durations: Array, speech: Array, voicing_threshold: float, variance_method: str) -> Array:
        """Static features (frames, size), NaN where unvoiced. `durations` (in frames) and `speech` are (states,)."""
        states = np.repeat(np.arange(len(durations)), durations)
        present = np.ones(len(states), bool)
        if self.voiced_weight is not None:
            present = self.voiced_weight[states] > voicing_threshold
        # Dynamics say nothing at the edge of a voiced run, which also keeps neighbouring runs apart.
        mask, states = window_mask(present, self.windows)[present, :, None], states[present]
        equations = NormalEquations.build(self.mean[states], mask * self.precision[states], self.windows)
        trajectory = equations.solve()
        if target := self.global_variance:
            trajectory = METHODS[variance_method](
                trajectory, equations, len(self.windows), speech[states], target.mean, target.variance
            )
        features = np.full((len(present), self.mean.shape[2]), np.nan)
        features[present] = trajectory
        return features


@dataclass(frozen=True)
class StateSequence:
    streams: dict[str, StreamStates]
    duration_mean: Array  # (phones, states), in frames
    duration_variance: Array
    silent: Array  # (phones,): global variance leaves these alone

    def generate(
        self, durations: Array, *, voicing_threshold: float = 0.5, variance_method: str = "hts_engine"
    ) -> dict[str, Array]:
        """Each stream's likeliest static features (frames, size), given each state's frames (phones, states)."""
        speech = np.repeat(~self.silent, self.duration_mean.shape[1])
        return {
            name: s.generate(durations.ravel(), speech, voicing_threshold, variance_method)
            for name, s in self.streams.items()
        }
