"""A trained acoustic model: from labels to state durations and parameter trajectories."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hts_py.hmm.contrast import Contrast
from hts_py.hmm.embedded import Parameters, Tying
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.generation import NormalEquations
from hts_py.hmm.global_variance import restore_variance
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import window_mask
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.types import SPECTRUM, Array, MapFunction


@dataclass(frozen=True)
class AcousticModel:
    questions: tuple[Question, ...]
    duration: TiedStream
    streams: dict[str, TiedStream]
    global_variance: dict[str, TiedStream] = field(default_factory=dict)
    silence_patterns: tuple[str, ...] = ()  # contexts that global variance leaves alone
    contrast: Contrast | None = None  # for the spectrum, in place of its global variance

    @property
    def states(self) -> int:
        return self.duration.stream.size

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher([*(question.patterns for question in self.questions), self.silence_patterns])

    def answer(self, contexts: Sequence[str], map_function: MapFunction | None = None) -> Array:
        """Booleans (contexts, questions + 1). The last column says whether the phone is silence."""
        return self._matcher.in_parallel(contexts, map_function) if map_function else self._matcher(contexts)

    def for_alignment(self, answers: Array) -> tuple[Parameters, Tying]:
        tied = [*(tied for tied in self.streams.values() if tied.stream.weight), self.duration]
        return Parameters([t.stream for t in tied], [t.gaussians for t in tied]), [
            t.forest.leaves(answers) for t in tied
        ]

    def duration_gaussians(self, answers: Array) -> tuple[Array, Array]:
        """Means and variances, (phones, states)."""
        leaves, gaussians = self.duration.forest.leaves(answers)[:, 0], self.duration.gaussians
        return gaussians.mean[leaves].astype(np.float64), gaussians.variance[leaves].astype(np.float64)

    @cached_property
    def folded(self) -> "AcousticModel":
        """The same voice, with its contrast in the Gaussians themselves."""
        if not self.contrast:
            return self
        return replace(
            self, streams=self.streams | {SPECTRUM: self.contrast.apply(self.streams[SPECTRUM])}, contrast=None
        )

    @cached_property
    def _by_window(self) -> dict[str, tuple[Array, Array]]:
        return {name: tied.by_window() for name, tied in self.streams.items()}

    def generate(
        self, answers: Array, durations: Array, *, global_variance: bool = False, voicing_threshold: float = 0.5
    ) -> dict[str, Array]:
        """Each stream's static features for flat state `durations`. `global_variance` also turns on the contrast."""
        if global_variance and self.contrast:
            return self.folded.generate(answers, durations, global_variance=True, voicing_threshold=voicing_threshold)
        speech = np.repeat(np.repeat(~answers[:, -1], self.states), durations)
        features = {}
        for name, tied in self.streams.items():
            stream, (mean, precision) = tied.stream, self._by_window[name]
            leaves = np.repeat(tied.forest.leaves(answers).ravel(), durations)
            present = np.ones(len(leaves), bool)
            if stream.multi_space:
                present = tied.gaussians.voiced_weight[leaves, 0] > voicing_threshold
            # Dynamics say nothing at the edge of a voiced run, which also keeps neighbouring runs apart.
            mask, leaves = window_mask(present, stream.windows)[present, :, None], leaves[present]
            equations = NormalEquations.build(mean[leaves], mask * precision[leaves], stream.windows)
            trajectory = equations.solve()
            if global_variance and (target := self.global_variance.get(name)):
                leaf, gaussians = target.forest.leaves(answers[:1])[0, 0], target.gaussians
                wanted = (array[leaf].astype(np.float64) for array in (gaussians.mean, gaussians.variance))
                trajectory = restore_variance(trajectory, equations, len(stream.windows), speech[present], *wanted)
            features[name] = np.full((len(present), stream.size), np.nan)
            features[name][present] = trajectory
        return features

    def with_level(self, offset: float) -> "AcousticModel":
        """Add to the spectrum's log gain."""
        tied, contrast = self.streams[SPECTRUM], self.contrast
        mean = tied.gaussians.mean.copy()
        mean[:, :: tied.stream.size] += [offset * sum(window) for window in tied.stream.windows]
        if contrast:
            contrast = replace(contrast, centre=contrast.centre + offset * (np.arange(tied.stream.size) == 0))
        tied = replace(tied, gaussians=replace(tied.gaussians, mean=mean))
        return replace(self, streams=self.streams | {SPECTRUM: tied}, contrast=contrast)

    def compact(self) -> "AcousticModel":
        """Keep only the questions that are asked, and round to the single precision that voice files hold."""
        every = [self.duration, *self.streams.values(), *self.global_variance.values()]
        used = np.unique(np.concatenate([tied.forest.nodes[:, 0] for tied in every]))
        renumbering = np.searchsorted(used, np.arange(len(self.questions)))

        def shrink(tied: TiedStream) -> TiedStream:
            gaussians = Gaussians(*(array.astype(np.float32) for array in vars(tied.gaussians).values()))
            return TiedStream(tied.stream, tied.forest.with_questions(renumbering), gaussians)

        return AcousticModel(
            tuple(self.questions[index] for index in used),
            shrink(self.duration),
            {name: shrink(tied) for name, tied in self.streams.items()},
            {name: shrink(tied) for name, tied in self.global_variance.items()},
            self.silence_patterns,
            self.contrast,
        )
