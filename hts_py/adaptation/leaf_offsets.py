"""MAP estimates of what a transform has missed in each leaf's mean (Gauvain and Lee, 1994).

Two minutes of speech reach few leaves, so the prior is structural (Shinoda and Lee, 2001) and follows the context
trees: a node's offset is its parent's plus a Gaussian step. What one leaf has heard then also moves its relatives.
"""

import numpy as np

from hts_py.hmm.trees import Forest
from hts_py.types import Array


def _levels(children: Array, roots: Array, nodes: int) -> list[tuple[Array, Array]]:
    """For each depth from the top, the indices of its nodes and leaves and of their parents. A root's is -1."""
    levels = [(roots, np.full(len(roots), -1))]
    while len(inner := np.unique(levels[-1][0][levels[-1][0] < nodes])):
        levels.append((children[inner].ravel(), np.repeat(inner, 2)))
    return levels


def tree_offsets(forest: Forest, counts: Array, sums: Array, leaf_prior: float, node_prior: float) -> Array:
    """The posterior mean of each leaf's offset, (leaves, windows, size).

    `counts` (leaves, windows) and `sums` (leaves, windows, size) are of the errors. The step down to a leaf has
    1 / `leaf_prior` of the variance of one error, and the step to any other node 1 / `node_prior`.
    """
    nodes = len(forest.nodes)

    def place(references: Array) -> Array:
        return np.where(references >= 0, references, nodes + ~references)

    levels = _levels(place(forest.nodes[:, 1:]), place(forest.roots), nodes)
    prior = np.concatenate([np.full(nodes, node_prior), np.full(len(counts), leaf_prior)])[:, None, None]
    weight, total = (np.pad(array, ((nodes, 1), (0, 0), (0, 0))) for array in (counts[:, :, None], sums))
    # Upward, each place tells its parent what it has heard, discounted because it may differ from that parent.
    for places, parents in reversed(levels):
        trust = prior[places] / (prior[places] + weight[places])
        np.add.at(weight, parents, trust * weight[places])
        np.add.at(total, parents, trust * total[places])
    offsets = np.zeros_like(total)
    for places, parents in levels:
        offsets[places] = (total[places] + prior[places] * offsets[parents]) / (weight[places] + prior[places])
    return offsets[nodes:-1]
