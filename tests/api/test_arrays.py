from itertools import combinations

import numpy as np
import pytest
from helpers import dense_windows
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import norm

from hts_py import InputError, generate_trajectory, occupancies, train_hsmm
from hts_py.hmm.windows import STANDARD_WINDOWS


@given(st.integers(1, 8), st.booleans())
def test_a_trajectory_is_the_weighted_least_squares_solution(frames, shared):
    random = np.random.default_rng(frames)
    mean, variance = random.normal(size=(frames, 6)), random.uniform(0.2, 3, 6 if shared else (frames, 6))
    root = np.broadcast_to(variance, mean.shape).reshape(frames, 3, 2) ** -0.5
    root[[0, -1], 1:] = 0
    for d, found in enumerate(generate_trajectory(mean, variance).T):
        rows = (dense_windows(frames, STANDARD_WINDOWS) * root[:, :, d, None]).reshape(-1, frames)
        np.testing.assert_allclose(found, np.linalg.lstsq(rows, (root[:, :, d] * mean[:, d::2]).ravel())[0], atol=1e-9)


@given(st.integers(1, 4), st.integers(0, 6), st.integers(0, 99))
def test_occupancies_of_any_scores_equal_enumeration(states, spare, seed):
    random, frames = np.random.default_rng(seed), states + spare
    scores = np.where(random.random((frames, states)) < 0.1, -np.inf, random.normal(-50, 2, (frames, states)))
    mean, variance = random.uniform(1, 3, states), random.uniform(0.1, 3, states)
    lengths = np.diff([[0, *inner, frames] for inner in combinations(range(1, frames), states - 1)])
    owners = np.array([np.repeat(np.arange(states), row) for row in lengths])
    totals = scores[np.arange(frames), owners].sum(axis=1) + norm.logpdf(lengths, mean, np.sqrt(variance)).sum(axis=1)
    if totals.max() == -np.inf:
        with pytest.raises(InputError, match="every path"):
            occupancies(scores, mean, variance)
        return
    found, total = occupancies(scores, mean, variance)
    assert total == pytest.approx(logsumexp(totals))
    np.testing.assert_allclose(found, np.tensordot(np.exp(totals - total), np.eye(states)[owners], 1), atol=1e-7)
    assert occupancies(scores, mean, variance, best_path=True)[0].argmax(axis=1).tolist() == [*owners[totals.argmax()]]


def test_an_hsmm_recovers_known_parameters_and_paths(random):
    mean, length = random.normal(0, 3, (3, 2, 4)), random.uniform(4, 9, (3, 2))
    sequences = random.integers(3, size=(80, 5))
    durations = np.round(random.normal(length[sequences], 1)).astype(int).clip(1)
    frames = [np.repeat(mean[s].reshape(-1, 4), d.ravel(), axis=0) for s, d in zip(sequences, durations, strict=True)]
    observations, transcripts = [random.normal(f, 0.5) for f in frames], [["abc"[i] for i in s] for s in sequences]
    model = train_hsmm(observations, transcripts, states=2)
    assert model.units == ["a", "b", "c"] and np.diff(model.log_likelihoods).min() > -1e-9
    np.testing.assert_allclose(model.mean, mean, atol=0.1)
    np.testing.assert_allclose(model.variance, 0.25, atol=0.05)
    np.testing.assert_allclose(model.duration_mean, length, atol=0.3)
    np.testing.assert_array_equal(model.align(observations[0], transcripts[0]), durations[0])
    with pytest.raises(InputError, match="'z' was not trained"):
        model.align(observations[0], ["z"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: generate_trajectory(np.zeros((5, 4)), np.ones(4)), "4 columns"),
        (lambda: generate_trajectory(np.zeros((5, 3)), np.zeros(3)), "positive"),
        (lambda: generate_trajectory(np.full((5, 3), np.nan), np.ones(3)), "NaN"),
        (lambda: occupancies(np.zeros((2, 3)), np.ones(3), np.ones(3)), "needs a frame"),
        (lambda: train_hsmm([np.zeros((9, 1))], [["a", "b"]]), "9 frames for 2 units"),
        (lambda: train_hsmm([np.zeros((90, 1))], ["a b"]), "Split it"),
        (lambda: train_hsmm([np.zeros(90)], [["a"]]), r"\(frames, size\)"),
        (lambda: train_hsmm([], []), "one transcript"),
    ],
)
def test_bad_arrays_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
