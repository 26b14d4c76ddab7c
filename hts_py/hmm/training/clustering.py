"""Growing a context tree under the minimum description length criterion (Shinoda and Watanabe, 1997).

A node is split by the question that raises the log-likelihood most, for as long as that gain exceeds
mdl_factor * (parameters of one Gaussian) / 2 * log(occupancy of the root).

Trees that several speakers share (Yamagishi et al., 2003) may ask only what leaves enough of them on both sides.
Otherwise a leaf would hold one speaker's habit, and the voice would change its owner in mid-sentence.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.split_gains import split_gains
from hts_py.hmm.trees import Forest
from hts_py.types import Array


@dataclass(frozen=True)
class Stopping:
    mdl_factor: float = 1.0  # higher gives smaller trees
    min_occupancy: float = 10.0  # the least data in a leaf
    max_leaves: int | None = None
    min_speakers: int = 0  # heard in a leaf


@dataclass(frozen=True)
class Clusters:
    tree: Forest
    leaves: Array  # (contexts,)
    statistics: Array  # (leaves, width)


@dataclass
class _Node:
    members: Array  # contexts
    questions: Array  # those that can still split them
    total: Array  # (width,)
    yes: Array  # (questions, width): statistics of the members that answer yes
    gain: float = -np.inf
    best: int = 0


def _evaluate(node: _Node, estimator: Estimator, stopping: Stopping) -> _Node:
    """Find the node's best question, and forget those too lopsided to split it or anything below it."""
    least, width = max(stopping.min_occupancy, 0.5) - 1e-4, estimator.stream.width
    usable = (node.yes[:, 0] >= least) & (node.total[0] - node.yes[:, 0] >= least)
    if stopping.min_speakers:
        for phones in (node.yes[:, width:], node.total[width:] - node.yes[:, width:]):
            usable &= np.count_nonzero(phones > 0.5, axis=1) >= stopping.min_speakers
    node.questions, node.yes = node.questions[usable], node.yes.compress(usable, axis=0)
    if len(node.questions):
        gains = split_gains(estimator, node.yes, node.total)
        # Among questions that split alike, rounding must not choose: the first wins, so classes beat single phones.
        node.best = int((gains >= gains.max() - 1e-6).argmax())
        node.gain = float(gains[node.best])
    return node


def _split(node: _Node, answers: AnswerTable, statistics: Array) -> tuple[_Node, _Node]:
    """Split a node. Only the smaller child's table is summed; the larger's is the parent's less that."""
    said_yes, yes_total = answers.answers(node.members, node.questions[node.best]), node.yes[node.best].copy()
    no = _Node(node.members[~said_yes], node.questions, node.total - yes_total, node.yes)
    yes = _Node(node.members[said_yes], node.questions, yes_total, node.yes)
    smaller, larger = (yes, no) if len(yes.members) <= len(no.members) else (no, yes)
    smaller.yes = answers.yes_sums(statistics, smaller.members, node.questions)
    larger.yes -= smaller.yes
    return no, yes


def grow_tree(
    answers: AnswerTable, statistics: Array, estimator: Estimator, stopping: Stopping, speakers: Array | None = None
) -> Clusters:
    """One tree from the contexts' answers and statistics (contexts, width).

    `stopping.min_speakers` needs the number of each context's speaker.
    """
    if speakers is not None:  # further columns, which count each speaker's contexts
        statistics = np.hstack([statistics, np.eye(speakers.max() + 1, dtype=statistics.dtype)[speakers]])
    members, questions = np.arange(len(statistics)), np.arange(len(answers.groups))
    total = statistics.sum(axis=0, dtype=np.float64)
    # A split adds one Gaussian, and each of its parameters costs half the log of the amount of data.
    threshold = stopping.mdl_factor * (estimator.stream.width - 1) / 2 * np.log(max(total[0], 2.0))
    root = _Node(members, questions, total, answers.yes_sums(statistics, members, questions))
    table = [[0, 0, 0]]  # the first row is a stand-in parent for the root
    pending = [(_evaluate(root, estimator, stopping), 0, 1)]
    leaves, pooled = np.zeros(len(members), np.int64), list[Array]()
    while pending:
        # Depth first holds few tables in memory. Order matters only when leaves are limited: then best first.
        index = max(range(len(pending)), key=lambda i: pending[i][0].gain) if stopping.max_leaves else -1
        node, parent, side = pending.pop(index)
        if node.gain <= max(threshold, 1e-6) or len(pooled) + len(pending) + 1 >= (stopping.max_leaves or np.inf):
            table[parent][side], leaves[node.members] = ~len(pooled), len(pooled)
            pooled.append(node.total[: estimator.stream.width])
            continue
        table[parent][side] = len(table) - 1
        table.append([int(node.questions[node.best]), 0, 0])
        for side, child in enumerate(_split(node, answers, statistics), 1):
            pending.append((_evaluate(child, estimator, stopping), len(table) - 1, side))
    tree = Forest(np.array([table[0][1]]), np.array(table[1:], np.int64).reshape(-1, 3), np.array([len(pooled)]))
    return Clusters(tree, leaves, np.array(pooled))
