"""Decision trees, and the tied Gaussians at their leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.mixtures import Mixtures
from hts_py.hmm.streams import Stream
from hts_py.types import Array

_LEAST_VARIANCE = 1e-19  # a foreign voice may give a fixed stream no variance at all

# A tree in the form that is easy to edit: a leaf's name, or a question's number with its "no" and "yes" subtrees.
NestedTree: TypeAlias = "int | tuple[int, NestedTree, NestedTree]"


@kernel(boundscheck=True)
def _descend(roots: Array, nodes: Array, answers: Array, leaves: Array) -> None:
    for context in range(len(answers)):
        for tree in range(len(roots)):
            reference = roots[tree]
            while reference >= 0:
                reference = nodes[reference, 2 if answers[context, nodes[reference, 0]] else 1]
            leaves[context, tree] = ~reference


@dataclass(frozen=True)
class Forest:
    """One tree for each state, in flat arrays. A reference r is node r if r >= 0, and otherwise leaf ~r.

    Leaves are numbered through the whole forest, tree after tree. A node's children always come after it.
    """

    roots: Array  # (trees,)
    nodes: Array  # (nodes, 3): question, "no" reference, "yes" reference
    leaf_counts: Array  # (trees,)

    @classmethod
    def join(cls, forests: Sequence["Forest"]) -> "Forest":
        roots, nodes, node_offset, leaf_offset = [], [], 0, 0
        for forest in forests:
            references = np.concatenate([forest.roots, forest.nodes[:, 1:].ravel()])
            references += np.where(references >= 0, node_offset, -leaf_offset)
            roots.append(references[: len(forest.roots)])
            nodes.append(np.column_stack([forest.nodes[:, 0], references[len(forest.roots) :].reshape(-1, 2)]))
            node_offset, leaf_offset = node_offset + len(forest.nodes), leaf_offset + int(forest.leaf_counts.sum())
        return cls(np.concatenate(roots), np.vstack(nodes), np.concatenate([f.leaf_counts for f in forests]))

    def with_questions(self, renumbering: Array) -> "Forest":
        return Forest(self.roots, np.column_stack([renumbering[self.nodes[:, 0]], self.nodes[:, 1:]]), self.leaf_counts)

    def nested(self, reference: int, names: Array) -> NestedTree:
        """The tree under `reference`, with leaf i named `names[i]`. Questions that then decide nothing are dropped."""
        if reference < 0:
            return int(names[~reference])
        question, no, yes = self.nodes[reference].tolist()
        subtrees = self.nested(no, names), self.nested(yes, names)
        return subtrees[0] if subtrees[0] == subtrees[1] else (question, *subtrees)

    @classmethod
    def from_nested(cls, trees: Sequence[NestedTree]) -> tuple["Forest", Array]:
        """A forest of these trees, and the name of each of its leaves. In a tree, leaves of one name become one."""
        nodes: list[list[int]] = []
        leaves: dict[tuple[int, int], int] = {}

        def add(state: int, tree: NestedTree) -> int:
            if isinstance(tree, int):
                return ~leaves.setdefault((state, tree), len(leaves))
            place = len(nodes)
            nodes.append([])
            nodes[place] = [tree[0], add(state, tree[1]), add(state, tree[2])]
            return place

        roots = np.array([add(state, tree) for state, tree in enumerate(trees)])
        states, names = np.transpose(list(leaves))
        return cls(roots, np.array(nodes, np.int64).reshape(-1, 3), np.bincount(states)), names

    def with_copies(self, copies: Mapping[int, Mapping[int, bool]]) -> tuple["Forest", Array]:
        """Trees that first ask each question in `copies`, and on a "yes" go on in a copy of the old tree.

        `copies` maps each of those questions to the answers that its "yes" implies, which that copy does not ask for.
        Also returns, for each new leaf, the old leaf that it copies.
        """
        old, nodes, leaves = self.nodes.tolist(), list[list[int]](), list[int]()

        def copy(reference: int, known: Mapping[int, bool]) -> int:
            while reference >= 0 and old[reference][0] in known:
                reference = old[reference][1 + known[old[reference][0]]]
            if reference < 0:
                leaves.append(~reference)
                return ~(len(leaves) - 1)
            place, (question, no, yes) = len(nodes), old[reference]
            nodes.append([])
            nodes[place] = [question, copy(no, known), copy(yes, known)]
            return place

        roots, leaf_ends = [], [0]
        for root in self.roots.tolist():
            roots.append(len(nodes))
            nodes += [[question, place + 1, 0] for place, question in enumerate(copies, roots[-1])]
            nodes[roots[-1] + len(copies) - 1][1] = copy(root, {})
            for place, known in enumerate(copies.values(), roots[-1]):
                nodes[place][2] = copy(root, known)
            leaf_ends.append(len(leaves))
        return Forest(np.array(roots), np.array(nodes, np.int64), np.diff(leaf_ends)), np.array(leaves)

    def leaves(self, answers: Array) -> Array:
        """The leaf that each context reaches in each tree, (contexts, trees), from answers (contexts, questions)."""
        leaves = np.empty((len(answers), len(self.roots)), np.int64)
        # Arrays of one kind, so that numba compiles once.
        roots, nodes = (np.array(array, np.int64, order="C") for array in (self.roots, self.nodes))
        _descend(roots, nodes, np.require(answers, bool, ("C", "W")), leaves)
        return leaves


@dataclass(frozen=True)
class TiedStream:
    """One stream's decision trees, and the Gaussian at each of their leaves.

    With a `transform` A, covariances are semi-tied: variances are those of A x, in each window, and not of the features
    x. Means are always those of x.
    """

    stream: Stream
    forest: Forest
    gaussians: Gaussians  # one for each leaf
    transform: Array | None = None  # (size, size)
    mixtures: Mixtures | None = None  # for each leaf. Generation then only starts from `gaussians`

    def by_window(self) -> tuple[Array, Array]:
        """New arrays of the means and precisions, (leaves, windows, size), in double precision."""
        shape = (-1, len(self.stream.windows), self.stream.size)
        mean, variance = (a.reshape(shape).astype(np.float64) for a in (self.gaussians.mean, self.gaussians.variance))
        return mean, 1 / np.maximum(variance, _LEAST_VARIANCE)

    def _times(self, matrix: Array, values: Array) -> Array:
        """`matrix` (size, size) applied to each window of `values`."""
        return (values.reshape(-1, self.stream.size) @ matrix.T.astype(np.float64)).reshape(values.shape)

    def _with_means_times(self, matrix: Array) -> "TiedStream":
        gaussians = replace(self.gaussians, mean=self._times(matrix, self.gaussians.mean))
        mixtures = self.mixtures and replace(self.mixtures, offset=self._times(matrix, self.mixtures.offset))
        return replace(self, gaussians=gaussians, mixtures=mixtures)

    def transformed(self) -> "TiedStream":
        """The same model for the features A x. Its covariances are diagonal, so any training applies to it."""
        return self if self.transform is None else replace(self._with_means_times(self.transform), transform=None)

    def with_transformed(self, trained: "TiedStream") -> "TiedStream":
        """The inverse of `transformed`: a model of A x, as one of x."""
        if self.transform is None:
            return trained
        return replace(trained._with_means_times(np.linalg.inv(self.transform)), transform=self.transform)

    def transform_features(self, static: Array) -> Array:
        """A x, for features x (frames, size)."""
        return static if self.transform is None else self._times(self.transform, static).astype(static.dtype)

    def transform_floor(self, floor: Array) -> Array:
        """The variance floor of A x, from that of x. Both are (dimensions,)."""
        return floor if self.transform is None else self._times(self.transform**2, floor)

    def single_diagonal(self) -> "TiedStream":
        """The nearest model with one diagonal Gaussian in each leaf: it keeps the diagonal of each covariance."""
        gaussians = self.gaussians
        if self.transform is not None:
            gaussians = replace(gaussians, variance=self._times(np.linalg.inv(self.transform) ** 2, gaussians.variance))
        return TiedStream(self.stream, self.forest, gaussians)
