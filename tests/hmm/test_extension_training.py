"""Semi-tied covariances, mixtures and minimum generation error must each find an answer that was planted."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import dense_windows, flat_stream
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

from hts_py.hmm.extensions import frames as frames_module
from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.extensions.generation_error import Descent, generation_error, train_generation_error
from hts_py.hmm.extensions.mixtures import Growth, train_mixtures
from hts_py.hmm.extensions.semi_tied import train_semi_tied
from hts_py.hmm.training.alignment import Alignment
from hts_py.hmm.windows import STANDARD_WINDOWS as WINDOWS
from hts_py.hmm.windows import apply_windows, window_mask

STATIC = ((1.0,),)


def as_frames(static, leaves, windows):
    return StreamFrames(static, leaves, window_mask(np.ones(len(static), bool), windows), windows)


def fitted(frames, leaves):
    """The diagonal Gaussians of these frames. Leaves with none get those of the first."""
    observed = apply_windows(frames.static, frames.windows)
    by_leaf = [observed[frames.leaves == (leaf if leaf in frames.leaves else 0)] for leaf in range(leaves)]
    return flat_stream(
        np.array([o.mean(axis=0) for o in by_leaf]), np.array([o.var(axis=0) for o in by_leaf]), frames.windows
    )


def low_floor(tied):
    return np.full(tied.stream.dimensions, 1e-6)


def test_frames_by_leaf_leave_out_what_crosses_a_gap_or_a_join(monkeypatch):
    monkeypatch.setattr(frames_module, "_BLOCK", 2)
    tracks = [[1, 2, 4, np.nan, 7, 11, 16], [22, 29, 37]]
    features = [{"spectrum": np.array(track, float)[:, None]} for track in tracks]
    alignment = Alignment(features, [0, 1], [np.array([0, 2, 7]), np.array([0, 2, 3])], 2)
    tied = flat_stream(np.zeros((2, 3, 1)), np.ones((2, 3, 1)), WINDOWS)
    first, second = StreamFrames.of(tied, np.zeros((2, 0), bool), alignment).by_leaf(2)
    assert first.observed[:, 0, 0].tolist() == [1, 2, 22, 29]
    assert first.observed[first.mask[:, 1], 1:, 0].tolist() == [[1.5, 1], [7.5, 1]]
    assert second.observed[second.mask[:, 1], :, 0].tolist() == [[11, 4.5, 1]]


@pytest.fixture
def rotated(random):
    """StreamFrames that are independent behind a known transform, which is returned too."""
    transform, leaves = np.eye(4) + 0.4 * random.normal(size=(4, 4)), np.repeat(np.arange(8), 1500)
    hidden = random.normal(size=(8, 4))[leaves] + random.uniform(0.2, 3, (8, 4))[leaves] * random.normal(
        size=(12000, 4)
    )
    return as_frames(hidden @ np.linalg.inv(transform).T, leaves, WINDOWS), transform


def test_semi_tied_training_finds_a_planted_transform(rotated):
    frames, planted = rotated
    start = fitted(frames, 9)  # the last leaf has no frames
    tied, history = train_semi_tied(start, frames, low_floor(start), 30)
    product = np.abs(tied.transform @ np.linalg.inv(planted))  # rows are known only up to order and scale
    product /= product.max(axis=1, keepdims=True)
    np.testing.assert_allclose(product[np.argsort(product.argmax(axis=1))], np.eye(4), atol=0.05)
    assert np.diff(history).min() > -1e-9 and history[-1] > history[0] + 1
    np.testing.assert_array_equal(tied.gaussians.mean[8], start.gaussians.mean[8])


def test_the_semi_tied_history_is_the_likelihood_under_full_covariances(rotated):
    frames, _ = rotated
    start = fitted(frames, 8)
    tied, history = train_semi_tied(start, frames, low_floor(start), 10)
    (mean, precision), observed, total = tied.by_window(), apply_windows(frames.static, WINDOWS), 0.0
    diagonals = tied.single_diagonal().gaussians.variance.reshape(mean.shape)
    for leaf, window in np.ndindex(8, 3):
        covariance = np.linalg.inv(tied.transform.T @ np.diag(precision[leaf, window]) @ tied.transform)
        in_leaf = observed[(frames.leaves == leaf) & frames.mask[:, window], window]
        total += multivariate_normal(mean[leaf, window], covariance).logpdf(in_leaf).sum()
        np.testing.assert_allclose(diagonals[leaf, window], covariance.diagonal())
    assert history[-1] == pytest.approx(total / len(frames), abs=0.03)


def test_splitting_finds_planted_components_where_there_are_frames_enough(random):
    weight, mean = np.array([0.2, 0.3, 0.5]), np.array([[-6.0, 5], [0, -4], [5, 3]])
    deviation, drawn = np.array([[0.5, 1], [1, 0.7], [1.2, 0.4]]), random.choice(3, 6030, p=weight)
    static = mean[drawn] + deviation[drawn] * random.normal(size=(6030, 2))
    frames = as_frames(static, np.repeat([0, 1], [6000, 30]), STATIC)
    start = fitted(frames, 3)
    tied, history = train_mixtures(start, frames, low_floor(start), Growth(3, 15, 20), map)
    found, order = tied.mixtures, np.argsort(tied.mixtures.weight[0])
    np.testing.assert_allclose(found.weight[0, order], weight, atol=0.02)
    np.testing.assert_allclose(tied.gaussians.mean[0] + found.offset[0, order, 0], mean, atol=0.08)
    np.testing.assert_allclose(np.sqrt(found.variance[0, order, 0]), deviation, rtol=0.07)
    np.testing.assert_allclose(found.weight[1:], [[1, 0, 0]] * 2)
    np.testing.assert_allclose(found.variance[2, 0, 0], start.gaussians.variance[2])
    assert np.diff(history).min() > 0.3


def test_the_mixtures_history_is_the_likelihood_of_the_windows_that_count(random):
    static = np.cumsum(random.normal(size=(600, 2)), axis=0)
    frames = as_frames(static, np.zeros(600, int), WINDOWS)
    frames.mask[::3, 1:] = False
    start, floor = fitted(frames, 1), np.array([0, 0, 0, 0, 0, 5.0])
    tied, history = train_mixtures(start, frames, floor, Growth(4, 5, 10), map)
    mixture, observed = tied.mixtures.take(0), apply_windows(static, WINDOWS)[:, None]
    densities = norm.logpdf(observed, tied.by_window()[0] + mixture.offset, np.sqrt(mixture.variance))
    joint = np.log(mixture.weight) + (densities * frames.mask[:, None, :, None]).sum(axis=(2, 3))
    assert history[-1] == pytest.approx(logsumexp(joint, axis=1).mean(), abs=1e-4)
    assert mixture.variance[:, 2, 1].min() == 5


def dense_trajectory(frames, mean, precision):
    """For one dimension, by weighted least squares."""
    root = np.sqrt(precision[frames.leaves] * frames.mask)
    rows = (dense_windows(len(frames), frames.windows) * root[:, :, None]).reshape(-1, len(frames))
    return np.linalg.lstsq(rows, (root * mean[frames.leaves]).ravel(), rcond=None)[0]


@given(st.integers(1, 12), st.sampled_from([STATIC, WINDOWS, ((1.0,), (-0.2, -0.1, 0, 0.1, 0.2))]), st.integers(0, 99))
def test_generation_error_gradients_equal_finite_differences_of_dense_algebra(length, windows, seed):
    random = np.random.default_rng(seed)
    frames = as_frames(random.normal(size=(length, 1)), random.integers(3, size=length), windows)
    point = random.normal(size=(2, 3, len(windows)))  # means, and log precisions

    def cost(at):
        return np.sum((dense_trajectory(frames, at[0], np.exp(at[1])) - frames.static[:, 0]) ** 2) / 2

    error, *gradients = generation_error(frames, point[0], np.exp(point[1]))
    steps = 1e-5 * np.eye(point.size).reshape(-1, *point.shape)
    assert np.sum(error**2) / 2 == pytest.approx(cost(point))
    np.testing.assert_allclose(
        np.ravel(gradients), [(cost(point + s) - cost(point - s)) / 2e-5 for s in steps], atol=1e-6
    )


@pytest.fixture
def generated(random):
    """StreamFrames that known Gaussians generate, so that the least error is 0; and those Gaussians' means."""
    leaves = np.repeat(random.integers(4, size=50), random.integers(1, 8, 50))
    frames = as_frames(np.zeros((len(leaves), 1)), leaves, WINDOWS)
    mean, precision = random.normal(size=(4, 3)) * [2, 0.3, 0.1], random.uniform(0.5, 2, (4, 3)) * [1, 4, 4]
    return replace(frames, static=dense_trajectory(frames, mean, precision)[:, None]), mean


def test_minimum_generation_error_finds_planted_gaussians(generated):
    frames, planted = generated
    start = fitted(frames, 4)
    tied, history = train_generation_error(start, frames, low_floor(start), Descent(600, 0, 0), map)
    mean, precision = (array[:, :, 0] for array in tied.by_window())
    error = np.sqrt(np.mean((dense_trajectory(frames, mean, precision) - frames.static[:, 0]) ** 2))
    assert error == pytest.approx(history[-1], abs=2e-6) and error < history[0] / 100
    assert np.diff(history).max() <= 0
    np.testing.assert_allclose(mean[:, 0], planted[:, 0], atol=0.03)


def test_minimum_generation_error_heeds_its_priors_and_the_floor(generated):
    frames, _ = generated
    start = fitted(frames, 4)

    def trained(floor, *priors):
        return train_generation_error(start, frames, floor, Descent(20, *priors), map)[0].gaussians

    before, floor = start.gaussians, start.gaussians.variance.min(axis=0)
    fixed_means, fixed_precisions = trained(0 * floor + 1e-9, 1e9, 0), trained(floor, 0, 1e9)
    assert np.abs(fixed_means.mean - before.mean).max() < 1e-4 < np.abs(fixed_precisions.mean - before.mean).max()
    np.testing.assert_allclose(fixed_precisions.variance, before.variance, rtol=1e-4)
    assert (fixed_means.variance < floor).any() and (trained(floor, 1e9, 0).variance >= floor * (1 - 1e-9)).all()
