from itertools import combinations

import numpy as np
import pytest
from helpers import dense_band, dense_windows
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import cholesky_banded
from scipy.stats import multivariate_normal, norm

from hts_py.hmm.band import Band
from hts_py.hmm.training.alignment import spread_states
from hts_py.hmm.windows import STANDARD_WINDOWS as WINDOWS
from hts_py.hmm.windows import apply_windows, window_mask
from hts_py.trajectory.banded import inverse_diagonals, log_determinant
from hts_py.trajectory.lattice import Blocks, Lattice, Part
from hts_py.trajectory.likelihood import States, TrajectoryStatistics, three_tap_windows
from hts_py.trajectory.optimiser import Prior, fit, penalised
from hts_py.trajectory.search import delayed_viterbi

TAPS = three_tap_windows(WINDOWS)


def gaussian(mask, mean, precision):
    """The dense mean and covariance of eq. 10."""
    matrix = dense_windows(len(mask), WINDOWS)
    covariance = np.linalg.inv(np.einsum("twa,tw,twb->ab", matrix, mask * precision, matrix))
    return covariance @ np.einsum("twa,tw->a", matrix, mask * precision * mean), covariance


def tracks_of(static, leaves, mask, count, spread=0.0):
    observed = apply_windows(static, WINDOWS) * mask[:, :, None]
    totals = np.zeros((2, count, *observed.shape[1:]))
    np.add.at(totals[0], leaves, observed)
    np.add.at(totals[1], leaves, observed**2 + spread * mask[:, :, None])
    return TrajectoryStatistics(States.of(leaves, mask, TAPS), *totals)


def case(frames, seed, size=2):
    """Frames in one or more runs. Also returns their log-likelihood, by dense algebra."""
    random = np.random.default_rng(seed)
    present = np.append(True, random.random(frames - 1) < 0.9)
    mask = window_mask(present, WINDOWS)[present]
    static, leaves = random.normal(size=(len(mask), size)), random.integers(3, size=len(mask))
    spread = random.uniform(0, 0.3, (len(mask), 3, size))
    mean, precision = random.normal(size=(3, 3, size)), random.uniform(0.3, 3, (3, 3, size))
    expected = -np.sum(mask[:, :, None] * precision[leaves] * spread) / 2
    for d in range(size):
        expected += multivariate_normal(*gaussian(mask, mean[leaves, :, d], precision[leaves, :, d])).logpdf(
            static[:, d]
        )
    return tracks_of(static, leaves, mask, 3, spread), mean, precision, expected


@given(st.integers(1, 40), st.integers(0, 99), st.sampled_from([1, 2, 9, 16, 19]))
def test_likelihood_equals_dense_algebra(frames, seed, size):
    tracks, mean, precision, expected = case(frames, seed, size)
    found = sum(group.evaluate(mean[..., span], precision[..., span])[0] for span, group in tracks.groups())
    assert found == pytest.approx(expected)


@given(st.integers(1, 12), st.integers(0, 99))
def test_gradients_equal_finite_differences(frames, seed):
    tracks, mean, precision, _ = case(frames, seed)

    def with_prior(a, b):
        return penalised(tracks, (mean + 0.3, precision), Prior(2, 5), a, b)

    for function in (tracks.evaluate, with_prior):
        _, by_first, by_second = function(mean, precision)
        for step in 1e-6 * np.eye(mean.size).reshape(-1, *mean.shape):
            first = function(mean + step, precision)[0] - function(mean - step, precision)[0]
            second = function(mean, precision + step)[0] - function(mean, precision - step)[0]
            np.testing.assert_allclose(
                [first / 2e-6, second / 2e-6], [by_first[step > 0][0], by_second[step > 0][0]], rtol=1e-4, atol=1e-5
            )


@given(st.integers(1, 14), st.integers(0, 6))
def test_band_of_the_inverse_and_log_determinant(size, width):
    band = np.random.default_rng(size).uniform(-1, 1, (width + 1, size))
    band[0] += 2 * width + 2
    factor, inverse = cholesky_banded(band, lower=True), np.linalg.inv(dense_band(band))
    assert log_determinant(factor) == pytest.approx(-np.linalg.slogdet(inverse)[1])
    for lag, diagonal in enumerate(inverse_diagonals(factor, range(width + 1))):
        np.testing.assert_allclose(diagonal[: max(size - lag, 0)], np.diag(inverse, lag), atol=1e-12)


def test_training_recovers_known_parameters(random):
    mean, precision = np.array([[0, 0.2, 0], [2, -0.2, 0.1]]), np.array([[1, 4, 3], [3, 2, 6.0]])
    leaves, mask = random.integers(2, size=20, dtype=np.int32).repeat(3), window_mask(np.ones(60, bool), WINDOWS)
    static = random.multivariate_normal(*gaussian(mask, mean[leaves], precision[leaves]), size=1500).ravel()
    # The second dimension is the first on a hundredth of its scale. They share the optimiser's steps.
    units = np.array([1, 0.01])
    tracks = tracks_of(static[:, None] * units, np.tile(leaves, 1500), np.tile(mask, (1500, 1)), 2)
    start = (np.zeros((2, 3, 2)), np.full((2, 3, 2), 2.0) / units**2)
    found = fit(tracks, start, start, Prior(0, 0), 200)
    for d, unit in enumerate(units):
        np.testing.assert_allclose(found.mean[..., d] / unit, mean, atol=0.06)
        np.testing.assert_allclose(found.precision[..., d] * unit**2, precision, rtol=0.1)


def test_an_update_that_fails_backs_off():
    tracks, mean, precision, _ = case(8, 0)
    tracks.sums[0] = np.nan
    found = fit(tracks, (mean, precision), (mean, precision), Prior(1, 1), 5)
    assert found.backed_off and found.mean is mean and found.precision is precision


def random_utterance(random, states, frames, sizes, scales=(1, 1, 1), unit=1.0):
    """A lattice whose second stream has unvoiced frames, a function that scores a path densely, and the widest band.

    `scales` multiplies each window's precisions, and `unit` is that of the features.
    """
    parts = []
    for size, voiced in zip(sizes, (1, 0.7), strict=False):
        mask = window_mask(random.random(frames) < voiced, WINDOWS)
        smooth = np.sqrt(scales[0] / np.array(scales))[:, None]
        observed = apply_windows(
            unit * (random.normal(size=size) + smooth[2] * random.normal(size=(frames, size))), WINDOWS
        )
        mean = unit * smooth * random.normal(size=(states, 3, size))
        precision = random.uniform(0.3, 3, mean.shape) * np.array(scales)[:, None] / unit**2
        parts.append(Part(observed, mask, TAPS, mean, precision, random.choice([0.2, 1.0, 3.0])))
    terms = random.normal(size=(frames, 2)), random.normal(size=(states, 2))
    lengths, variances = random.uniform(1, 4, states), random.uniform(1, 4, states)

    def score(path):
        owner = np.repeat(np.arange(states), np.diff(path))
        total = norm.logpdf(np.diff(path), lengths, np.sqrt(variances)).sum() + np.sum(terms[0] * terms[1][owner])
        for part in parts:
            keep = part.mask[:, 0]
            for d in range(part.mean.shape[2] if keep.any() else 0):
                model = gaussian(part.mask[keep], part.mean[owner[keep], :, d], part.precision[owner[keep], :, d])
                total += part.weight * multivariate_normal(*model).logpdf(part.observed[keep, 0, d])
        return total

    band = Band.around(spread_states(np.array([frames]), frames, states), frames)
    return Lattice(Blocks.of(parts), *terms, lengths, variances), score, band


@given(st.integers(1, 4), st.integers(0, 7), st.integers(0, 99))
def test_search_with_a_long_delay_equals_exhaustive_search(states, spare, seed):
    frames = states + spare
    lattice, score, band = random_utterance(np.random.default_rng(seed), states, frames, (1, 1))
    best = max(([0, *inner, frames] for inner in combinations(range(1, frames), states - 1)), key=score)
    value, path = delayed_viterbi(lattice, band, delay=12, beam=1e9)
    assert path.tolist() == best and value == pytest.approx(score(best), abs=1e-3)
    value, path = delayed_viterbi(lattice, band, delay=1, beam=3, most_paths=2)
    assert value == pytest.approx(score(path), abs=1e-3), "a pruned search still scores its own path"


@pytest.mark.parametrize(
    ("sizes", "scales", "unit"),
    [((70, 1), (1, 1, 1), 1.0), ((60,), (1, 1, 1), 1e-5), ((60,), (1, 1, 1), 1e5), ((3, 1), (1, 1e3, 1e4), 1.0)],
    ids=["several blocks", "tiny features", "huge features", "smooth features"],
)
def test_single_precision_is_enough_for_the_search(random, sizes, scales, unit):
    lattice, score, band = random_utterance(random, 6, 30, sizes, scales, unit)
    value, path = delayed_viterbi(lattice, band, delay=7, beam=40)
    assert value == pytest.approx(score(path), abs=0.05)


def test_a_crowded_search_keeps_the_best_paths_whatever_its_beam():
    shortfalls = []
    for seed in range(20):
        lattice, _, band = random_utterance(np.random.default_rng(seed), 8, 30, (2,))
        free, crowded, greedy = (
            delayed_viterbi(lattice, band, delay=7, beam=1e12, most_paths=most)[0] for most in (4096, 100, 1)
        )
        shortfalls.append([free - crowded, free - greedy])
    crowded, greedy = np.mean(shortfalls, axis=0)
    assert crowded < greedy / 4
