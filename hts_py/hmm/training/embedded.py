"""Embedded training (Zen et al., 2007): one expectation step over a corpus, in parallel, and its maximisation.

"Embedded" means that the phones' models are joined into one for each utterance, so no phone boundary is fixed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from hts_py.hmm.band import Band
from hts_py.hmm.forward_backward import Durations, Posterior, forward_backward, gaussian_scores, search
from hts_py.hmm.gaussians import Estimator, Gaussians
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.hmm.streams import Layout
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.hmm.training.statistics import Statistics, tie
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
    """Parameters in the form that scores frames, and how to search with them."""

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
        """Of the Gaussians in each stream."""
        return {name: len(table) for name, table in self.natural_parameters.items()} | {DURATION: len(self.durations)}

    def align(self, statistics: Array, boundaries: Array, tying: Tying) -> Posterior:
        """One utterance, from its `Layout.statistics`, its last boundaries and its own tokens' Gaussians."""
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
    boundaries: list[Array]  # of each utterance
    statistics: Statistics
    log_likelihoods: list[float]  # of each utterance

    @property
    def per_frame(self) -> float:
        return float(np.sum(self.log_likelihoods) / sum(boundaries[-1] for boundaries in self.boundaries))


def _expect_chunk(aligner: Aligner, untied: bool, chunk: tuple[Alignment, Tying]) -> Expectation:
    alignment, tying = chunk
    sums, moments, boundaries, log_likelihoods = [], [], [], []
    for features, guess, own_tying in alignment.one_by_one(tying):
        statistics = aligner.layout.statistics(features)
        posterior = aligner.align(statistics, guess, own_tying)
        sums.append(posterior.occupancy.times(statistics))
        moments.append(posterior.duration_moments)
        boundaries.append(posterior.boundaries)
        log_likelihoods.append(posterior.log_likelihood)
    by_token = aligner.layout.by_phone(np.vstack(sums), np.vstack(moments))
    if untied:  # in single precision, because these are what bounds the memory of training
        return Expectation(boundaries, {n: part.astype(np.float32) for n, part in by_token.items()}, log_likelihoods)
    return Expectation(boundaries, tie(by_token, tying, aligner.counts), log_likelihoods)


def expect(
    aligner: Aligner, alignment: Alignment, tying: Tying, map_function: MapFunction, *, untied: bool = False
) -> Expectation:
    """Align every utterance, and sum its frames' statistics weighted by occupancy: by Gaussian, or else by token."""
    totals: Statistics = {}
    for name, stream in aligner.layout.by_name.items():
        rows = tying[name].shape if untied else (aligner.counts[name],)
        totals[name] = np.zeros((*rows, stream.width), np.float32 if untied else np.float64)
    boundaries: list[Array] = []
    log_likelihoods: list[float] = []
    results = map_function(partial(_expect_chunk, aligner, untied), alignment.in_chunks(tying))
    for result, chunk in zip(results, alignment.chunks(), strict=True):
        for name, part in result.statistics.items():
            totals[name][alignment.tokens(chunk) if untied else slice(None)] += part
        boundaries += result.boundaries
        log_likelihoods += result.log_likelihoods
    return Expectation(boundaries, totals, log_likelihoods)


def maximise(estimators: Mapping[str, Estimator], statistics: Statistics) -> dict[str, Gaussians]:
    """The likeliest Gaussians for tied statistics."""
    return {name: estimator.estimate(statistics[name]) for name, estimator in estimators.items()}
