from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter, welch

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid
from hts_py.excitation._closed_loop_training import (
    Filters,
    Loop,
    LoopSchedule,
    Pulses,
    mean_spectra,
    normal_equations,
    toeplitz_rows,
)
from hts_py.excitation.base import HISTORY, Frames, Material
from hts_py.excitation.closed_loop import ClosedLoop, _back_off, _speakers_spikes
from hts_py.voice.vocoder import Vocoder


def pulses_at(utterance, frame_states, shift, positions, amplitudes):
    return Pulses(
        utterance, frame_states, positions, np.float32(amplitudes), positions // shift, np.ones(len(positions))
    )


def dense_system(pulses, inverse, length, shift, taps):
    whitening = sum(np.diag(inverse[pulses.frame_states.repeat(shift)[k:], k], -k) for k in range(inverse.shape[1]))
    trains = np.zeros((len(inverse), length + taps, taps))
    for position, amplitude, state in zip(pulses.positions, pulses.amplitudes, pulses.states, strict=True):
        trains[state, position : position + taps] += amplitude * np.eye(taps)
    return whitening, trains[:, taps // 2 :][:, :length]


def test_normal_equations_equal_a_dense_construction(random):
    shift, taps = 20, 7
    filters = Filters(np.float32(random.normal(size=(2, taps))), np.float32(random.normal(size=(2, 4))))
    residual = np.float32(random.normal(size=(6, shift)))
    states = np.array([0, 0, 1, 1, 0, 0])

    def both(positions):
        pulses = pulses_at(0, states, shift, np.array(positions), random.uniform(1, 2, len(positions)))
        whitening, trains = dense_system(pulses, filters.inverse, residual.size, shift, taps)
        error = whitening @ (residual.ravel() - np.einsum("snk,sk->n", trains, filters.voiced))
        return normal_equations([{"residual": residual}], filters, [pulses]), whitening @ trains, error

    (gradient, _), whitened, error = both([1, 12, 38, 41, 60, 79, 85, 118])
    np.testing.assert_allclose(gradient, error @ whitened, rtol=1e-4, atol=1e-3)
    # The Toeplitz form is exact when no response crosses into another segment.
    (_, correlation), whitened, _ = both([8, 13, 22, 50, 54, 61, 90, 97])
    for row, matrix in zip(toeplitz_rows(correlation, filters.inverse, taps), whitened, strict=True):
        np.testing.assert_allclose(toeplitz(row), matrix.T @ matrix, rtol=1e-4, atol=1e-3)


def test_recovers_known_filters_and_pulses(random):
    shift, frames, lags = 80, 120, np.arange(-16, 17)
    voiced = np.array([np.exp(-np.abs(lags) / 2), np.exp(-np.abs(lags) / 5) * np.cos(lags)]) * 8
    poles, states = np.array([0.6, -0.5]), np.arange(frames) // 30 % 2
    residuals, start, truth = [], [], []
    for utterance in range(12):
        positions = np.cumsum(random.integers(70, 110, 85))
        true = pulses_at(utterance, states, shift, positions, random.uniform(0.7, 1.3, 85))
        white = random.normal(0, 0.5, frames * shift)
        noise = np.choose(states.repeat(shift), [lfilter([1], [1, -pole], white) for pole in poles])
        residuals.append({"residual": np.float32(true.through(voiced, len(white)) + noise).reshape(frames, shift)})
        moved = positions + random.choice([-1, 0, 0, 0, 1], 85)
        start.append(Pulses(**vars(true) | {"positions": moved, "amplitudes": np.ones(85, np.float32)}))
        truth.append(true)
    loop = Loop(residuals, start[:10], start[10:], 2, LoopSchedule(32, 8, 12, 1e-7, 3, False), map)
    filters = loop.run()

    np.testing.assert_allclose(filters.voiced, voiced, atol=0.2, rtol=0.05)
    np.testing.assert_allclose(-filters.inverse[:, 1] / filters.inverse[:, 0], poles, atol=0.07)
    np.testing.assert_allclose(1 / filters.inverse[:, 0], 0.5, rtol=0.07)
    for found, true in zip([*loop.training, *loop.held_out], truth, strict=True):
        assert np.mean(found.positions == true.positions) > 0.97
        assert np.corrcoef(found.amplitudes, true.amplitudes)[0, 1] > 0.9
    assert all(after > before for before, after in zip(loop.history[0], loop.history[-1], strict=True))
    assert len(loop.history) < 13, "the stopping rule ended the loop"


@pytest.mark.parametrize(("by_segment", "power"), [(False, (90 + 10 * 9) / 100), (True, (1 + 9) / 2)])
def test_the_two_autocorrelation_methods_weigh_segments_differently(by_segment, power):
    states, level = np.repeat([0, 1, 0], [90, 5, 10]), np.repeat([1, 2, 3], [90, 5, 10])
    silent = pulses_at(0, states, 40, np.zeros(0, int), [])
    filters = Filters(np.zeros((2, 3), np.float32), np.zeros((2, 5), np.float32))
    total, weights = mean_spectra(
        [{"residual": np.float32(level[:, None] * np.ones(40))}], filters, by_segment, [silent]
    )
    assert np.fft.irfft(total[0] / weights[0])[0] == pytest.approx(power, rel=1e-4)


def test_states_short_of_data_back_off_within_their_voicing():
    assert _back_off(np.array([0, 0, 500, 60, 10, 70, 300, 400]), 100).tolist() == [2, 1, 2, 1, 2, 1, 6, 7]


GRID, LAGS = Grid(16000, 80, 0.42), np.arange(-8, 9)
SHAPE = np.exp(-np.abs(LAGS) / 2) * (1 + 0.8 * np.sign(LAGS))  # lopsided, so that a plain pulse is unlike it


def planted(random, sign=1, noise=0.3):
    """An example whose envelope is flat, so that it is its own residual: SHAPE every 100 samples, in noise."""
    pulses = np.zeros(16000)
    pulses[50::100] = 10
    samples = sign * (np.convolve(pulses, SHAPE, "same") + random.normal(0, noise, len(pulses)))
    return lambda: (samples, Frames(GRID, np.full(200, 160.0), np.zeros((200, 13)), {}))


@pytest.mark.parametrize("high_pass", [0, 2000])
def test_synthesis_has_the_planted_pulse_shape_and_noise(high_pass, random):
    source = ClosedLoop(voiced_order=32, unvoiced_order=8, noise_high_pass_hz=high_pass)
    learned = source.train(Material([planted(random, sign=-1) for _ in range(4)]))
    periods = source.excite(planted(random)()[1], learned, random)[950:-1050].reshape(-1, 100)
    mean = periods.mean(axis=0)
    likeness = np.correlate(mean, SHAPE).max() / np.linalg.norm(mean) / np.linalg.norm(SHAPE)
    assert likeness > (0.8 if high_pass else 0.99) and learned[HISTORY][-1][0] >= learned[HISTORY][0][0] - 1e-3
    frequencies, power = welch((periods - mean).ravel(), 16000, scaling="density")
    low, high = (np.sqrt(8000 * power[(frequencies > a) & (frequencies < a + 1000)].mean()) for a in (300, 5000))
    assert high == pytest.approx(0.3, rel=0.1) and low == pytest.approx(0 if high_pass else 0.3, abs=0.04)


def test_pulses_do_not_ring_before_and_after_a_voiced_run(speech):
    vocoder = Vocoder(Analysis(GRID, 400, 34, (125.0, 320.0), envelope="continuous"))
    example = vocoder.whole_frames(speech), vocoder.frames(vocoder.analyse(speech))
    source = ClosedLoop(iterations=1, marks="phase", min_frames=20)
    learned = source.train(Material([lambda: example]))
    frames = Frames(GRID, np.repeat([0.0, 180.0, 0.0], [10, 4, 10]), np.zeros((24, 13)), {})
    frames = replace(frames, features=source.survey(frames, learned))
    pulses = source.mix(frames, learned, noise=np.zeros(24 * GRID.shift)).reshape(24, -1)
    energy = np.square(pulses).sum(axis=1)
    assert (energy[:7].sum() + energy[17:].sum()) / energy.sum() < 0.003


def test_polarity_belongs_to_the_speaker(random):
    examples = [planted(random, sign) for sign in (1, 1, -1, 1, -1, -1)]
    found = _speakers_spikes(Material(examples[:5], examples[5:], speakers="aaaaba"))
    assert [spikes.sign for spikes in found] == [1, 1, 1, 1, -1, 1]


def test_the_likelier_kind_of_marks_is_chosen(random):
    for noise in (0.3, 5.0):
        material = Material([planted(random, noise=noise) for _ in range(3)])
        found = {
            marks: ClosedLoop(voiced_order=32, unvoiced_order=8, marks=marks).train(material)[HISTORY][-1][0]
            for marks in ("auto", "peaks", "phase")
        }
        assert found["auto"] == max(found["peaks"], found["phase"]) and found["peaks"] != found["phase"]


def test_the_filters_do_not_learn_to_undo_the_notch(speech):
    def low_gain(analysis):
        vocoder = Vocoder(analysis)
        example = vocoder.whole_frames(speech), vocoder.frames(vocoder.analyse(speech))
        learned = ClosedLoop(iterations=1, marks="peaks", min_frames=20).train(Material([lambda: example]))
        return -20 * np.log10(np.abs(np.fft.rfft(learned["inverse"][learned["table"][0]], 1024)[:3])).mean()

    # A low bottom of the range leaves hardly any notch.
    deep, shallow = (low_gain(Analysis(GRID, 400, 34, (low, 320.0), envelope="continuous")) for low in (125.0, 50.0))
    assert deep == pytest.approx(shallow, abs=3)
