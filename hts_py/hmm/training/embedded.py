"""Embedded training (Zen et al., 2007): one expectation step over a corpus, in parallel, and its maximisation.

"Embedded" means that the phones' models are joined into one for each utterance, so no phone boundary is fixed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from hts_py.hmm.band import Band
from hts_py.hmm.forward_backward import Durations, Posterior, forward_backward, gaussian_scores, search
from hts_py.hmm.gaussians import Estimator, Gaussians
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.hmm.streams import Layout
from hts_py.hmm.training.alignment import Alignment, Ragged, Tying
from hts_py.hmm.training.frame_statistics import frame_statistics
from hts_py.hmm.training.statistics import NewTable, Stacked, Statistics, add_states, added, join_tokens, no_statistics
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.merging import map_and_merge
from hts_py.text.matching import Matcher, label_chunks
from hts_py.types import DURATION, Array, MapFunction

# Forward-backward with the phone boundaries fixed; with all boundaries free; or the best path alone.
Mode = Literal["within_phones", "embedded", "viterbi"]


@dataclass(frozen=True)
class Parameters:
    layout: Layout
    gaussians: dict[str, Gaussians]  # by stream name, durations included


def _aligning_streams(model: AcousticModel) -> dict[str, TiedStream]:
    return {name: tied for name, tied in model.streams.items() if tied.stream.weight} | {DURATION: model.duration}


def alignment_parameters(model: AcousticModel) -> Parameters:
    """Those of the model's streams that have a say in alignment."""
    streams = _aligning_streams(model)
    layout = Layout(tuple(tied.stream for name, tied in streams.items() if name != DURATION), model.states)
    return Parameters(layout, {name: tied.gaussians for name, tied in streams.items()})


def alignment_tying(model: AcousticModel, answers: Answers) -> Tying:
    """The Gaussians of `alignment_parameters` that the trees choose for these contexts."""
    return {name: tied.forest.leaves(answers.to_questions) for name, tied in _aligning_streams(model).items()}


def _leaves(matcher: Matcher, forests: Mapping[str, Forest], contexts: Sequence[str]) -> Tying:
    answers = matcher(contexts)
    return {name: forest.leaves(answers).astype(np.int32) for name, forest in forests.items()}


def corpus_tying(model: AcousticModel, contexts: Sequence[str], map_function: MapFunction) -> Tying:
    """`alignment_tying` for a whole corpus. The workers ask only what the trees need, and send back only leaves."""
    forests = {name: tied.forest for name, tied in _aligning_streams(model).items()}
    asked = np.unique(np.concatenate([forest.nodes[:, 0] for forest in forests.values()]))
    renumbering = np.searchsorted(asked, np.arange(len(model.questions)))
    forests = {name: forest.with_questions(renumbering) for name, forest in forests.items()}
    matcher = Matcher([model.questions[number].patterns for number in asked])
    parts = list(map_function(partial(_leaves, matcher, forests), label_chunks(contexts)))
    return {name: np.vstack([part[name] for part in parts]) for name in forests}


@dataclass(frozen=True)
class Aligner:
    """A model's parameters in the form that scores frames, with the settings of the search."""

    layout: Layout
    natural_parameters: dict[str, Array]  # (Gaussians, width) for each stream, times the stream's weight
    durations: Gaussians
    mode: Mode
    band: int  # frames that a boundary may move before the search widens

    @classmethod
    def of(cls, parameters: Parameters, mode: Mode, band: int) -> "Aligner":
        layout, gaussians = parameters.layout, parameters.gaussians
        tables = {s.name: s.weight * gaussians[s.name].natural_parameters(s) for s in layout.streams}
        return cls(layout, tables, gaussians[DURATION], mode, band)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The number of Gaussians in each stream."""
        return {name: len(table) for name, table in self.natural_parameters.items()} | {DURATION: len(self.durations)}

    def align(self, statistics: Array, boundaries: Array, tying: Tying) -> Posterior:
        """Align one utterance, given its `Layout.statistics`, its previous boundaries and its tokens' Gaussians."""
        by_state = np.hstack(
            [table.take(tying[name].ravel(), axis=0) for name, table in self.natural_parameters.items()]
        )
        score = partial(gaussian_scores, statistics, by_state)
        durations = Durations(
            self.durations.mean[tying[DURATION]].ravel().astype(np.float64),
            self.durations.variance[tying[DURATION]].ravel().astype(np.float64),
        )
        if self.mode == "within_phones":
            return forward_backward(score(Band.within_phones(boundaries, self.layout.states)), durations)
        return search(score, durations, boundaries, self.band, best_only=self.mode == "viterbi")


@dataclass(frozen=True)
class Expectation:
    boundaries: Ragged  # of each utterance
    statistics: Statistics  # by Gaussian
    log_likelihoods: list[float]  # of each utterance
    untied: dict[str, list[Stacked]]  # by token, if that was asked for in place of `statistics`

    @property
    def per_frame(self) -> float:
        return float(np.sum(self.log_likelihoods) / self.boundaries.lasts.sum())


def _expect_chunk(aligner: Aligner, untied: NewTable | None, chunk: tuple[Alignment, Tying]) -> Expectation:
    (alignment, tying), layout = chunk, aligner.layout
    tied, by_token = {} if untied else no_statistics(layout, aligner.counts), []
    boundaries, log_likelihoods = [], []
    for features, guess, utterance_tying in alignment.one_by_one(tying):
        statistics = frame_statistics(layout, features)
        posterior = aligner.align(statistics, guess, utterance_tying)
        by_state = posterior.occupancy.times(statistics)
        if untied:
            by_token.append(layout.by_phone(by_state, posterior.duration_moments))
        else:
            add_states(tied, layout, by_state, posterior.duration_moments, utterance_tying)
        boundaries.append(posterior.boundaries)
        log_likelihoods.append(posterior.log_likelihood)
    tables = {}
    if untied:
        tables = {name: [Stacked([untied(rows)]) for rows in states] for name, states in join_tokens(by_token).items()}
    return Expectation(Ragged.of(boundaries), tied, log_likelihoods, tables)


def _joined(first: Expectation, second: Expectation) -> Expectation:
    tables = {
        name: [Stacked(one.parts + other.parts) for one, other in zip(states, second.untied[name], strict=True)]
        for name, states in first.untied.items()
    }
    return Expectation(
        first.boundaries.followed_by(second.boundaries),
        added(first.statistics, second.statistics),
        first.log_likelihoods + second.log_likelihoods,
        tables,
    )


def expect(
    aligner: Aligner, alignment: Alignment, tying: Tying, map_function: MapFunction, *, untied: NewTable | None = None
) -> Expectation:
    """Align every utterance, and sum its frames' statistics, weighted by occupancy, for each Gaussian.

    With `untied`, they are summed for each token instead, and the workers put them away with it: 190 MB an hour.
    """
    return map_and_merge(map_function, partial(_expect_chunk, aligner, untied), _joined, alignment.in_chunks(tying))


def maximise(estimators: Mapping[str, Estimator], statistics: Statistics) -> dict[str, Gaussians]:
    """The likeliest Gaussians for tied statistics."""
    return {name: estimator.estimate(statistics[name]) for name, estimator in estimators.items()}
