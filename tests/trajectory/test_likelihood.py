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
from hts_py.trajectory.likelihood import Track, three_tap_windows
from hts_py.trajectory.optimiser import Prior, fit, penalised
from hts_py.trajectory.search import Lattice, delayed_viterbi

TAPS = three_tap_windows(WINDOWS)


def gaussian(mask, mean, precision):
    """The dense mean and covariance of eq. 10."""
    matrix = dense_windows(len(mask), WINDOWS)
    covariance = np.linalg.inv(np.einsum("twa,tw,twb->ab", matrix, mask * precision, matrix))
    return covariance @ np.einsum("twa,tw->a", matrix, mask * precision * mean), covariance


def case(frames, seed):
    random = np.random.default_rng(seed)
    mask = window_mask(np.ones(frames, bool), WINDOWS)
    spread = np.float32(random.uniform(0, 0.3, (frames, 3)))
    track = Track(random.normal(size=frames), random.integers(3, size=frames).astype(np.int32), mask, TAPS, spread)
    return track, random.normal(size=(3, 3)), random.uniform(0.3, 3, (3, 3))


@given(st.integers(1, 20), st.integers(0, 99))
def test_likelihood_equals_dense_algebra(frames, seed):
    track, mean, precision = case(frames, seed)
    expected = multivariate_normal(*gaussian(track.mask, mean[track.leaves], precision[track.leaves])).logpdf(
        track.static
    )
    expected -= np.sum(track.mask * precision[track.leaves] * track.spread) / 2
    assert track.evaluate(mean, precision)[0] == pytest.approx(expected)


@given(st.integers(1, 12), st.integers(0, 99))
def test_gradients_equal_finite_differences(frames, seed):
    track, mean, precision = case(frames, seed)

    def with_prior(a, b):
        return penalised(track, (mean + 0.3, precision), Prior(2, 5), a, b)

    for function in (track.evaluate, with_prior):
        _, by_first, by_second = function(mean, precision)
        for step in 1e-6 * np.eye(9).reshape(9, 3, 3):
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
    start = (np.zeros((2, 3)), np.full((2, 3), 2.0))
    found = fit(Track(static, np.tile(leaves, 1500), np.tile(mask, (1500, 1)), TAPS), start, start, Prior(0, 0), 200)
    np.testing.assert_allclose(found.mean, mean, atol=0.06)
    np.testing.assert_allclose(found.precision, precision, rtol=0.1)


def test_an_update_that_fails_backs_off():
    track, mean, precision = case(8, 0)
    track.static[3] = np.nan
    found = fit(track, (mean, precision), (mean, precision), Prior(1, 1), 5)
    assert found.backed_off and found.mean is mean and found.precision is precision


@given(st.integers(1, 4), st.integers(0, 7), st.integers(0, 99))
def test_search_with_a_long_delay_equals_exhaustive_search(states, spare, seed):
    random, frames = np.random.default_rng(seed), states + spare
    static, present = (
        random.normal(size=(frames, 2)),
        np.column_stack([np.ones(frames, bool), random.random(frames) < 0.7]),
    )
    mask = np.stack([window_mask(column, WINDOWS) for column in present.T], axis=2)
    mean, precision = random.normal(size=(states, 3, 2)), random.uniform(0.3, 3, (states, 3, 2))
    terms = random.normal(size=(frames, 2)), random.normal(size=(states, 2))
    lengths, variances = random.uniform(1, 4, states), random.uniform(1, 4, states)
    weights = random.choice([0.2, 1.0, 3.0], 2)

    def score(path):
        owner = np.repeat(np.arange(states), np.diff(path))
        total = norm.logpdf(np.diff(path), lengths, np.sqrt(variances)).sum() + np.sum(terms[0] * terms[1][owner])
        for d, keep in enumerate(present.T):
            if keep.any():
                model = gaussian(mask[keep, :, d], mean[owner[keep], :, d], precision[owner[keep], :, d])
                total += weights[d] * multivariate_normal(*model).logpdf(static[keep, d])
        return total

    best = max(([0, *inner, frames] for inner in combinations(range(1, frames), states - 1)), key=score)
    lattice = Lattice(
        apply_windows(static, WINDOWS),
        mask,
        TAPS[:, :, None].repeat(2, 2),
        mean,
        precision,
        *terms,
        lengths,
        variances,
        weights,
    )
    band = Band.around(spread_states(np.array([frames]), frames, states), frames)
    value, path = delayed_viterbi(lattice, band, delay=12, beam=1e9)
    assert path.tolist() == best and value == pytest.approx(score(best))
    value, path = delayed_viterbi(lattice, band, delay=1, beam=3, most_paths=2)
    assert value == pytest.approx(score(path)), "a pruned search still scores its own path exactly"
