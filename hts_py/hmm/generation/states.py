"""An utterance as a sequence of per-state Gaussians: what trees make of labels, and all that generation needs.

Whatever changes speech without changing a voice, such as interpolation or markup, edits one of these.
"""

from dataclasses import dataclass, replace

import numpy as np

from hts_py.hmm.generation.global_variance import METHODS
from hts_py.hmm.generation.mixtures import mixture_equations
from hts_py.hmm.generation.trajectory import CoupledEquations, Equations, NormalEquations
from hts_py.hmm.mixtures import Mixtures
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
    transform: Array | None = None  # A (size, size). Precisions are then those of A x; means are still those of x
    mixtures: Mixtures | None = None  # for each state, around its `mean`

    def _equations(self, states: Array, mask: Array) -> Equations:
        """For frames in these `states` (frames,), with the windows that count in `mask` (frames, windows, 1)."""
        mean, mixtures = self.mean, self.mixtures
        if self.transform is not None:
            mean = mean @ self.transform.T
            mixtures = mixtures and replace(mixtures, offset=mixtures.offset @ self.transform.T)
        precision = self.precision[states]
        precision[~mask[:, :, 0]] = 0
        equations = NormalEquations.build(mean[states], precision, self.windows)
        if mixtures and len(states):
            equations = mixture_equations(equations.solve(), mean[states], mixtures.take(states), mask, self.windows)
        return equations if self.transform is None else CoupledEquations(equations, self.transform)

    def generate(self, durations: Array, speech: Array, voicing_threshold: float, variance_method: str) -> Array:
        """Static features (frames, size), NaN where unvoiced. `durations` (in frames) and `speech` are (states,)."""
        states = np.repeat(np.arange(len(durations)), durations)
        if self.windows == ((1.0,),) and self.voiced_weight is None and not (self.global_variance or self.mixtures):
            return self.mean[states, 0]  # nothing ties its frames together
        present = np.ones(len(states), bool)
        if self.voiced_weight is not None:
            present = self.voiced_weight[states] > voicing_threshold
        # Dynamics say nothing at the edge of a voiced run, which also keeps neighbouring runs apart.
        mask, states = window_mask(present, self.windows)[present, :, None], states[present]
        equations = self._equations(states, mask)
        trajectory = equations.solve()
        if target := self.global_variance:
            trajectory = METHODS[variance_method](
                trajectory, equations, len(self.windows), speech[states], target.mean, target.variance
            )
        if present.all():
            return trajectory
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
