"""Our envelope against WORLD's own."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from hts_py.dsp import world
from hts_py.dsp.envelope import envelope_cepstra
from hts_py.dsp.framing import Grid
from hts_py.dsp.mel_cepstrum import PERIODOGRAM_FLOOR
from hts_py.dsp.warping import cepstral_projection

ORDER = 49


def distortion(samples, f0, grid):
    """From the mel-cepstra of WORLD's envelope, in dB for each frame, with the gain counted."""
    power = world.envelope(samples, f0, grid)
    theirs = np.log(power + PERIODOGRAM_FLOOR) @ cepstral_projection(ORDER + 1, power.shape[1], grid.alpha) / 2
    ours = envelope_cepstra(samples, f0, grid, ORDER)
    assert ours.shape == theirs.shape
    return 10 / np.log(10) * np.sqrt(2) * np.linalg.norm(ours - theirs, axis=1)


def voice(f0, grid, random):
    """Pulses and a little noise through a formant, over an offset."""
    cycles = np.cumsum(np.repeat(f0, grid.shift)) / grid.sample_rate
    source = 3000 * np.diff(np.floor(cycles), prepend=0) + random.normal(0, 10, len(cycles))
    return 500 + lfilter([1], [1, -1.9 * np.cos(2 * np.pi * 600 / grid.sample_rate), 0.95**2], source)


@pytest.mark.parametrize(
    ("rate", "alpha", "tolerance"),
    [(8000, 0.31, 0.002), (11025, 0.36, 0.002), (16000, 0.42, 0.002), (22050, 0.52, 0.1), (48000, 0.7, 0.1)],
)
def test_it_agrees_from_a_low_voice_to_a_high_one(random, rate, alpha, tolerance):
    grid, f0 = Grid(rate, round(rate / 200), alpha), np.geomspace(60, 800, 300)
    errors = distortion(voice(f0, grid, random), f0, grid)
    assert errors.mean() < tolerance and errors.max() < 10 * tolerance


@given(st.integers(0, 500), st.integers(0, 99), st.sampled_from([80, 81]))
def test_it_agrees_on_short_takes_with_any_pitch(length, seed, shift):
    random, grid = np.random.default_rng(seed), Grid(16000, shift, 0.42)
    f0 = random.choice([0, 30, 47, 48, 111.1, 250, 900], grid.count(length))
    assert (distortion(random.normal(0, 1000, length), f0, grid) < 0.02).all()


def test_digital_silence_is_flat_at_the_floor_right_up_to_loud_sound(random):
    grid, f0 = Grid(16000, 80, 0.42), np.full(90, 150.0)
    samples = np.pad(10 * voice(f0[:30], grid, random), 2400)
    silent = envelope_cepstra(samples, f0, grid, ORDER)[:27]
    np.testing.assert_allclose(silent[:, 0], np.log(PERIODOGRAM_FLOOR) / 2, atol=1e-4)
    assert np.abs(silent[:, 1:]).max() < 1e-4 and distortion(samples, f0, grid).max() < 0.1


def test_a_long_take_needs_little_more_memory_than_its_samples(random):
    grid = Grid(48000, 240, 0.7)
    samples = random.normal(0, 1000, 40 * 48000)
    envelope_cepstra(samples[:240], np.zeros(1), grid, ORDER)
    tracemalloc.start()
    envelope_cepstra(samples, np.full(grid.count(len(samples)), 80.0), grid, ORDER)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * samples.nbytes
