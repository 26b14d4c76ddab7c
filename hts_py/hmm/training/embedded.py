"""Embedded training (Zen et al., 2007): one expectation step over a corpus, in parallel, and its maximisation.

"Embedded" means that the phones' models are joined into one for each utterance, so no phone boundary is fixed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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
from hts_py.hmm.training.statistics import NewTable, Stacked, Statistics, Untied, add_tokens, join_tokens, no_statistics
from hts_py.types import DURATION, Array, MapFunction

# Forward-backward with the phone boundaries fixed; with all boundaries free; or the best path alone.
Mode = Literal["within_phones", "embedded", "viterbi"]


@dataclass(frozen=True)
class Parameters:
    layout: Layout
    gaussians: dict[str, Gaussians]  # by stream name, durations included


def alignment_parameters(model: AcousticModel, answers: Answers) -> tuple[Parameters, Tying]:
    """The model's streams that have a say in alignment, and the Gaussians that its trees choose for these contexts."""
    weighted = {name: tied for name, tied in model.streams.items() if tied.stream.weight}
    layout = Layout(tuple(tied.stream for tied in weighted.values()), model.states)
    every = weighted | {DURATION: model.duration}
    tying = {name: tied.forest.leaves(answers.to_questions) for name, tied in every.items()}
    return Parameters(layout, {name: tied.gaussians for name, tied in every.items()}), tying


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
        by_state = np.hstack([table[tying[name].ravel()] for name, table in self.natural_parameters.items()])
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
    boundaries: Sequence[Array]  # of each utterance
    statistics: Statistics  # by Gaussian
    log_likelihoods: list[float]  # of each utterance
    untied: Untied = field(default_factory=dict)  # by token, if that was asked for in place of `statistics`

    @property
    def per_frame(self) -> float:
        return float(np.sum(self.log_likelihoods) / sum(boundaries[-1] for boundaries in self.boundaries))


def _expect_chunk(aligner: Aligner, untied: NewTable | None, chunk: tuple[Alignment, Tying]) -> Expectation:
    (alignment, tying), layout = chunk, aligner.layout
    tied, by_token = {} if untied else no_statistics(layout, aligner.counts), []
    boundaries, log_likelihoods = [], []
    for features, guess, utterance_tying in alignment.one_by_one(tying):
        statistics = frame_statistics(layout, features)
        posterior = aligner.align(statistics, guess, utterance_tying)
        by_phone = layout.by_phone(posterior.occupancy.times(statistics), posterior.duration_moments)
        if untied:
            by_token.append(by_phone)
        else:
            add_tokens(tied, by_phone, utterance_tying)
        boundaries.append(posterior.boundaries)
        log_likelihoods.append(posterior.log_likelihood)
    tables = {name: [*map(untied, states)] for name, states in join_tokens(by_token).items()} if untied else {}
    return Expectation(Ragged.of(boundaries), tied, log_likelihoods, tables)


def expect(
    aligner: Aligner, alignment: Alignment, tying: Tying, map_function: MapFunction, *, untied: NewTable | None = None
) -> Expectation:
    """Align every utterance, and sum its frames' statistics, weighted by occupancy, for each Gaussian.

    With `untied`, they are summed for each token instead, and the workers put them away with it: 190 MB an hour.
    """
    tied = {} if untied else no_statistics(aligner.layout, aligner.counts)
    tables = {name: [Stacked([]) for _ in tying[name].T] for name in aligner.layout.by_name} if untied else {}
    boundaries: list[Array] = []
    log_likelihoods: list[float] = []
    for result in map_function(partial(_expect_chunk, aligner, untied), alignment.in_chunks(tying)):
        for name, part in result.statistics.items():
            tied[name] += part
        for name, by_state in result.untied.items():
            for table, rows in zip(tables[name], by_state, strict=True):
                table.parts.append(rows)
        boundaries += result.boundaries
        log_likelihoods += result.log_likelihoods
    return Expectation(boundaries, tied, log_likelihoods, tables)


def maximise(estimators: Mapping[str, Estimator], statistics: Statistics) -> dict[str, Gaussians]:
    """The likeliest Gaussians for tied statistics."""
    return {name: estimator.estimate(statistics[name]) for name, estimator in estimators.items()}
