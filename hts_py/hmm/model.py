"""A trained acoustic model: decision trees that lead from labels to Gaussians."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.generation.contrast import Contrast
from hts_py.hmm.generation.states import StateSequence, StreamStates, VarianceTarget
from hts_py.hmm.interpolation import Share, shared_gaussians
from hts_py.hmm.mixtures import Mixtures
from hts_py.hmm.trees import TiedStream
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.types import DURATION, SPECTRUM, Array, MapFunction


@dataclass(frozen=True)
class Answers:
    """The answers to a model's questions about some full-context labels, and which of the labels are silence."""

    to_questions: Array  # (contexts, questions) of booleans
    silent: Array  # (contexts,)


@dataclass(frozen=True)
class AcousticModel:
    questions: tuple[Question, ...]
    duration: TiedStream
    streams: dict[str, TiedStream]
    global_variance: dict[str, TiedStream] = field(default_factory=dict)
    silence_patterns: tuple[str, ...] = ()  # contexts that global variance leaves alone
    contrast: Contrast | None = None  # for the spectrum, in place of its global variance
    # In a mix of voices, by stream name: the parts of those whose trees are not this model's own.
    shares: dict[str, tuple[Share, ...]] = field(default_factory=dict)

    @property
    def states(self) -> int:
        return self.duration.stream.size

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher([*(question.patterns for question in self.questions), self.silence_patterns])

    def answer(self, contexts: Sequence[str], map_function: MapFunction | None = None) -> Answers:
        """Ask every question about these labels. Give a `map_function` to do a whole corpus in parallel."""
        packed, count = self._matcher.packed(contexts, map_function or map), len(self.questions)
        silent = packed[:, count // 8] & (0x80 >> count % 8) != 0
        return Answers(np.unpackbits(packed, axis=1, count=count).view(bool), silent)

    def duration_gaussians(self, answers: Answers) -> tuple[Array, Array]:
        """Means and variances in frames, (phones, states)."""
        gaussians = shared_gaussians(self.duration, self.shares.get(DURATION, ()), answers.to_questions)
        return gaussians.mean, gaussians.variance

    @cached_property
    def folded(self) -> "AcousticModel":
        """The same model, with its contrast applied to the Gaussians so that generation need not apply it."""
        if not self.contrast:
            return self
        return replace(
            self, streams=self.streams | {SPECTRUM: self.contrast.apply(self.streams[SPECTRUM])}, contrast=None
        )

    @cached_property
    def _by_window(self) -> dict[str, tuple[Array, Array]]:
        return {name: tied.by_window() for name, tied in self.streams.items()}

    def _variance_target(self, name: str, answers: Answers) -> VarianceTarget | None:
        if not (tied := self.global_variance.get(name)):
            return None
        # Its questions are about the whole utterance, so the first phone answers for all.
        leaf = tied.forest.leaves(answers.to_questions[:1])[0, 0]
        return VarianceTarget(*(a[leaf].astype(np.float64) for a in (tied.gaussians.mean, tied.gaussians.variance)))

    def state_sequence(self, answers: Answers, *, global_variance: bool = False) -> StateSequence:
        """The Gaussians of one utterance's states. `global_variance` also turns on the contrast."""
        if global_variance and self.contrast:
            return self.folded.state_sequence(answers, global_variance=True)
        streams = {}
        for name, tied in self.streams.items():
            if name in self.shares:
                tied = replace(tied, gaussians=shared_gaussians(tied, self.shares[name], answers.to_questions))
                leaves, (mean, precision) = np.arange(len(tied.gaussians)), tied.by_window()
            else:
                leaves, (mean, precision) = tied.forest.leaves(answers.to_questions).ravel(), self._by_window[name]
            streams[name] = StreamStates(
                tied.stream.windows,
                mean[leaves],
                precision[leaves],
                tied.gaussians.voiced_weight[leaves, 0] if tied.stream.multi_space else None,
                self._variance_target(name, answers) if global_variance else None,
                None if tied.transform is None else tied.transform.astype(np.float64),
                tied.mixtures and tied.mixtures.take(leaves),
            )
        return StateSequence(streams, *self.duration_gaussians(answers), answers.silent)

    def with_offset(self, offset: Array) -> "AcousticModel":
        """Add `offset` (size,) to every frame of the spectrum. For mel-cepstra, that is a fixed filter."""

        def moved(tied: TiedStream) -> TiedStream:
            by_window = np.outer([sum(window) for window in tied.stream.windows], offset).ravel()
            mean = (tied.gaussians.mean + by_window).astype(tied.gaussians.mean.dtype)
            return replace(tied, gaussians=replace(tied.gaussians, mean=mean))

        shares = dict(self.shares)
        if SPECTRUM in shares:
            shares[SPECTRUM] = tuple(replace(share, tied=moved(share.tied)) for share in shares[SPECTRUM])
        contrast = self.contrast and replace(self.contrast, centre=self.contrast.centre + offset)
        streams = self.streams | {SPECTRUM: moved(self.streams[SPECTRUM])}
        return replace(self, streams=streams, contrast=contrast, shares=shares)

    def with_level(self, offset: float) -> "AcousticModel":
        """Add `offset`, in nepers, to the spectrum's log gain."""
        return self.with_offset(np.pad([offset], (0, self.streams[SPECTRUM].stream.size - 1)))

    def with_each_stream(self, change: Callable[[TiedStream], TiedStream]) -> "AcousticModel":
        """Apply `change` to every tied stream, including the durations, global variance and shares."""
        return replace(
            self,
            duration=change(self.duration),
            streams={name: change(tied) for name, tied in self.streams.items()},
            global_variance={name: change(tied) for name, tied in self.global_variance.items()},
            shares={name: tuple(replace(s, tied=change(s.tied)) for s in parts) for name, parts in self.shares.items()},
        )

    def compact(self) -> "AcousticModel":
        """Keep only the questions that are asked, and round to the single precision that voice files hold."""
        every = [self.duration, *self.streams.values(), *self.global_variance.values()]
        every += [share.tied for parts in self.shares.values() for share in parts]
        used = np.unique(np.concatenate([tied.forest.nodes[:, 0] for tied in every]))
        renumbering = np.searchsorted(used, np.arange(len(self.questions)))

        def shrink(tied: TiedStream) -> TiedStream:
            gaussians = Gaussians(*(array.astype(np.float32) for array in vars(tied.gaussians).values()))
            mixtures = tied.mixtures and Mixtures(*(array.astype(np.float32) for array in vars(tied.mixtures).values()))
            return replace(tied, forest=tied.forest.with_questions(renumbering), gaussians=gaussians, mixtures=mixtures)

        return replace(self.with_each_stream(shrink), questions=tuple(self.questions[index] for index in used))
