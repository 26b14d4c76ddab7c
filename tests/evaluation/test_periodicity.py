from dataclasses import replace

import numpy as np
import pytest
from helpers import resonate
from scipy.signal import butter, sosfiltfilt

from hts_py.evaluation.audio.periodicity import band_periodicity, periodicity_error
from hts_py.excitation.pulse_noise import PulseNoise
from hts_py.excitation.two_band import TwoBand


def vowel(f0, cutoff, seed):
    """A second of harmonics below `cutoff`, and noise of the same density above."""
    time = np.arange(16000) / 16000
    source = np.cos(2 * np.pi * np.outer(time, np.arange(f0, cutoff, f0))).sum(axis=1) * np.sqrt(4 * f0 / 16000)
    if cutoff < 8000:
        noise = np.random.default_rng(seed).standard_normal(16000)
        source += sosfiltfilt(butter(12, cutoff, "high", fs=16000, output="sos"), noise)
    return resonate(source, [(500, 90), (1500, 120), (2500, 200), (3500, 300), (4800, 400), (6500, 500)])


@pytest.mark.parametrize("f0", [83, 131, 247])
def test_a_planted_cutoff_is_found_at_any_pitch(f0):
    found = np.nanmedian(band_periodicity(vowel(f0, 4000, 0)), axis=0)
    assert found[:3].min() > 0.95 and found[3:].max() < 0.4


@pytest.mark.parametrize("f0", [90, 120, 210])
def test_the_error_follows_the_source_and_not_the_pitch(f0):
    reference = band_periodicity(vowel(120, 4000, 0))
    errors = {
        cut: periodicity_error(reference, band_periodicity(vowel(f0, cut, 1))).value for cut in (2000, 4000, 8000)
    }
    assert errors[4000] < 0.1 and min(errors[2000], errors[8000]) > 0.3
    assert periodicity_error(reference, band_periodicity(vowel(f0, 8000, 1)), bandwidth=4000).value < 0.03


def test_two_band_speech_prefers_the_two_band_source(builtin, speech):
    two_band, pulses = (replace(builtin.vocoder, source=source) for source in (TwoBand(), PulseNoise()))
    features = two_band.analyse(speech)
    reference = two_band.render(features, seed=1)
    plain = {name: track for name, track in features.items() if name not in TwoBand.streams}
    wanted = band_periodicity(reference)
    for pitch in (0, -4, 3):
        made = two_band.render(features, pitch=pitch), pulses.render(plain, pitch=pitch)
        right, wrong = (periodicity_error(wanted, band_periodicity(samples)).value for samples in made)
        assert right < wrong / 2


def test_silence_and_scraps_have_no_error():
    for samples in (np.zeros(3000), np.ones(5)):
        assert periodicity_error(*[band_periodicity(samples)] * 2).value is None
