from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import invoke, median_f0
from scipy.signal import welch

from hts_py.config import shipped
from hts_py.config.layering import load_config
from hts_py.corpus.audio import Recording, resample
from hts_py.dsp.framing import Grid
from hts_py.excitation import source_class, source_names
from hts_py.excitation._pulses import pulse_train
from hts_py.excitation.base import Frames
from hts_py.experiments.copying import vocoder_for

GRID = Grid(16000, 80, 0.42)


def steady(f0=173.0, **features):
    return Frames(GRID, np.full(400, f0), np.zeros((400, 35)), {k: np.tile(v, (400, 1)) for k, v in features.items()})


def harmonicity(signal, low, high, f0=173.0):
    frequencies, power = welch(signal, 16000, nperseg=2048)
    band, near = (frequencies > low) & (frequencies < high), np.abs((frequencies + f0 / 2) % f0 - f0 / 2) < 20
    return power[band & near].sum() / power[band].sum()


def test_pulses_have_unit_power_and_clean_harmonics():
    pulses = pulse_train(steady().f0, GRID)
    assert pulses.var() == pytest.approx(1, rel=0.05)
    assert harmonicity(pulses, 6000, 7000) > 0.99


@pytest.mark.parametrize("name", ["two_band", "aperiodic", "ilpr"])
def test_mixed_sources_are_harmonic_below_and_noisy_above(name, random):
    source = source_class(name)()
    features = {"aperiodicity": [-6, -6, -6, 0, 0], "residual": np.zeros(20), "strength": [0.0]}
    features |= {key: value[0] for key, value in source_class("two_band")().analyse(None, steady()).items()}
    excitation = source.excite(steady(**features), {}, random)
    assert excitation.var() == pytest.approx(1, rel=0.15)
    assert harmonicity(excitation, 200, 2500) > 0.95 > 0.35 > harmonicity(excitation, 5500, 7500)


@pytest.mark.parametrize("rate", [8000, 16000, 48000])
@pytest.mark.parametrize("name", source_names())
def test_copy_synthesis_keeps_level_and_pitch_and_survives_silence(name, rate, speech, tmp_path, random):
    samples = resample(speech[3000:19000], 16000, rate)
    soundfile.write(tmp_path / "in.wav", samples / 32768, rate)
    config = load_config(None, [name] if name in shipped.systems() else [], [("excitation.model", name)])
    vocoder = vocoder_for(config, [Recording(str(tmp_path / "in.wav"))])
    copy = vocoder.copy(samples) * 32768
    assert len(copy) == len(samples)
    assert abs(20 * np.log10(copy.std() / samples.std())) < 4.5
    assert median_f0(copy, rate) == pytest.approx(median_f0(samples, rate), rel=0.03)
    for odd in (np.zeros(rate // 4), random.normal(0, 500, rate // 4), np.ones(3)):
        assert np.abs(vocoder.copy(odd)).max() < 0.5


@pytest.mark.parametrize("level", [0, 0.05])
def test_closed_loop_trains_on_audio_with_no_voicing(level, tmp_path, random):
    soundfile.write(tmp_path / "in.wav", random.normal(0, level, 8000), 16000)
    invoke("vocode", tmp_path / "in.wav", "-o", tmp_path / "out.wav", "--conf", "closed_loop")
    assert soundfile.read(tmp_path / "out.wav")[0].std() == pytest.approx(level, abs=0.01)


def test_aperiodicity_follows_the_noise_in_the_recording(random):
    source, pulses = source_class("aperiodic")(), pulse_train(steady().f0, GRID)
    found = []
    for level in (0.03, 1.0):
        features = source.analyse(1000 * (pulses + random.normal(0, level, len(pulses))), steady())
        found.append(harmonicity(source.excite(replace(steady(), features=features), {}, random), 2500, 3500))
    assert found[0] > 0.99 and found[1] < 0.92
