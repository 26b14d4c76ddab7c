"""The steps of the HTS training schedule."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.clustering import Clusters, Stopping, grow_tree
from hts_py.hmm.training.embedded import Aligner, Expectation, Mode, Parameters, expect, maximise
from hts_py.hmm.training.statistics import NewTable, Statistics, Untied, tied_segment_statistics
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.types import DURATION, Array, MapFunction

log = logging.getLogger(__name__)

# Durations are whole frames, so a narrower Gaussian would only overstate its own density.
_LEAST_DURATION_VARIANCE = 0.25


def make_estimators(
    streams: Iterable[Stream], statistics: Statistics, floor_scale: float, least: float = 0.0
) -> dict[str, Estimator]:
    """Estimators whose variances are at least `floor_scale` times those of all the data, tied or not, and `least`."""
    return {
        stream.name: Estimator.from_totals(
            stream,
            statistics[stream.name].reshape(-1, stream.width).sum(axis=0, dtype=np.float64),
            floor_scale,
            _LEAST_DURATION_VARIANCE if stream.name == DURATION else least,
        )
        for stream in streams
    }


def _grow(answers: AnswerTable, speakers: Array | None, job: tuple[ArrayLike, Estimator, Stopping]) -> Clusters:
    statistics, estimator, stopping = job
    return grow_tree(answers, np.ascontiguousarray(statistics), estimator, stopping, speakers)


def cluster(
    answers: AnswerTable | Array,
    untied: Untied,
    estimators: Mapping[str, Estimator],
    stoppings: Mapping[str, Stopping],
    map_function: MapFunction,
    speakers: Array | None = None,
) -> tuple[dict[str, TiedStream], Tying]:
    """A tree for each state of each stream in `estimators`, with its leaves' Gaussians; and each token's leaves.

    `answers` may be booleans, (tokens, questions). Trees that speakers share need the number of each token's speaker.
    """
    table = answers if isinstance(answers, AnswerTable) else AnswerTable.of(answers)
    jobs = [(state, estimator, stoppings[name]) for name, estimator in estimators.items() for state in untied[name]]
    grown = iter(list(map_function(partial(_grow, table, speakers), jobs)))
    streams, tying = {}, {}
    for name, estimator in estimators.items():
        states = list(islice(grown, len(untied[name])))
        forest = Forest.join([state.tree for state in states])
        first_leaves = np.cumsum(forest.leaf_counts) - forest.leaf_counts
        tying[name] = np.column_stack([state.leaves for state in states]) + first_leaves
        gaussians = estimator.estimate(np.vstack([state.statistics for state in states]))
        streams[name] = TiedStream(estimator.stream, forest, gaussians)
        log.info("%s: %d leaves", name, len(gaussians))
    return streams, tying


@dataclass
class Trainer:
    """A model's parameters and its alignment of the corpus, which are improved in turn."""

    estimators: dict[str, Estimator]
    parameters: Parameters
    alignment: Alignment
    tying: Tying
    band: int  # frames that a boundary may move in one pass, before the search widens
    map_function: MapFunction
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's name and log-likelihood per frame

    @classmethod
    def from_segments(
        cls,
        layout: Layout,
        alignment: Alignment,
        tying: Tying,
        floor_scale: float,
        band: int,
        map_function: MapFunction,
    ) -> "Trainer":
        """Start with the Gaussians that fit the alignment as it stands."""
        statistics = tied_segment_statistics(layout, alignment, tying, map_function)
        estimators = make_estimators(layout.by_name.values(), statistics, floor_scale)
        return cls(
            estimators, Parameters(layout, maximise(estimators, statistics)), alignment, tying, band, map_function
        )

    def expectation(self, mode: Mode, *, untied: NewTable | None) -> Expectation:
        aligner = Aligner.of(self.parameters, mode, self.band)
        return expect(aligner, self.alignment, self.tying, self.map_function, untied=untied)

    def _expect(self, name: str, mode: Mode, *, untied: NewTable | None = None) -> Expectation:
        result = self.expectation(mode, untied=untied)
        self.alignment = replace(self.alignment, boundaries=result.boundaries)
        self.history.append((name, result.per_frame))
        log.info("%s: log-likelihood %.4f a frame", name, result.per_frame)
        return result

    def reestimate(self, name: str, passes: int, mode: Mode = "embedded") -> None:
        """Passes of expectation and maximisation. `name` is for the log."""
        for number in range(1, passes + 1):
            statistics = self._expect(f"{name} pass {number}", mode).statistics
            self.parameters = replace(self.parameters, gaussians=maximise(self.estimators, statistics))

    def untie_and_cluster(
        self,
        answers: AnswerTable,
        stoppings: Mapping[str, Stopping],
        new_table: NewTable,
        speakers: Array | None = None,
    ) -> dict[str, Forest]:
        """Gather statistics for every context separately, in tables from `new_table`, and grow new trees on them."""
        untied = self._expect("full-context pass", "embedded", untied=new_table).untied
        streams, self.tying = cluster(answers, untied, self.estimators, stoppings, self.map_function, speakers)
        self.parameters = replace(self.parameters, gaussians={name: s.gaussians for name, s in streams.items()})
        return {name: stream.forest for name, stream in streams.items()}
