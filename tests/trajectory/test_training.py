"""The training loop on a corpus drawn from a known trajectory model."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import dense_windows, metrics_of

from hts_py.dsp.mel_cepstrum import fit_mel_cepstra
from hts_py.dsp.warping import log_amplitude
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import Alignment, monophone_tying
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.hmm.windows import STANDARD_WINDOWS as WINDOWS
from hts_py.hmm.windows import window_mask
from hts_py.trajectory.optimiser import Prior
from hts_py.trajectory.training import TrajectoryTrainer
from hts_py.trajectory.utterances import Schedule
from hts_py.trajectory.waveform import Spectra

STATES, SIZE, UTTERANCES = 3, 2, 60
MEAN = np.array([[[2, -1], [0, 0], [0, 0]], [[5, 1], [0.2, 0], [0, 0]], [[3, -0.5], [0, -0.1], [0, 0]]], float)
PRECISION = np.array([6.0, 30, 40])[:, None] * np.ones((STATES, 3, SIZE))
SCHEDULE = Schedule(["spectrum"], delay=7, band=4, beam=100, steps=60, prior=Prior(0, 0))


def trajectory(mean, precision, boundaries):
    """Its mean (frames, size), and the covariance of each dimension."""
    owners = np.repeat(np.arange(len(boundaries) - 1) % STATES, np.diff(boundaries))
    matrix, mask = dense_windows(len(owners), WINDOWS), window_mask(np.ones(len(owners), bool), WINDOWS)
    weights = precision[owners] * mask[:, :, None]
    covariance = np.linalg.inv(np.einsum("twa,twd,twb->dab", matrix, weights, matrix, optimize=True))
    return np.einsum("dab,twb,twd->ad", covariance, matrix, weights * mean[owners], optimize=True), covariance


@pytest.fixture(scope="module")
def drawn():
    """Two phones an utterance. A second stream shows the true states plainly."""
    random, observations, truth = np.random.default_rng(0), [], []
    for _ in range(UTTERANCES):
        truth.append(np.append(0, random.integers(5, 10, 2 * STATES).cumsum()))
        mean, covariance = trajectory(MEAN, PRECISION, truth[-1])
        static = np.column_stack([random.multivariate_normal(m, c) for m, c in zip(mean.T, covariance, strict=True)])
        marker = random.normal(np.repeat(np.arange(2 * STATES) % STATES, np.diff(truth[-1])), 0.1)
        observations.append({"spectrum": static, "marker": marker[:, None]})
    return observations, truth


def start(observations, boundaries, schedule=SCHEDULE, *, weights=(1, 0), floor=1e-4, spectra=None):
    layout = Layout(
        (Stream("spectrum", SIZE, WINDOWS, weight=weights[0]), Stream("marker", 1, weight=weights[1])), STATES
    )
    alignment = Alignment(observations, range(UTTERANCES), boundaries, STATES)
    hmm = Trainer.from_segments(
        layout, alignment, monophone_tying(np.zeros(2 * UTTERANCES, int), layout), floor, 8, map
    )
    streams = {}
    for name, gaussians in hmm.parameters.gaussians.items():
        forest = Forest(~np.arange(len(gaussians)), np.zeros((0, 3), int), np.ones(len(gaussians), int))
        streams[name] = TiedStream(layout.by_name[name], forest, gaussians)
    model = AcousticModel((), streams.pop("duration"), streams)
    answers = np.zeros((2 * UTTERANCES, 0), bool)
    return TrajectoryTrainer(model, hmm.estimators, answers, alignment, schedule, map, spectra)


def generation_error(trainer, boundaries):
    found = trajectory(*trainer.model.streams["spectrum"].by_window(), boundaries)[0]
    return np.sqrt(np.mean((found - trajectory(MEAN, PRECISION, boundaries)[0]) ** 2))


def disturbed(truth):
    random = np.random.default_rng(1)
    return [b + np.pad(random.integers(-2, 3, len(b) - 2), 1) for b in truth]


def misplaced(trainer, truth):
    return np.mean(np.array(trainer.boundaries) != truth)


def test_training_finds_the_planted_model_and_states_and_its_objective_rises(drawn):
    observations, truth = drawn
    trainer = start(observations, disturbed(truth))
    before = generation_error(trainer, truth[0]), misplaced(trainer, truth)
    history = [trainer.iterate(steps) for steps in ("C", "BC", "BC", "BC", "BC")]
    assert np.diff(history).min() > -0.01 and history[-1] > history[0] + 0.05
    assert generation_error(trainer, truth[0]) < before[0] / 3 and misplaced(trainer, truth) < before[1] / 3


def test_with_the_true_states_it_finds_the_planted_precisions(drawn):
    """From wrong ones it stops at a local optimum, where the deltas' precision is anywhere from 14 to 31."""
    trainer = start(*drawn)
    for _ in range(3):
        trainer.iterate("C")
    found = trainer.model.streams["spectrum"].by_window()[1].mean(axis=(0, 2))
    np.testing.assert_allclose(found, [6, 30, 40], rtol=0.1)


def test_the_search_counts_each_stream_by_its_weight(drawn):
    observations, truth = drawn
    # The spectrum is made to say that every boundary is two frames later than the marker does.
    late = [features | {"spectrum": np.roll(features["spectrum"], 2, axis=0)} for features in observations]
    errors = []
    for weights in ((1, 1e-3), (1e-3, 1), (1e-5, 1e-2)):
        trainer = start(observations, truth, weights=weights)
        trainer.iterate("C")
        trainer.alignment = replace(trainer.alignment, observations=late)
        trainer.iterate("B")
        errors.append(np.median((np.array(trainer.boundaries) - truth)[:, 1:-1]))
    assert errors == [2, 0, 0]


@pytest.mark.parametrize("update", ["all", "window_scales"])
def test_variances_keep_to_the_floor(drawn, update):
    free, floored = (start(*drawn, replace(SCHEDULE, update=update), floor=floor) for floor in (1e-4, 0.7))
    for trainer in (free, floored):
        trainer.iterate("C")
    ratios = [
        t.model.streams["spectrum"].gaussians.variance / floored.estimators["spectrum"].floor for t in (free, floored)
    ]
    assert ratios[0].min() < 0.9 and ratios[1].min() == pytest.approx(1)


def test_the_control_finds_planted_scales_and_changes_nothing_else(drawn):
    trainer = start(*drawn, replace(SCHEDULE, update="window_scales"))
    tied, wrong = trainer.model.streams["spectrum"], PRECISION * np.array([5, 2, 0.5])[:, None]
    gaussians = replace(tied.gaussians, mean=MEAN.reshape(STATES, -1), variance=1 / wrong.reshape(STATES, -1))
    trainer.model = replace(trainer.model, streams={"spectrum": replace(tied, gaussians=gaussians)})
    trainer.iterate("C")
    mean, precision = trainer.model.streams["spectrum"].by_window()
    np.testing.assert_allclose(precision, PRECISION, rtol=0.1)
    np.testing.assert_array_equal(mean, MEAN)


def test_the_waveform_model_sees_through_the_noise_of_analysis(drawn):
    """Cepstra fitted to a short periodogram jump about. Only a model that knows this finds the true precisions."""
    random, (observations, truth), bins = np.random.default_rng(2), drawn, 17
    spectra, noisy = [], []
    for features in observations:
        power = np.exp(2 * log_amplitude(features["spectrum"], 0.0, bins))
        power = power * random.exponential(size=power.shape)
        spectra.append(Spectra(np.log(power), 0.0, 2 * (bins - 1)))
        noisy.append(features | {"spectrum": fit_mel_cepstra(power, order=SIZE - 1, alpha=0.0)})
    errors = {}
    for steps in ("C", "AC"):
        trainer = start(noisy, truth, spectra=spectra.__getitem__)
        for _ in range(12 if "A" in steps else 1):
            trainer.iterate(steps)
        errors[steps] = abs(np.log(trainer.model.streams["spectrum"].by_window()[1][:, 2].mean() / 40))
    assert errors["AC"] < errors["C"] / 2


def test_on_speech_each_criterion_raises_the_held_out_likelihood(train):
    settings = {"evaluate.waveform_likelihood": True, "waveform.iterations": 2, "trajectory.iterations": 2}
    hmm, trajectory_model, waveform = (train(*c, settings=settings) for c in ((), ("trajectory",), ("waveform",)))
    plain, better, best = map(metrics_of, (hmm, trajectory_model, waveform))
    assert plain["waveform_loglik_test"] + 1 < better["waveform_loglik_test"] < best["waveform_loglik_test"]
    assert better["mcd_db"] < plain["mcd_db"] and best["mcd_db"] < plain["mcd_db"]
