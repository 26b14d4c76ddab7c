"""Structural MAP estimation (Shinoda and Lee, 2001): each node of a tree is the prior of its children."""

import numpy as np

from hts_py.hmm.trees import Forest
from hts_py.types import Array


def smooth_statistics(forest: Forest, statistics: Array, weight: float) -> Array:
    """Leaf statistics (leaves, width), after each node has taken `weight` observations like its smoothed parent's.

    A leaf with little data then stays near the contexts that it was split from, so a tree can afford more leaves.
    """
    if not weight:
        return statistics
    # Row r is node r, and row ~l, counted from the end, is leaf l: a reference is its own index.
    table = np.vstack([np.zeros((len(forest.nodes), statistics.shape[1])), statistics[::-1]])
    children = forest.nodes[:, 1:]
    for node in reversed(range(len(children))):
        table[node] = table[children[node]].sum(axis=0)
    for node, pair in enumerate(children):
        table[pair] += weight * table[node] / max(table[node, 0], 1e-9)
    return table[len(children) :][::-1]
