import numpy as np
import pytest
import soundfile
from helpers import resonate

from hts_py.dsp import steady_pitch as module
from hts_py.dsp.framing import Grid
from hts_py.dsp.pitch import track_pitch
from hts_py.dsp.steady_pitch import for_tracking, steady_pitch
from hts_py.excitation._pulses import pulse_train

GRID, RANGE = Grid(16000, 80, 0.42), (120.0, 320.0)


def vowel(f0):
    samples = 1000 * resonate(pulse_train(f0, GRID), [(600, 90), (1300, 110)])
    return samples - samples.mean()


def test_creak_is_voiced_at_the_pitch_around_it():
    truth = np.repeat([0, 190, 80, 170, 0.0], [20, 60, 30, 60, 20])
    samples = vowel(truth)
    plain, steady = (
        track_pitch(samples, sample_rate=16000, shift=80, f0_range=RANGE),
        steady_pitch(samples, GRID, RANGE),
    )
    assert not plain[86:104].any() and (steady[86:104] > 165).all() and (steady[86:104] < 195).all()
    np.testing.assert_allclose(steady[[40, 150]], [190, 170], rtol=0.003)
    assert not steady[:10].any()


def test_spikes_go_and_a_real_glide_stays(monkeypatch):
    truth = np.geomspace(150, 280, 80)
    spiky = truth * np.where(np.isin(np.arange(80), [30, 31, 50]), 1.4, 1)
    monkeypatch.setattr(module, "track_pitch", lambda *_, **__: spiky)
    np.testing.assert_allclose(steady_pitch(vowel(truth), GRID, RANGE)[5:-5], truth[5:-5], rtol=0.02)


@pytest.mark.parametrize("rate", [22050, 24000, 44100, 48000])
def test_at_a_high_rate_the_frames_stay_in_step_to_the_end(rate):
    """At 22.05 and 44.1 kHz a frame is no whole number of samples at 16 kHz."""
    grid = Grid(rate, round(rate / 200), 0.5)
    truth = 200 + 40 * np.sin(np.arange(3000) / 12)
    phase = 2 * np.pi * np.cumsum(np.repeat(truth, grid.shift)) / rate
    samples = 3000 * sum(np.cos(k * phase) / k for k in range(1, 9))[:-7]
    assert 16000 <= for_tracking(samples, grid)[1].sample_rate < 16200
    found = steady_pitch(samples, grid, RANGE)
    assert len(found) == len(truth)
    np.testing.assert_allclose(found[10:-10], truth[10:-10], rtol=0.008)  # a slip of one frame would be 0.017


def test_real_speech_is_voiced_as_much_as_at_its_own_rate(corpora, monkeypatch):
    takes = [32768 * soundfile.read(path)[0] for path in sorted((corpora / "de_kerstin/wavs").iterdir())[40:48]]

    def voiced():
        return np.concatenate([steady_pitch(take, Grid(48000, 240, 0.55), (98.0, 320.0)) > 0 for take in takes])

    quick = voiced()
    monkeypatch.setattr(module, "_TRACKING_RATE", 48000)
    full = voiced()
    assert abs(quick.mean() - full.mean()) < 0.008 and np.mean(quick != full) < 0.03


@pytest.mark.parametrize("length", [0, 1, 239, 240, 241, 5000])
def test_a_short_take_at_a_high_rate_has_a_value_for_each_frame(length):
    grid = Grid(48000, 240, 0.55)
    assert len(steady_pitch(np.random.default_rng(0).normal(0, 300, length), grid, RANGE)) == grid.count(length)


@pytest.mark.parametrize("samples", [np.zeros(4000), np.ones(3), np.random.default_rng(0).normal(0, 300, 4000)])
def test_what_has_no_pitch_gets_none(samples):
    assert not steady_pitch(samples, GRID, RANGE).any()
