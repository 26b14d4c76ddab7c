"""Generation with semi-tied covariances and mixtures, against dense algebra and general optimisers."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import dense_windows, flat_stream
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import norm

from hts_py.hmm.generation import global_variance
from hts_py.hmm.generation import mixtures as generation
from hts_py.hmm.generation.contrast import Contrast
from hts_py.hmm.generation.states import StreamStates, VarianceTarget
from hts_py.hmm.mixtures import Mixtures
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.hmm.windows import STANDARD_WINDOWS as WINDOWS
from hts_py.hmm.windows import window_mask

DURATIONS, FRAMES, SIZE = np.array([3, 1, 4, 2]), 10, 3
OWNERS, MASK = np.repeat(np.arange(4), DURATIONS), window_mask(np.ones(FRAMES, bool), WINDOWS)
SHAPE = (4, 3, SIZE)


@pytest.fixture
def semi_tied(random):
    transform = np.eye(SIZE) + 0.4 * random.normal(size=(SIZE, SIZE))
    return StreamStates(WINDOWS, random.normal(size=SHAPE), random.uniform(0.3, 3, SHAPE), transform=transform)


@pytest.fixture
def mixtures(random):
    shape = (4, 3, 3, SIZE)
    weight = np.vstack([random.dirichlet([3, 3, 3], 3), [0.4, 0.6, 0]])
    return Mixtures(weight, 0.5 * random.normal(size=shape), random.uniform(0.5, 2, shape))


def generate(states, method="hts_engine"):
    return states.generate(DURATIONS, np.ones(4, bool), 0.5, method)


def dense_equations(states):
    """W' P W and W' P m, over the flattened trajectory, with full precision matrices."""
    rows, transform = np.kron(dense_windows(FRAMES, WINDOWS).reshape(-1, FRAMES), np.eye(SIZE)), states.transform
    diagonals = (states.precision[OWNERS] * MASK[:, :, None]).reshape(-1, SIZE)
    weighted = rows.T @ block_diag(*(transform.T @ np.diag(diagonal) @ transform for diagonal in diagonals))
    return weighted @ rows, weighted @ states.mean[OWNERS].ravel()


def test_semi_tied_generation_solves_the_dense_equations(semi_tied):
    matrix, target = dense_equations(semi_tied)
    np.testing.assert_allclose(generate(semi_tied).ravel(), np.linalg.solve(matrix, target), atol=1e-9)
    equations = semi_tied._equations(OWNERS, MASK[:, :, None])
    np.testing.assert_allclose(equations.diagonal.ravel(), matrix.diagonal())
    np.testing.assert_allclose(equations.solver()(equations.target), generate(semi_tied), atol=1e-9)


def test_global_variance_is_that_of_the_features_under_full_covariances(semi_tied, monkeypatch):
    monkeypatch.setattr(global_variance, "_TOLERANCE", 1e-13)
    wanted = VarianceTarget(2 * generate(semi_tied).var(axis=0), np.full(SIZE, 0.02))
    states, (matrix, target) = replace(semi_tied, global_variance=wanted), dense_equations(semi_tied)

    def cost(flat):
        misses = flat.reshape(FRAMES, SIZE).var(axis=0) - wanted.mean
        return (flat @ matrix @ flat / 2 - flat @ target) / (3 * FRAMES) + np.sum(misses**2 / wanted.variance) / 2

    best = minimize(cost, generate(semi_tied).ravel(), tol=1e-9).x
    np.testing.assert_allclose(generate(states, "likelihood").ravel(), best, atol=1e-4)
    # Over so few frames, hts_engine's steps overshoot.
    assert (generate(states).var(axis=0) > 0.9 * wanted.mean).all()


@pytest.mark.parametrize("transformed", [False, True])
def test_em_climbs_to_a_maximum_of_the_mixtures_likelihood(semi_tied, mixtures, monkeypatch, transformed):
    states = replace(semi_tied, mixtures=mixtures, transform=semi_tied.transform if transformed else None)
    by_frame, transform = mixtures.take(OWNERS), semi_tied.transform if transformed else np.eye(SIZE)

    def cost(flat):
        observed = dense_windows(FRAMES, WINDOWS) @ flat.reshape(FRAMES, SIZE)
        errors = ((observed - states.mean[OWNERS])[:, None] - by_frame.offset) @ transform.T
        densities = norm.logpdf(errors, scale=np.sqrt(by_frame.variance)) * MASK[:, None, :, None]
        return -logsumexp(densities.sum(axis=(2, 3)), b=by_frame.weight, axis=1).sum()

    monkeypatch.setattr(generation, "_TOLERANCE", 1e-14)
    costs = [cost(generate(replace(states, mixtures=None)))]
    for iterations in (1, 2, 3, 500):
        monkeypatch.setattr(generation, "_MOST_ITERATIONS", iterations)
        costs.append(cost(generate(states)))
    assert np.diff(costs).max() < 0
    np.testing.assert_allclose(minimize(cost, generate(states).ravel()).x, generate(states).ravel(), atol=1e-4)


def test_generation_takes_the_likelier_mode_and_not_the_average():
    offset = np.array([[[[-1.0], [0], [0]], [[4.0], [0], [0]]]] * 3)
    mixtures = Mixtures(np.tile([0.8, 0.2], (3, 1)), offset, np.full(offset.shape, 0.2))
    mean = np.tile([[5.0], [0], [0]], (3, 1, 1))
    states = StreamStates(WINDOWS, mean, np.ones((3, 3, 1)), np.array([0.9, 0.1, 0.9]), mixtures=mixtures)
    durations, speech = np.array([4, 2, 1]), np.ones(3, bool)
    found = states.generate(durations, speech, 0.5, "hts_engine")[:, 0]
    np.testing.assert_allclose(found, [4, 4, 4, 4, np.nan, np.nan, 4], atol=1e-6)
    assert np.isnan(states.generate(durations, speech, 1, "hts_engine")).all()


@pytest.mark.parametrize("parts", [["transform"], ["mixtures"], ["transform", "mixtures"]])
def test_contrast_scales_and_level_shifts_what_is_generated(semi_tied, mixtures, parts):
    available = {"transform": semi_tied.transform, "mixtures": mixtures}
    tied = flat_stream(semi_tied.mean, 1 / semi_tied.precision, WINDOWS, **{part: available[part] for part in parts})
    duration = flat_stream(np.ones((1, 1, 4)), np.ones((1, 1, 4)), ((1.0,),))
    centre, gain = np.array([3.0, -1, 0]), np.array([1.2, 1.7, 0.8])

    def spoken(model):
        answers = Answers(np.zeros((1, 0), bool), np.zeros(1, bool))
        return model.state_sequence(answers, global_variance=True).generate(DURATIONS)["spectrum"]

    plain = AcousticModel((), duration, {"spectrum": tied})
    sharp = replace(plain, contrast=Contrast(centre, gain))
    np.testing.assert_allclose(spoken(sharp), centre + gain * (spoken(plain) - centre), atol=1e-8)
    np.testing.assert_allclose(spoken(sharp.with_level(2)) - spoken(sharp), [[2, 0, 0]] * FRAMES, atol=1e-8)
    np.testing.assert_allclose(spoken(sharp.compact()), spoken(sharp), atol=1e-4)
    back = replace(plain, streams={"spectrum": tied.with_transformed(tied.transformed())})
    np.testing.assert_allclose(spoken(back), spoken(plain), atol=1e-8)
    # With next to no weight on dynamics, each state is a level stretch.
    steps = spoken(replace(plain, contrast=Contrast(centre, gain, 1e-12)))
    np.testing.assert_allclose(steps[5], steps[6], atol=1e-6)
