"""A transform for each class of similar leaves, as fine as the amount of speech allows.

The classes are the nodes of a binary regression tree. In MLLR and constrained MLLR a node with enough frames gets its
own transform, and one without keeps its parent's. In their structural forms, SMAPLR (Siohan et al., 2002) and CSMAPLR
(Yamagishi et al., 2009), the parent's transform is the prior of the child's, so a little data moves it a little.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.adaptation import transforms
from hts_py.adaptation.observed import Observed
from hts_py.adaptation.transforms import Equations
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array

_DEEPEST = 6  # 64 classes
_LEAST_LEAVES = 8  # in a class that is split
_SPLIT_ROUNDS = 6
_ROWS_A_PARAMETER = 30  # of one row of a transform, for maximum likelihood alone to be trusted
_RIDGE = 10.0  # rows; only so that a class with few distinct leaves has one solution


@dataclass(frozen=True)
class TransformKind:
    constrained: bool
    structural: bool


KINDS = {
    "mllr": TransformKind(constrained=False, structural=False),
    "cmllr": TransformKind(constrained=True, structural=False),
    "smaplr": TransformKind(constrained=False, structural=True),
    "csmaplr": TransformKind(constrained=True, structural=True),
}


def _halves(points: Array) -> Array:
    """Split the points in two by k-means, starting along their principal axis. Returns each point's side."""
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(_SPLIT_ROUNDS):
        if side.all() or not side.any():
            break
        near, far = points[side].mean(axis=0), points[~side].mean(axis=0)
        side = (points - (near + far) / 2) @ (near - far) > 0
    return side


def regression_classes(tied: TiedStream, depth: int = _DEEPEST) -> Array:
    """Each leaf's class, under 2 ** depth. Its bits, from the highest, are the path down the regression tree."""
    mean, precision = tied.by_window()
    points, classes = mean[:, 0] * np.sqrt(np.median(precision[:, 0], axis=0)), np.zeros(len(mean), np.int64)
    for _ in range(depth):
        classes *= 2
        for number in np.unique(classes):
            if len(members := np.flatnonzero(classes == number)) >= _LEAST_LEAVES:
                classes[members] += _halves(points[members])
    return classes


def _pooled(finest: Equations, nodes: int) -> Equations:
    """The equations of a level with this many nodes, from those of the deepest."""
    return Equations(*(array.reshape(nodes, -1, *array.shape[1:]).sum(axis=1) for array in vars(finest).values()))


def class_transforms(
    tied: TiedStream, observed: Observed, classes: Array, depth: int, kind: TransformKind, prior_rows: float
) -> Array:
    """Each class's transform from the model's means to the speaker's, as (2 ** depth, size, size + 1).

    The root's parent is a plain shift, so even one short take moves the model to its speaker's average.
    """
    (mean, precision), windows, constrained = tied.by_window(), tied.stream.windows, kind.constrained
    of_rows = classes[observed.leaves]
    parts = [
        transforms.gather(mean, precision, windows, observed.take(of_rows == number), constrained=constrained)
        for number in range(2**depth)
    ]
    finest = Equations(*(np.array(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))
    rows = np.bincount(of_rows, minlength=2**depth)
    least = 1 if kind.structural else _ROWS_A_PARAMETER * (tied.stream.size + 1)
    prior = transforms.prior_precision(tied, observed, constrained=constrained)
    prior = prior[None] * (prior_rows if kind.structural else _RIDGE)
    offset = transforms.mean_offset(tied, observed)
    found = transforms.shift_by(-offset if constrained else offset)[None]
    for level in range(depth + 1):
        found = np.repeat(found, 2 if level else 1, axis=0)
        enough = rows.reshape(len(found), -1).sum(axis=1) >= least
        if not enough.any():
            continue
        equations = Equations(*(array[enough] for array in vars(_pooled(finest, len(found))).values()))
        equations = equations.with_prior(prior, found[enough])
        found[enough] = (
            transforms.solve_constrained(equations, found[enough]) if constrained else transforms.solve_means(equations)
        )
    return transforms.inverse(found) if constrained else found
