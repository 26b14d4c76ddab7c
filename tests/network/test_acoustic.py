from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_gradients, dense_windows
from hypothesis import given
from hypothesis import strategies as st

from hts_py.errors import InputError
from hts_py.hmm.streams import Stream
from hts_py.hmm.windows import STANDARD_WINDOWS, apply_windows, window_mask
from hts_py.network import architecture
from hts_py.network.gradients import Value, constants
from hts_py.network.inputs import PhoneInputs, frame_inputs
from hts_py.network.objective import Example, Objective, trajectory_loss
from hts_py.network.optimiser import Adam
from hts_py.network.outputs import StreamOutputs, output_count
from hts_py.network.training import NetworkTrainer, Phase, Progress
from hts_py.text.matching import Matcher
from hts_py.text.questions import parse_questions

STREAMS = [Stream("spectrum", 3, STANDARD_WINDOWS), Stream("log_f0", 1, STANDARD_WINDOWS, True), Stream("noise", 2)]


def sentence(random, phones=6):
    """A language of three phones. Phone 0 is silent; pitch depends on the next phone, and length on the last."""
    kinds = random.integers(3, size=phones)
    durations = np.column_stack([2 + 2 * np.append(0, kinds[:-1]), np.full(phones, 3)])
    now, following = (np.repeat(row, durations.sum(axis=1))[:, None] for row in (kinds, np.append(kinds[1:], 0)))
    features = {
        "spectrum": now * [1.0, -2, 0.5] + random.normal(0, 0.05, (len(now), 3)),
        "log_f0": np.where(now > 0, 5 + 0.2 * following, np.nan),
        "noise": -now * np.ones(2),
    }
    return Example(np.eye(3)[kinds], durations, kinds == 0, features)


def start(examples, units=6):
    streams = tuple(StreamOutputs.fit(stream, [example.features for example in examples]) for stream in STREAMS)
    sizes = {"inputs": 3, "states": 2, "outputs": output_count(streams), "phone_layers": 2, "frame_layers": 1}
    return streams, architecture.initial_network(np.random.default_rng(0), units=units, **sizes)


@pytest.mark.parametrize(
    "settings",
    [{"dropout": 0.3, "frame_share": 0.4, "input_noise": 0.2}, {"on_trajectory": True, "variance_weight": 2}],
    ids=str,
)
def test_the_whole_gradient_matches_finite_differences(settings, random):
    examples = [sentence(random), sentence(random, 1), sentence(random, 4)]
    streams, weights = start(examples)
    objective = Objective(streams, 30, 5, **settings)
    weights = {name: array + random.normal(0, 0.1, array.shape) for name, array in weights.items()}
    assert_gradients(lambda learned: objective.loss(learned, examples, np.random.default_rng(1)), weights, random)
    assert ("trajectory" in objective.terms(constants(weights), examples)) == objective.on_trajectory


def test_the_trajectory_loss_is_that_of_dense_generation(random):
    example = replace(sentence(random), silent=np.arange(6) == 0)
    (outputs, *_), recorded = start([example])[0], example.features["spectrum"]
    predicted, frames = random.normal(size=(len(recorded), 9)), len(recorded)
    windows = dense_windows(frames, STANDARD_WINDOWS) * window_mask(np.ones(frames, bool), STANDARD_WINDOWS)[..., None]
    expected, speech = 0, slice(example.durations[0].sum(), None)
    for d in range(3):
        weights = 1 / np.sqrt(outputs.variance[:, d])
        system, targets = (windows * weights[:, None]).reshape(-1, frames), outputs.means(predicted)[:, :, d] * weights
        made, true = (x / outputs.scale[0, d] for x in (np.linalg.lstsq(system, targets.ravel())[0], recorded[:, d]))
        expected += ((made - true) ** 2).sum() + 2 * len(made[speech]) * (made[speech].std() - true[speech].std()) ** 2
    found = trajectory_loss(Value(predicted), outputs, [example], np.ones(3), 2).array
    assert found == pytest.approx(expected, rel=1e-4)


def test_targets_are_the_standardised_dynamic_features(random):
    example = sentence(random)
    outputs, static = start([example])[0][0], example.features["spectrum"]
    targets = outputs.targets(static, np.arange(len(static)))
    np.testing.assert_allclose(outputs.means(targets), apply_windows(static, STANDARD_WINDOWS), atol=1e-5)
    np.testing.assert_allclose(targets.std(axis=0), 1, rtol=1e-4)


def trained(examples, phases, rate=0.02):
    streams, weights = start(examples, 24)
    objective = Objective(streams, 40, 6, frame_share=0.5)
    phases = [Phase(replace(objective, **settings), epochs, rate) for epochs, settings in phases]
    trainer, progress = (
        NetworkTrainer(examples[4:], examples[:4], phases, 4, 0.01, 0),
        Progress(Adam.starting_at(weights), streams),
    )
    for _ in trainer.epochs:
        trainer.run_epoch(progress)
    return progress


def predictions(progress, example):
    weights = constants(progress.optimiser.weights)
    vectors = architecture.phone_vectors(weights, example.inputs, np.zeros(len(example.inputs)))
    outputs = architecture.utterance_outputs(weights, vectors, example.durations)
    return np.exp(architecture.log_durations(weights, vectors).array), outputs


def test_training_learns_what_depends_on_a_phone_and_on_its_neighbours(random):
    progress, example = trained([sentence(random) for _ in range(44)], [(25, {})]), sentence(random, 12)
    (durations, outputs), voiced = predictions(progress, example), ~np.isnan(example.features["log_f0"][:, 0])
    np.testing.assert_allclose(durations[~example.silent], example.durations[~example.silent], rtol=0.25)
    assert np.array_equal(outputs[:, 0] > 0, voiced)
    spectrum, log_f0, _ = progress.streams
    assert np.abs(spectrum.means(outputs[:, 1:10])[:, 0] - example.features["spectrum"]).mean() < 0.12
    assert np.abs(log_f0.means(outputs[:, 10:13])[:, 0] - example.features["log_f0"])[voiced].mean() < 0.04
    assert (spectrum.variance[0] < 0.05 * spectrum.scale[0] ** 2).all()
    assert progress.history[-1]["spectrum"][1] < 0.5 * progress.history[0]["spectrum"][1]


def test_the_variance_term_widens_what_cannot_be_predicted(random):
    examples = [sentence(random) for _ in range(20)]
    for example in examples:
        example.features["spectrum"][:] += 1.5 * random.standard_normal(example.features["spectrum"].shape)

    def spread(weight):
        progress = trained(examples, [(8, {"on_trajectory": True, "variance_weight": weight})])
        return np.mean([predictions(progress, example)[1][:, 1:4].std(axis=0) for example in examples])

    assert spread(10) > 1.1 * spread(0)


def test_a_loss_that_overflows_is_a_clear_error(random):
    with pytest.raises(InputError, match=r"stopped being finite.*network\.learning_rate"):
        trained([sentence(random) for _ in range(12)], [(3, {})], rate=1e4)


def test_long_utterances_give_the_same_in_blocks(random, monkeypatch):
    example = sentence(random, 9)
    progress = Progress(Adam.starting_at(start([example])[1]), ())
    whole = predictions(progress, example)[1]
    monkeypatch.setattr(architecture, "_BLOCK", 7)
    np.testing.assert_allclose(predictions(progress, example)[1], whole, atol=1e-5)


@given(st.lists(st.lists(st.integers(1, 400), min_size=3, max_size=3), min_size=1, max_size=5))
def test_each_frame_is_told_its_own_phone_and_state(durations):
    durations = np.array(durations)
    phones, places = frame_inputs(durations, np.arange(durations.sum()))
    assert np.array_equal(
        3 * phones + places[:, :3].argmax(axis=1), np.repeat(range(durations.size), durations.ravel())
    )
    assert np.abs(places).max() < 3


def test_merlins_numeric_questions_become_one_number_each():
    contexts = [f"x-{phone}+y/A:{number}_" for number in range(30) for phone in "ab"]
    questions = parse_questions(
        'QS "a" {-a+}\nQS "b" {-b+}\nQS "never" {-c+}\nCQS "n" {/A:(\\d+)_}', "q", contexts=contexts
    )
    answers = Matcher([question.patterns for question in questions])(contexts)
    inputs, asked = PhoneInputs.fit([question.name for question in questions], answers)
    values = inputs(answers[:, asked])
    assert inputs.is_number.tolist() == [False] * 5 + [True]
    assert values.shape[1] == 2 + 3 + 1  # two phones; the number being 0, 1 or 2; the number itself
    assert np.corrcoef(values[2::2, -1], np.log1p(np.arange(1, 30)))[0, 1] == pytest.approx(-1, abs=1e-5)
