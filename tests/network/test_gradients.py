"""Every layer and loss against central finite differences, in double precision."""

import numpy as np
import pytest
from helpers import assert_gradients
from scipy.special import log_softmax

from hts_py.network import layers, losses
from hts_py.network.gradients import Value, differentiate
from hts_py.network.optimiser import Adam, learning_rate

SEQUENCES, ROWS = np.array([0, 0, 0, 0, 1, 2, 2]), np.array([[0, 3], [3, 3], [6, 1]])
LAYERS = {
    "dense": lambda w: layers.dense(w["x"], w["matrix"]),
    "embedding": lambda w: layers.summed_rows(w["x"], ROWS),
    "repeated rows": lambda w: layers.summed_rows(w["x"], ROWS[:, :1]),
    "neighbours": lambda w: layers.with_neighbours(w["x"], SEQUENCES, 1),
    "far neighbours": lambda w: layers.with_neighbours(w["x"], SEQUENCES, 3),
    "neighbours out of reach": lambda w: layers.with_neighbours(w["x"], SEQUENCES, 8),
    "columns": lambda w: layers.columns(w["x"], slice(1, 3)),
    "a value used three times": lambda w: layers.add(w["x"], layers.multiply(w["x"], layers.add(w["x"], w["y"]))),
    "relu": lambda w: layers.relu(w["x"]),
    "silu": lambda w: layers.silu(w["x"]),
    "dropout": lambda w: layers.dropout(w["x"], 0.4, np.random.default_rng(1)),
    "cross-entropy": lambda w: losses.cross_entropy(w["x"], SEQUENCES),
    "binary cross-entropy": lambda w: losses.binary_cross_entropy(w["x"], np.eye(7, 4), np.arange(4.0)),
    "Poisson deviance": lambda w: losses.poisson_deviance(w["x"], 1 + 3 * np.eye(7, 4), np.arange(4.0)),
}


@pytest.mark.parametrize("name", LAYERS)
def test_gradients_match_finite_differences(name, random):
    weights = {"x": random.normal(size=(7, 4)), "y": random.normal(size=(7, 4)), "matrix": random.normal(size=(5, 3))}

    def loss(learned):
        outputs = LAYERS[name](learned)
        return losses.squared_error(outputs, np.cos(np.arange(outputs.array.size)).reshape(outputs.array.shape), 0.7)

    assert_gradients(loss, weights, random)


def test_a_convolution_sees_its_own_sequence_alone():
    found = layers.with_neighbours(Value(np.arange(1.0, 8)[:, None]), SEQUENCES, 1).array
    assert found.tolist() == [[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 0], [0, 5, 0], [0, 6, 7], [6, 7, 0]]


def test_cross_entropy_is_scipys(random):
    scores = 50 * random.normal(size=(7, 4))
    expected = -log_softmax(scores, axis=1)[range(7), SEQUENCES].mean()
    assert losses.cross_entropy(Value(scores), SEQUENCES).array == pytest.approx(expected)


def test_dropout_keeps_the_mean(random):
    dropped = layers.dropout(Value(np.ones((200, 100), np.float32)), 0.25, random).array
    assert (
        dropped.dtype == np.float32
        and dropped.mean() == pytest.approx(1, abs=0.02)
        and 0.23 < (dropped == 0).mean() < 0.27
    )


def test_adam_follows_its_textbook_form(random):
    optimiser, expected, mean, square = Adam.starting_at({"w": np.ones(3)}), np.ones(3), 0, 0
    for step, gradient in enumerate(random.normal(size=(6, 3)), 1):
        optimiser.update("w", gradient, step=step, rate=0.1, decay=0.2)
        mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
        expected = expected * (1 - 0.1 * 0.2) - 0.1 * mean / (1 - 0.9**step) / np.sqrt(square / (1 - 0.99**step))
    np.testing.assert_allclose(optimiser.weights["w"], expected, rtol=1e-5)


def test_training_finds_a_known_linear_map(random):
    inputs, true = random.normal(size=(40, 3)), random.normal(size=(4, 2))
    optimiser, targets = Adam.starting_at({"w": np.zeros((4, 2))}), inputs @ true[:3] + true[3]
    for step in range(1, 301):
        _, found = differentiate(
            lambda w: losses.squared_error(layers.dense(Value(inputs), w["w"]), targets, 1.0), optimiser.weights
        )
        optimiser.update("w", found["w"], step=step, rate=learning_rate(0.1, step, 300, 0.1), decay=0)
    np.testing.assert_allclose(optimiser.weights["w"], true, atol=1e-3)
