from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import norm

from hts_py.hmm.band import Band, BandTable
from hts_py.hmm.forward_backward import Durations, _exponentiate, forward_backward, gaussian_scores, search
from hts_py.hmm.training.alignment import spread_states
from hts_py.hmm.training.flat_start import _forward_backward


@given(
    st.integers(1, 5),
    st.integers(0, 6),
    st.integers(0, 9),
    st.booleans(),
    st.sampled_from([1, 300]),
    st.integers(0, 99),
)
def test_equals_enumeration_of_every_path(states, spare, width, best_only, scale, seed):
    """At the large scale, sums underflow and must be taken from the logs."""
    random, frames = np.random.default_rng(seed), states + spare
    observed, parameters = random.normal(0, scale, (frames, 3)), random.normal(size=(states, 3))
    mean, variance = random.uniform(1, 3, states), random.uniform(0.5, 3, states) / scale
    guess = spread_states(np.array([frames]), frames, states)
    paths = np.array([[0, *inner, frames] for inner in combinations(range(1, frames), states - 1)])
    paths = paths[np.abs(paths - guess).max(axis=1) <= width]
    members = np.array([np.repeat(np.eye(states), np.diff(path), axis=0) for path in paths])
    scores = np.einsum("pts,ts->p", members, observed @ parameters.T)
    scores += norm.logpdf(np.diff(paths), mean, np.sqrt(variance)).sum(axis=1)
    weights = scores == scores.max() if best_only else np.exp(scores - logsumexp(scores))

    table = gaussian_scores(observed, parameters, Band.around(guess, width))
    result = forward_backward(table, Durations(mean, variance), best_only=best_only)
    np.testing.assert_allclose(result.occupancy.dense(), np.einsum("p,pts->ts", weights, members), atol=1e-8)
    assert result.log_likelihood == pytest.approx(scores.max() if best_only else logsumexp(scores))
    np.testing.assert_allclose(
        result.occupancy.times(observed), np.einsum("p,pts,tw->sw", weights, members, observed), atol=1e-8
    )
    np.testing.assert_allclose(
        result.duration_moments.T, [weights @ np.diff(paths), weights @ np.diff(paths) ** 2], atol=1e-7
    )
    assert np.abs(result.boundaries - weights @ paths).max() <= 0.5 + 1e-9


@given(st.integers(1, 60), st.integers(0, 90), st.integers(0, 12), st.integers(1, 40), st.integers(0, 99))
def test_band_tables_equal_dense_algebra(states, spare, width, columns, seed):
    random, frames = np.random.default_rng(seed), states + spare
    band = Band.around(spread_states(np.sort(random.uniform(0, frames, states)), frames, 1), width)
    by_state, by_frame = random.normal(size=(states, columns)), random.normal(size=(frames, columns))
    dense = by_frame @ by_state.T
    for state in range(states):
        dense[: band.low[state], state] = dense[band.high[state + 1] :, state] = 0
    filled = BandTable.fill(band, lambda which, when: by_state[which] @ by_frame[when].T)
    for table in (filled, BandTable.of_products(band, by_state, by_frame)):
        np.testing.assert_allclose(table.dense(), dense, atol=1e-10)
        np.testing.assert_allclose(table.times(by_frame), dense.T @ by_frame, atol=1e-9)


def test_band_widens_until_it_holds_the_path_across_many_blocks():
    lengths = np.array([6] * 40 + [4] * 40)
    observed, guess = np.repeat(np.eye(80), lengths, axis=0), np.arange(81) * 5

    def score(band):
        return BandTable.fill(band, lambda states, frames: 8 * observed[frames, states].T)

    result = search(score, Durations(np.full(80, 5.0), np.full(80, 9.0)), guess, 8)
    np.testing.assert_allclose(result.occupancy.dense(), observed, atol=0.01)
    np.testing.assert_array_equal(np.diff(result.boundaries), lengths)


def test_flat_start_recursion_equals_hmmlearn(hmmlearn, random):
    states, frames = 12, 20
    scores, entry = random.normal(size=(frames, states)), np.zeros(states)
    can_skip = np.arange(states) == 6
    moves = np.eye(states + 1) + np.eye(states + 1, k=1)
    moves[2, 6] = 1
    moves[states - 1, states] = 0
    moves[:, states] = 3 - moves[:, :states].sum(axis=1)  # a state that emits nothing makes every row sum alike

    class Reference(hmmlearn.base.BaseHMM):
        def _compute_log_likelihood(self, _):
            table = np.pad(scores, ((0, 0), (0, 1)), constant_values=-1e4)
            table[-1, : states - 1] = -1e4
            return table

    reference = Reference(states + 1)
    reference.startprob_, reference.transmat_ = np.eye(states + 1)[0], moves / 3
    total, occupancy = reference.score_samples(np.zeros((frames, 1)))
    ours = _forward_backward(scores, np.arange(states), entry, can_skip, np.zeros(frames, int), states, False)
    assert ours[0] == pytest.approx(total + (frames - 1) * np.log(3))
    np.testing.assert_allclose(ours[1], occupancy[:, :states], atol=1e-7)


@given(st.lists(st.floats(0, 60), min_size=1, max_size=8), st.integers(0, 30))
def test_any_label_times_give_every_state_a_frame(ends, spare):
    frames = 5 * len(ends) + spare
    boundaries = spread_states(np.sort(ends), frames, 5)
    assert (boundaries[0], boundaries[-1]) == (0, frames) and np.diff(boundaries).min() >= 1


def test_the_series_for_the_exponential_holds_over_its_whole_range():
    logs, factors = np.append(7 - np.linspace(0, 349.9, 2000), [-344, -1e30]), np.ones(2002)
    assert _exponentiate(logs, len(logs), factors) == 7
    np.testing.assert_allclose(factors, np.append(np.exp(logs[:-2] - 7), [0, 0]), rtol=1e-12)
