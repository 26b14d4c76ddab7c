"""Adapting one stream: class transforms, then MAP offsets, then the variances and the voicing."""

from dataclasses import dataclass, replace

import numpy as np

from hts_py.adaptation.leaf_offsets import tree_offsets
from hts_py.adaptation.observed import Observed
from hts_py.adaptation.regression import KINDS, class_transforms, regression_classes
from hts_py.adaptation.transforms import extended
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array

_VARIANCE_PRIOR = 5.0  # rows; it only keeps the variances of one tiny take from collapsing


@dataclass(frozen=True)
class Priors:
    """How strongly the base resists adaptation. Each weight is the number of rows of speech that would equal it."""

    kind: str  # of transform, from `KINDS`
    transform: float
    depth: int  # of the regression tree
    leaf: float | None = None  # for MAP; None leaves that out
    node: float = 0.0


def with_moments(tied: TiedStream, mean: Array, precision: Array) -> TiedStream:
    """The stream with these means and precisions, which are shaped as `TiedStream.by_window` returns them."""
    shape = tied.gaussians.mean.shape
    return replace(
        tied, gaussians=replace(tied.gaussians, mean=mean.reshape(shape), variance=1 / precision.reshape(shape))
    )


@dataclass(frozen=True)
class Change:
    """What takes a stream's Gaussians to a speaker's."""

    classes: Array  # (leaves,)
    transforms: Array  # (classes, size, size + 1), of the means
    constrained: bool  # whether the covariances follow. Only their diagonal is kept
    offsets: Array | float = 0.0  # (leaves, windows, size), added after the transforms

    def apply(self, tied: TiedStream) -> TiedStream:
        mean, precision = tied.by_window()
        for number in np.unique(self.classes):
            members, transform = self.classes == number, self.transforms[number]
            mean[members] = extended(mean[members], tied.stream.windows) @ transform.T
            if self.constrained:
                precision[members] = 1 / ((1 / precision[members]) @ (transform[:, :-1] ** 2).T)
        return with_moments(tied, mean + self.offsets, precision)


def with_fitted_variances(tied: TiedStream, observed: Observed, *, about_mean: bool = False) -> TiedStream:
    """Scale each dimension's variances by the one factor that fits `observed` best.

    With `about_mean`, a constant shift of the means does not count as variance.
    """
    mean, precision = tied.by_window()
    errors = observed.errors(mean)
    if about_mean:
        errors[:, 0] -= errors[:, 0].mean(axis=0)
    squares = (precision[observed.leaves] * errors**2).sum(axis=0)
    scale = (squares + _VARIANCE_PRIOR) / (observed.counted.sum(axis=0)[:, None] + _VARIANCE_PRIOR)
    return with_moments(tied, mean, precision / scale)


def estimate_change(tied: TiedStream, observed: Observed, priors: Priors, classes: Array | None = None) -> Change:
    """Estimate the transforms and the MAP offsets. Pass `classes` to reuse a result of `regression_classes`."""
    classes = regression_classes(tied, priors.depth) if classes is None else classes
    kind = KINDS[priors.kind]
    change = Change(
        classes, class_transforms(tied, observed, classes, priors.depth, kind, priors.transform), kind.constrained
    )
    if priors.leaf is None:
        return change
    mean, _ = change.apply(tied).by_window()
    counts = observed.counts(len(mean))
    errors = observed.sums(len(mean)) - counts[:, :, None] * mean
    return replace(change, offsets=tree_offsets(tied.forest, counts, errors, priors.leaf, priors.node))
