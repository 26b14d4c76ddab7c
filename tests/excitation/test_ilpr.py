from dataclasses import replace

import numpy as np
import pytest
from helpers import resonate
from scipy.signal import lfilter, welch

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid
from hts_py.excitation._pulses import pitch_phase, pulse_train
from hts_py.excitation.base import Frames
from hts_py.excitation.ilpr import IntegratedResidual

GRID, SOURCE = Grid(16000, 80, 0.42), IntegratedResidual()
VOWEL = [(600, 80), (1300, 100), (2500, 140), (3500, 200)]


def frames_of(samples, f0):
    return Frames(GRID, f0, Analysis(GRID, 400, 34).spectrum(samples, f0), {})


def band_levels(signal, edges=(100, 700, 1500, 2500, 3600)):
    frequencies, power = welch(signal, 16000, nperseg=2048)
    return 10 * np.log10(np.add.reduceat(power, np.searchsorted(frequencies, edges))[:-1])


def tilt(signal):
    return np.diff(band_levels(signal)[[0, -1]])[0]


def vowel(f0, pole=0.9):
    return 300 * resonate(lfilter([1], [1, -pole], -pulse_train(f0, GRID)), VOWEL)


def test_the_pulses_take_on_a_glottal_tilt_that_the_envelope_lacks(random):
    f0 = np.full(300, 125.0)
    plain, steeper = vowel(f0, pole=0), vowel(f0, pole=0.9)
    frames, source = frames_of(plain, f0), replace(SOURCE, level_by_band=False)
    tilts = [
        tilt(source.excite(replace(frames, features=source.analyse(x, frames)), {}, random)) for x in (plain, steeper)
    ]
    assert abs(tilts[0] - tilt(pulse_train(f0, GRID))) < 1.5 and tilts[1] < tilts[0] - 1.5


def test_jitter_adds_no_false_tilt(random):
    """Jitter smears the upper harmonics, so one bin holds less of them."""
    f0 = np.full(400, 110.0)
    samples = vowel(f0 * random.normal(1, 0.03, len(f0)))
    frames, errors = frames_of(samples, f0), {}
    for harmonics in ("band", "peak"):
        source = replace(SOURCE, harmonics=harmonics, level_by_band=False)
        excitation = source.excite(replace(frames, features=source.analyse(samples, frames)), {}, random)
        errors[harmonics] = abs(tilt(excitation) - tilt(pulse_train(f0, GRID)))
    assert errors["band"] < 1 and errors["peak"] > 2


def test_the_strength_of_excitation_is_found_and_scales_the_noise(random):
    f0, louder = np.full(400, 125.0), np.repeat([1.0, 3.0], 16000)
    frames = frames_of(vowel(f0), f0)
    features = SOURCE.analyse(vowel(f0) * louder, frames)
    assert np.diff(features["strength"][[100, 300], 0])[0] == pytest.approx(np.log(3), abs=0.05)
    excitation = SOURCE.excite(Frames(GRID, f0, np.zeros((400, 35)), features), {}, random)
    weak, strong = (band_levels(half, (5000, 7500))[0] for half in np.split(excitation, 2))
    assert strong - weak == pytest.approx(20 * np.log10(3), abs=1)
    flat = band_levels(random.standard_normal(32000), (5000, 7500))
    assert band_levels(excitation, (5000, 7500)) == pytest.approx(flat, abs=0.5), "the band keeps its level"


def test_noise_comes_in_bursts_at_the_epochs(random):
    f0 = np.full(400, 125.0)
    frames = Frames(GRID, f0, np.zeros((400, 35)), {"residual": np.zeros((400, 20)), "strength": np.zeros((400, 1))})
    noise = np.subtract(*(SOURCE.excite(frames, {}, random) for _ in range(2)))
    phase = pitch_phase(frames)[0] % 1
    assert noise[phase < 0.05].std() > 2 * noise[np.abs(phase - 0.5) < 0.1].std()
