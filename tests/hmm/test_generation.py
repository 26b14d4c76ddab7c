import numpy as np
import pytest
from helpers import dense_windows
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from hts_py.hmm.generation.durations import fit_durations, timed_durations
from hts_py.hmm.generation.global_variance import maximise_with_variance, restore_variance
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.windows import STANDARD_WINDOWS

WIDE = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (1.0, -2.0, 1.0))


@given(st.integers(0, 9), st.integers(1, 3), st.sampled_from([STANDARD_WINDOWS, WIDE, ((1.0,),)]))
def test_equals_the_dense_solution(frames, size, windows):
    random, shape = np.random.default_rng(frames), (frames, len(windows), size)
    mean, precision = random.normal(size=shape), random.uniform(0.1, 5, shape)
    equations, matrix = NormalEquations.build(mean, precision, windows), dense_windows(frames, windows)
    solution = equations.solve()
    assert solution.shape == (frames, size)
    for d in range(size):
        normal = np.einsum("twa,tw,twb->ab", matrix, precision[:, :, d], matrix)
        target = np.einsum("twa,tw->a", matrix, (precision * mean)[:, :, d])
        np.testing.assert_allclose(solution[:, d], np.linalg.solve(normal, target), atol=1e-9)
    np.testing.assert_allclose(equations.times(solution), equations.target, atol=1e-9)


def test_global_variance_is_restored_in_speech_only(random):
    mean = np.repeat(random.normal(size=(20, 3, 2)) * [[1], [0.1], [0.1]], 10, axis=0)
    equations = NormalEquations.build(mean, np.ones_like(mean) * [[1], [30], [30]], STANDARD_WINDOWS)
    smooth, speech = equations.solve(), np.arange(200) >= 20
    target = 1.3 * smooth[speech].var(axis=0)
    restored = restore_variance(smooth, equations, 3, speech, target, np.full(2, 1e-3))
    np.testing.assert_allclose(restored[speech].var(axis=0), target, rtol=0.05)
    np.testing.assert_array_equal(restored[~speech], smooth[~speech])


@given(st.integers(1, 8), st.integers(0, 80))
def test_durations_add_up(states, frames):
    random = np.random.default_rng(frames)
    durations = fit_durations(random.uniform(1, 9, states), random.uniform(0.1, 20, states), frames)
    assert durations.sum() == max(frames, states) and durations.min() >= 1


def test_a_short_phone_borrows_from_the_next():
    durations = timed_durations(np.ones((3, 5)), np.ones((3, 5)), np.array([2.0, 20, 30]))
    assert durations.reshape(3, 5).sum(axis=1).tolist() == [5, 15, 10]


@pytest.mark.parametrize("variance", [1e-4, 3e-2, 1.0])
def test_maximum_likelihood_global_variance_equals_a_dense_optimiser(variance, random):
    mean = np.repeat(random.normal(size=(8, 3, 2)) * [[1], [0.1], [0.1]], 4, axis=0)
    precision, speech = random.uniform(1, 9, mean.shape), np.arange(32) >= 5
    equations, matrix = NormalEquations.build(mean, precision, STANDARD_WINDOWS), dense_windows(32, STANDARD_WINDOWS)
    smooth = equations.solve()
    target = 2 * smooth[speech].var(axis=0)
    found = maximise_with_variance(smooth, equations, 3, speech, target, np.full(2, variance))
    heuristic = restore_variance(smooth, equations, 3, speech, target, np.full(2, variance))
    for d in range(2):

        def cost(c, d=d):
            states = np.sum(precision[:, :, d] * (matrix @ c - mean[:, :, d]) ** 2) / (3 * 32)
            return (states + (c[speech].var() - target[d]) ** 2 / variance) / 2

        best = minimize(cost, smooth[:, d], method="BFGS", tol=1e-10)
        assert cost(found[:, d]) == pytest.approx(best.fun, abs=1e-5) and cost(heuristic[:, d]) > best.fun + 1e-3
        np.testing.assert_allclose(found[:, d], best.x, atol=0.02)
