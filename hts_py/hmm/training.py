"""The steps of the HTS training schedule."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hts_py.hmm.clustering import Stopping, grow_tree
from hts_py.hmm.embedded import Alignment, Mode, Parameters, Tying, expect, maximise, tie
from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import Forest
from hts_py.types import Array, MapFunction

log = logging.getLogger(__name__)

# Durations are whole frames, so a narrower Gaussian would only overstate its own density.
_LEAST_DURATION_VARIANCE = 0.25


def spread_states(phone_ends: Array, frames: int, states: int) -> Array:
    """State boundaries that divide each phone evenly, after moving phone ends until every state has a frame."""
    index = np.arange(len(phone_ends) + 1) * states
    slack = np.clip(np.round(np.concatenate([[0], phone_ends])) - index, 0, frames - index[-1])
    slack[-1] = frames - index[-1]
    # Pushing only forward or only back would bias the ends; take the middle of the two.
    slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) // 2
    edges = slack.astype(np.int64) + index
    starts = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(states) // states
    return np.append(starts.ravel(), frames)


def monophone_tying(phones: Array, states: int, streams: int) -> Tying:
    """Tie tokens by phone number, for `streams` streams and durations."""
    return [phones[:, None] * states + np.arange(states)] * streams + [phones[:, None]]


def make_estimators(
    streams: Sequence[Stream], totals: Sequence[Array], floor_scale: float, least: float = 0.0
) -> list[Estimator]:
    """`totals` holds each stream's statistics, in any grouping."""
    return [
        Estimator.from_totals(
            stream,
            total.reshape(-1, stream.width).sum(axis=0, dtype=np.float64),
            floor_scale,
            _LEAST_DURATION_VARIANCE if stream.name == "duration" else least,
        )
        for stream, total in zip(streams, totals, strict=True)
    ]


def _grow(job: tuple[Array, int, Array, Estimator, Stopping]) -> tuple[Forest, Array]:
    packed, questions, statistics, estimator, stopping = job
    answers = np.unpackbits(packed, axis=1, count=questions).view(bool)
    tree = grow_tree(answers, statistics, estimator, stopping)
    return tree, tree.leaves(answers)


def cluster(
    answers: Array,
    untied: Sequence[Array],
    estimators: Sequence[Estimator],
    stoppings: Sequence[Stopping],
    map_function: MapFunction,
) -> tuple[list[Forest], Tying, Parameters]:
    """A tree for each state of each stream, with the tokens' leaves and the leaves' Gaussians."""
    packed = np.packbits(answers, axis=1)
    jobs = [
        (packed, answers.shape[1], part[:, state], estimator, stopping)
        for part, estimator, stopping in zip(untied, estimators, stoppings, strict=True)
        for state in range(part.shape[1])
    ]
    grown = iter(list(map_function(_grow, jobs)))
    forests, tying = [], []
    for part, estimator in zip(untied, estimators, strict=True):
        trees, leaves = zip(*(next(grown) for _ in range(part.shape[1])), strict=True)
        forests.append(Forest.join(trees))
        tying.append(np.hstack(leaves) + np.cumsum(forests[-1].leaf_counts) - forests[-1].leaf_counts)
        log.info("%s: %d leaves", estimator.stream.name, forests[-1].leaf_counts.sum())
    counts = [int(forest.leaf_counts.sum()) for forest in forests]
    return forests, tying, maximise(estimators, tie(untied, tying, counts))


@dataclass
class Trainer:
    """Parameters and the alignment that they imply, improved together."""

    estimators: Sequence[Estimator]
    parameters: Parameters
    alignment: Alignment
    tying: Tying
    band: int
    map_function: MapFunction
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's name and log-likelihood per frame

    def _expect(self, name: str, mode: Mode, untied: bool) -> list[Array]:
        result = expect(
            self.parameters, self.alignment, self.tying, self.map_function, band=self.band, mode=mode, untied=untied
        )
        self.alignment = result.alignment
        self.history.append((name, result.per_frame))
        log.info("%s: log-likelihood %.4f a frame", name, result.per_frame)
        return result.statistics

    def reestimate(self, name: str, passes: int, mode: Mode = "embedded") -> None:
        for number in range(1, passes + 1):
            self.parameters = maximise(self.estimators, self._expect(f"{name} pass {number}", mode, False))

    def untie_and_cluster(self, answers: Array, stoppings: Sequence[Stopping]) -> list[Forest]:
        """One pass that keeps every context's own statistics, and new trees from them."""
        untied = self._expect("full-context pass", "embedded", True)
        forests, self.tying, self.parameters = cluster(answers, untied, self.estimators, stoppings, self.map_function)
        return forests
