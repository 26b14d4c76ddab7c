"""The steps of the HTS training schedule."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.hmm.training.clustering import Stopping, grow_tree
from hts_py.hmm.training.embedded import Aligner, Expectation, Mode, Parameters, expect, maximise
from hts_py.hmm.training.statistics import Statistics, tie, tied_segment_statistics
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


def _grow(job: tuple[Array, int, Array, Estimator, Stopping, Array | None]) -> tuple[Forest, Array]:
    packed, questions, statistics, estimator, stopping, speakers = job
    answers = np.unpackbits(packed, axis=1, count=questions).view(bool)
    tree = grow_tree(answers, statistics, estimator, stopping, speakers)
    return tree, tree.leaves(answers)


def cluster(
    answers: Array,
    untied: Statistics,
    estimators: Mapping[str, Estimator],
    stoppings: Mapping[str, Stopping],
    map_function: MapFunction,
    speakers: Array | None = None,
) -> tuple[dict[str, TiedStream], Tying]:
    """A tree for each state of each stream in `estimators`, with its leaves' Gaussians; and each token's leaves.

    `answers` are booleans, (tokens, questions). Trees that speakers share need the number of each token's speaker.
    """
    packed = np.packbits(answers, axis=1)  # an eighth as much to send to each worker
    jobs = [
        (packed, answers.shape[1], untied[name][:, state], estimator, stoppings[name], speakers)
        for name, estimator in estimators.items()
        for state in range(untied[name].shape[1])
    ]
    grown = iter(list(map_function(_grow, jobs)))
    streams, tying = {}, {}
    for name, estimator in estimators.items():
        trees, leaves = zip(*(next(grown) for _ in range(untied[name].shape[1])), strict=True)
        forest = Forest.join(trees)
        first_leaves, count = np.cumsum(forest.leaf_counts) - forest.leaf_counts, int(forest.leaf_counts.sum())
        tying[name] = np.hstack(leaves) + first_leaves
        pooled = tie({name: untied[name]}, tying, {name: count})[name]
        streams[name] = TiedStream(estimator.stream, forest, estimator.estimate(pooled))
        log.info("%s: %d leaves", name, count)
    return streams, tying


@dataclass
class Trainer:
    """Parameters and the alignment that they imply, improved together."""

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

    def expectation(self, mode: Mode, *, untied: bool) -> Expectation:
        aligner = Aligner.of(self.parameters, mode, self.band)
        return expect(aligner, self.alignment, self.tying, self.map_function, untied=untied)

    def _expect(self, name: str, mode: Mode, *, untied: bool = False) -> Statistics:
        result = self.expectation(mode, untied=untied)
        self.alignment = replace(self.alignment, boundaries=result.boundaries)
        self.history.append((name, result.per_frame))
        log.info("%s: log-likelihood %.4f a frame", name, result.per_frame)
        return result.statistics

    def reestimate(self, name: str, passes: int, mode: Mode = "embedded") -> None:
        """Passes of expectation and maximisation. `name` is for the log."""
        for number in range(1, passes + 1):
            statistics = self._expect(f"{name} pass {number}", mode)
            self.parameters = replace(self.parameters, gaussians=maximise(self.estimators, statistics))

    def untie_and_cluster(
        self, answers: Array, stoppings: Mapping[str, Stopping], speakers: Array | None = None
    ) -> dict[str, Forest]:
        """One pass that keeps every context's own statistics, and new trees from them."""
        untied = self._expect("full-context pass", "embedded", untied=True)
        streams, self.tying = cluster(answers, untied, self.estimators, stoppings, self.map_function, speakers)
        self.parameters = replace(self.parameters, gaussians={name: s.gaussians for name, s in streams.items()})
        return {name: stream.forest for name, stream in streams.items()}
