"""Growing a context tree under the minimum description length criterion (Shinoda and Watanabe, 1997).

A node is split by the question that raises the log-likelihood most, for as long as that gain exceeds
mdl_factor * (parameters of one Gaussian) / 2 * log(occupancy of the root).

Trees that several speakers share (Yamagishi et al., 2003) may ask only what leaves enough of them on both sides.
Otherwise a leaf would hold one speaker's habit, and the voice would change its owner in mid-sentence.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.trees import Forest
from hts_py.types import Array

_BLOCK = 1024  # contexts whose answers are widened to floating point at a time


@dataclass(frozen=True)
class Stopping:
    mdl_factor: float = 1.0  # higher gives smaller trees
    min_occupancy: float = 10.0  # the least data in a leaf
    max_leaves: int | None = None
    min_speakers: int = 0  # heard in a leaf


@dataclass
class _Node:
    members: Array  # contexts
    questions: Array  # those that can still split them
    total: Array  # (width,)
    yes: Array  # (questions, width): statistics of the members that answer yes
    gain: float = -np.inf
    best: int = 0


def _yes_statistics(answers: Array, statistics: Array, members: Array, questions: Array) -> Array:
    # Double precision, because siblings come by subtraction.
    total = np.zeros((len(questions), statistics.shape[1]))
    for start in range(0, len(members), _BLOCK):
        rows = members[start : start + _BLOCK]
        total += answers[rows].take(questions, axis=1).T.astype(np.float64) @ statistics[rows].astype(np.float64)
    return total


def _evaluate(node: _Node, estimator: Estimator, stopping: Stopping) -> _Node:
    """Find the node's best question, and forget those too lopsided to split it or anything below it."""
    least, width = max(stopping.min_occupancy, 0.5) - 1e-4, estimator.stream.width
    usable = (node.yes[:, 0] >= least) & (node.total[0] - node.yes[:, 0] >= least)
    if stopping.min_speakers:
        for phones in (node.yes[:, width:], node.total[width:] - node.yes[:, width:]):
            usable &= np.count_nonzero(phones > 0.5, axis=1) >= stopping.min_speakers
    node.questions, node.yes = node.questions[usable], node.yes[usable]
    if len(node.questions):
        yes, total = node.yes[:, :width], node.total[:width]
        scores = estimator.cluster_score(yes) + estimator.cluster_score(total - yes)
        # Among questions that split alike, rounding must not choose: the first wins, so classes beat single phones.
        node.best = int(np.argmax(scores >= scores.max() - 1e-6))
        node.gain = float(scores[node.best] - estimator.cluster_score(total[None])[0])
    return node


def _split(node: _Node, answers: Array, statistics: Array) -> tuple[_Node, _Node]:
    said_yes = answers[node.members, node.questions[node.best]]
    no, yes = node.members[~said_yes], node.members[said_yes]
    small = _yes_statistics(answers, statistics, min(yes, no, key=len), node.questions)
    no_table, yes_table = (node.yes - small, small) if len(yes) <= len(no) else (small, node.yes - small)
    return (
        _Node(no, node.questions, node.total - node.yes[node.best], no_table),
        _Node(yes, node.questions, node.yes[node.best].copy(), yes_table),
    )


def grow_tree(
    answers: Array, statistics: Array, estimator: Estimator, stopping: Stopping, speakers: Array | None = None
) -> Forest:
    """One tree from boolean answers (contexts, questions) and statistics (contexts, width).

    `stopping.min_speakers` needs the number of each context's speaker.
    """
    if speakers is not None:  # further columns, which count each speaker's contexts
        statistics = np.hstack([statistics, np.eye(speakers.max() + 1, dtype=statistics.dtype)[speakers]])
    members, questions = np.arange(len(answers)), np.arange(answers.shape[1])
    total = statistics.sum(axis=0, dtype=np.float64)
    # A split adds one Gaussian, and each of its parameters costs half the log of the amount of data.
    threshold = stopping.mdl_factor * (estimator.stream.width - 1) / 2 * np.log(max(total[0], 2.0))
    root = _Node(members, questions, total, _yes_statistics(answers, statistics, members, questions))
    table = [[0, 0, 0]]  # the first row is a stand-in parent for the root
    pending = [(_evaluate(root, estimator, stopping), 0, 1)]
    leaves = 0
    while pending:
        # Depth first holds few tables in memory. Order matters only when leaves are limited: then best first.
        index = max(range(len(pending)), key=lambda i: pending[i][0].gain) if stopping.max_leaves else -1
        node, parent, side = pending.pop(index)
        if node.gain <= max(threshold, 1e-6) or leaves + len(pending) + 1 >= (stopping.max_leaves or np.inf):
            table[parent][side] = ~leaves
            leaves += 1
            continue
        table[parent][side] = len(table) - 1
        table.append([int(node.questions[node.best]), 0, 0])
        for side, child in enumerate(_split(node, answers, statistics), 1):
            pending.append((_evaluate(child, estimator, stopping), len(table) - 1, side))
    return Forest(np.array([table[0][1]]), np.array(table[1:], np.int64).reshape(-1, 3), np.array([leaves]))
