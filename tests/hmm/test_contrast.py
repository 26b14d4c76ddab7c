from dataclasses import replace

import numpy as np
import pytest
from helpers import dense_windows

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.generation.contrast import Contrast, fit_gains
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.hmm.streams import Stream, duration_stream
from hts_py.hmm.trees import Forest, TiedStream

WINDOWS = ((1.0,), (-0.5, 0.0, 0.5), (0.25, 0.5, 0.25))  # the last does not sum to zero
STATES, DURATIONS, ANSWERS = 4, np.array([3, 1, 4, 2]), Answers(np.zeros((1, 0), bool), np.zeros(1, bool))


def one_leaf_a_tree(stream, trees, random):
    shape = (trees, stream.dimensions)
    gaussians = Gaussians(random.normal(size=shape), random.uniform(0.1, 2, shape), np.zeros((trees, 0)))
    return TiedStream(stream, Forest(~np.arange(trees), np.zeros((0, 3), int), np.ones(trees, int)), gaussians)


@pytest.fixture
def model(random):
    spectrum = one_leaf_a_tree(Stream("spectrum", 2, WINDOWS), STATES, random)
    contrast = Contrast(np.array([3.0, -1.0]), np.array([1.2, 1.7]), 0.3)
    duration = one_leaf_a_tree(duration_stream(STATES), 1, random)
    return AcousticModel((), duration, {"spectrum": spectrum}, contrast=contrast)


def generate(model, restored=True):
    return model.state_sequence(ANSWERS, global_variance=restored).generate(DURATIONS)["spectrum"]


def test_folded_gaussians_give_the_scaled_dense_solution(model):
    gaussians, contrast = model.streams["spectrum"].gaussians, model.contrast
    mean, variance = (np.repeat(a.reshape(STATES, 3, 2), DURATIONS, 0) for a in (gaussians.mean, gaussians.variance))
    root = np.sqrt(np.array([[1], [0.3], [0.3]]) / variance)
    root[[0, -1], 1:] = 0
    for d in range(2):
        rows = (dense_windows(10, WINDOWS) * root[:, :, d, None]).reshape(-1, 10)
        solved = np.linalg.lstsq(rows, (root * mean)[:, :, d].ravel(), rcond=None)[0]
        expected = contrast.centre[d] + contrast.gain[d] * (solved - contrast.centre[d])
        np.testing.assert_allclose(generate(model)[:, d], expected, atol=1e-9)


def test_without_global_variance_there_is_no_contrast(model):
    np.testing.assert_array_equal(generate(model, False), generate(replace(model, contrast=None)))


def test_a_change_of_level_is_not_amplified(model):
    np.testing.assert_allclose(generate(model.with_level(0.7)) - generate(model), [[0.7, 0]] * 10, atol=1e-9)


@pytest.mark.parametrize("sharing", [0, 0.4, 1])
def test_gains_reach_the_wanted_variance_on_average(sharing):
    natural, generated = np.array([4.0, 1, 0.3]), np.array([3.0, 0.5, 0.05])
    gain = fit_gains(natural, generated, sharing=sharing, scale=0.9)
    ratio = generated * gain**2 / natural
    assert ratio.prod() ** (1 / 3) == pytest.approx(0.9)
    assert np.allclose(ratio, 0.9) == (sharing == 0) and np.allclose(gain, gain[0]) == (sharing == 1)


def test_a_still_dimension_is_not_blown_up():
    assert fit_gains(np.array([1.0, 0]), np.zeros(2), sharing=0, scale=1) == pytest.approx([4, 1])


def test_generation_follows_an_edited_state_sequence(model):
    states = model.state_sequence(ANSWERS)
    spectrum, gains = states.streams["spectrum"], np.array([sum(window) for window in WINDOWS])
    raised = replace(states, streams={"spectrum": replace(spectrum, mean=spectrum.mean + 2 * gains[:, None])})
    np.testing.assert_allclose(raised.generate(DURATIONS)["spectrum"], generate(model, False) + 2)
