"""Transforms and MAP offsets, against known parameters and dense algebra."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from hts_py.adaptation import transforms
from hts_py.adaptation.adapter import adapt_stream
from hts_py.adaptation.leaf_offsets import tree_offsets
from hts_py.adaptation.observed import Observed
from hts_py.adaptation.regression import KINDS, class_transforms, regression_classes
from hts_py.adaptation.speaker_adaptive import feature_transform, tempo
from hts_py.adaptation.streams import Priors, estimate_change, with_fitted_variances
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.hmm.windows import STANDARD_WINDOWS

SIZE = 3
TRUE = np.array([[1.3, 0.2, 0.0, 2.0], [-0.3, 0.8, 0.1, -1.0], [0.1, 0.0, 1.1, 0.5]])


def random_tree(leaves, random):
    nodes = []

    def grow(members):
        if len(members) == 1:
            return ~members[0]
        place, cut = len(nodes), random.integers(1, len(members))
        nodes.append(None)
        nodes[place] = [0, grow(members[:cut]), grow(members[cut:])]
        return place

    root = grow(list(range(leaves)))
    return Forest(np.array([root]), np.array(nodes, np.int64).reshape(-1, 3), np.array([leaves]))


def random_stream(random, leaves=40, apart=0.0):
    """With `apart`, the static means of the two halves of the leaves lie that far apart."""
    mean, variance = 2 * random.normal(size=(leaves, 3 * SIZE)), random.uniform(0.2, 1, (leaves, 3 * SIZE))
    mean[: leaves // 2, :SIZE] += apart
    gaussians = Gaussians(mean, variance, mean[:, :0])
    return TiedStream(Stream("spectrum", SIZE, STANDARD_WINDOWS), random_tree(leaves, random), gaussians)


def moved(values, transform):
    result = values @ transform[:, :-1].T
    result[:, 0] += transform[:, -1]
    return result


def draw(tied, transform, rows, random, *, constrained, leaves=None):
    mean, precision = tied.by_window()
    leaves = random.integers(len(mean), size=rows) if leaves is None else random.choice(leaves, rows)
    noise = random.normal(size=mean[leaves].shape) / np.sqrt(precision[leaves])
    values = moved(mean[leaves] + noise, transform) if constrained else moved(mean[leaves], transform) + noise
    counted = np.column_stack([np.ones(rows, bool), random.random((rows, 2)) < 0.9])
    return Observed(values * counted[:, :, None], counted, leaves)


def joined(*parts):
    return Observed(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))


@pytest.mark.parametrize("kind", KINDS)
def test_each_class_recovers_its_known_transform(kind, random):
    tied, other = random_stream(random, apart=30), TRUE[::-1] * [1, 1, -1, 3]
    other[:, :-1] = np.eye(SIZE) + 0.2 * other[:, :-1]
    classes, constrained = regression_classes(tied, 1), KINDS[kind].constrained
    assert len(set(classes[:20])) == len(set(classes[20:])) == 1 and classes[0] != classes[20]
    halves = zip((TRUE, other), (np.arange(20), np.arange(20, 40)), strict=True)
    observed = joined(*(draw(tied, w, 20000, random, constrained=constrained, leaves=half) for w, half in halves))
    found = class_transforms(tied, observed, classes, 1, KINDS[kind], 0.1)
    mean, _ = tied.by_window()
    for leaves, true in ((slice(0, 20), TRUE), (slice(20, 40), other)):
        transform = found[classes[leaves][0]]
        np.testing.assert_allclose(transform[:, :-1], true[:, :-1], atol=0.05)
        np.testing.assert_allclose(moved(mean[leaves], transform), moved(mean[leaves], true), atol=0.3)


@pytest.mark.parametrize("constrained", [False, True])
def test_the_estimate_is_the_maximum_of_the_dense_likelihood(constrained, random):
    tied = random_stream(random, leaves=4)
    observed, (mean, precision) = draw(tied, TRUE, 60, random, constrained=True), tied.by_window()

    def cost(flat):
        to_speaker, total = flat.reshape(TRUE.shape), 0.0
        matrix = to_speaker[:, :-1] if constrained else np.eye(SIZE)
        for leaf, window in np.ndindex(4, 3):
            rows = observed.values[(observed.leaves == leaf) & observed.counted[:, window], window]
            covariance = matrix @ np.diag(1 / precision[leaf, window]) @ matrix.T
            total -= multivariate_normal.logpdf(rows, moved(mean, to_speaker)[leaf, window], covariance).sum()
        return total

    equations = transforms.gather(mean, precision, STANDARD_WINDOWS, observed, constrained=constrained)
    if constrained:
        alone = transforms.Equations(*(array[None] for array in vars(equations).values()))
        steps = [transforms.shift_by(np.zeros(SIZE))[None]]
        for _ in range(60):
            steps.append(transforms.solve_constrained(alone, steps[-1], sweeps=1))
        costs = [cost(transforms.inverse(step)) for step in steps[:6]]
        assert (np.diff(costs) < 0).all()
        found = transforms.inverse(steps[-1])[0]
    else:
        found = transforms.solve_means(equations)
    np.testing.assert_allclose(found, minimize(cost, TRUE.ravel()).x.reshape(TRUE.shape), atol=2e-3)


def test_the_amount_of_data_decides_how_far_a_class_leaves_its_parent(random):
    tied = random_stream(random, apart=30)
    classes, same = regression_classes(tied, 1), transforms.shift_by(np.zeros(SIZE))
    plenty = draw(tied, same, 20000, random, constrained=False, leaves=np.arange(20))

    def gap(kind, rows):
        few = draw(tied, TRUE, rows, random, constrained=False, leaves=np.arange(20, 40))
        found = class_transforms(tied, joined(plenty, few), classes, 1, KINDS[kind], 300)
        return np.abs(found[classes[20], :, :-1] - TRUE[:, :-1]).max()

    assert gap("smaplr", 20) > 2 * gap("smaplr", 20000)
    assert gap("mllr", 100) > 0.2 > 0.05 > gap("mllr", 20000)


@given(st.integers(1, 9), st.integers(0, 1000))
def test_map_offsets_are_the_posterior_means_of_the_dense_model(leaves, seed):
    random = np.random.default_rng(seed)
    forest = Forest.join([random_tree(leaves, random), random_tree(3, random)])
    counts = random.integers(0, 5, (leaves + 3, 1)).astype(float)
    sums = random.normal(size=(leaves + 3, 1, 2)) * counts[:, :, None]
    under = np.zeros((leaves + 3, len(forest.nodes)))
    for node in reversed(range(len(forest.nodes))):
        for child in forest.nodes[node, 1:]:
            under[:, node] += under[:, child] if child >= 0 else np.arange(leaves + 3) == ~child
    covariance = under @ under.T / 7 + np.eye(leaves + 3) / 3
    dense = np.linalg.solve(np.linalg.inv(covariance) + np.diag(counts[:, 0]), sums[:, 0])
    np.testing.assert_allclose(tree_offsets(forest, counts, sums, 3, 7)[:, 0], dense, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_each_step_raises_the_likelihood_and_no_data_changes_nothing(kind, random):
    tied = random_stream(random)
    speaker = replace(tied, gaussians=replace(tied.gaussians, mean=tied.gaussians.mean + np.sin(tied.gaussians.mean)))
    observed = draw(speaker, TRUE, 3000, random, constrained=True)
    finer = (Priors(kind, 50, 0), Priors(kind, 50, 2), Priors(kind, 50, 2, leaf=20, node=50))
    steps = [tied, *(estimate_change(tied, observed, priors).apply(tied) for priors in finer)]
    steps.append(with_fitted_variances(steps[-1], observed))
    assert (np.diff([observed.log_likelihood(step) for step in steps]) > 0.05).all()
    assert adapt_stream(tied, observed.take(np.arange(0)), Priors(kind, 50, 2, 20, 50)) is tied


def test_a_speakers_feature_transform_and_tempo_are_recovered(random):
    tied = random_stream(random)
    found = feature_transform(tied, draw(tied, TRUE, 40000, random, constrained=True), None, prior_share=0)
    np.testing.assert_allclose(transforms.inverse(found), TRUE, atol=0.03)
    durations = Gaussians(random.uniform(3, 9, (10, 5)), random.uniform(0.5, 2, (10, 5)), np.zeros((10, 0)))
    leaves = random.integers(10, size=5000)
    slow = 1.4 * random.normal(durations.mean[leaves], np.sqrt(durations.variance[leaves]))
    assert tempo(durations, Observed(slow[:, None], np.ones((5000, 1), bool), leaves)) == pytest.approx(1.4, abs=0.01)
