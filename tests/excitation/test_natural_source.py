from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import command, invoke, say
from scipy.signal import fftconvolve, welch

from hts_py.config.layering import load_config
from hts_py.dsp.band_noise import noise_shares
from hts_py.dsp.filters import filter_and_add, spectral_filter_size
from hts_py.dsp.framing import Grid
from hts_py.dsp.mlsa import mlsa_filter
from hts_py.excitation._pulses import pulse_train
from hts_py.excitation.base import Frames
from hts_py.excitation.natural_source import NaturalSource
from hts_py.voice.loading import load_trained_voice

GRIDS = [Grid(16000, 80, 0.42), Grid(22050, 110, 0.45), Grid(48000, 240, 0.55)]
GRID, SOURCE = GRIDS[0], NaturalSource()


def frames_of(f0, shares=1e-3, level=0.0, grid=GRID):
    f0, cepstra = np.asarray(f0, float), np.zeros((len(f0), 25))
    cepstra[:, 0] = level
    return Frames(grid, f0, cepstra, {"noise": np.log(np.broadcast_to(shares, (len(f0), 6)))})


def excite(frames, **settings):
    return NaturalSource(**settings).excite(frames, {}, np.random.default_rng(0))


def band_power(signal, low, high, rate=16000):
    frequencies, power = welch(signal, rate, nperseg=min(len(signal), rate // 8), detrend=False)
    return power[(frequencies >= low) & (frequencies < high)].mean() * rate / 2


def test_filtering_in_the_frequency_domain_is_convolution(random):
    size, signals, taps = spectral_filter_size(8, 8), random.normal(size=(2, 9, 8)), random.normal(size=(2, 9, 17))
    responses = np.fft.rfft(np.roll(np.pad(taps, ((0, 0), (0, 0), (0, size - 17))), -8, axis=2))
    expected = np.zeros(9 * 8 + 16)
    for part, frame in np.ndindex(2, 9):
        expected[frame * 8 :][:24] += fftconvolve(signals[part, frame], taps[part, frame])
    np.testing.assert_allclose(
        filter_and_add(list(zip(signals, responses, strict=True)), size), expected[8:-8], atol=1e-4
    )


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: grid.sample_rate)
@pytest.mark.parametrize("hz", [83.0, 263.0])
def test_the_measure_finds_a_known_share_of_noise_though_f0_is_a_little_off(grid, hz, random):
    f0 = np.full(300, hz)
    pulses = pulse_train(f0, grid)
    for share in (0.05, 0.3, 0.7):
        signal = np.sqrt(1 - share) * pulses + np.sqrt(share) * random.standard_normal(len(pulses))
        found = noise_shares(signal, f0 * 1.015, grid, np.arange(10, 290)).mean(axis=0)
        np.testing.assert_allclose(found[1:5], share, rtol=0.15, atol=0.025)


def test_analysis_gives_back_the_noise_of_each_band_and_each_sound():
    shares = np.repeat([[0.01, 0.01, 0.01, 0.01, 0.6, 0.6], [0.01, 0.6, 0.6, 0.6, 0.6, 0.6]], 200, axis=0)
    frames = frames_of(np.full(400, 210.0), shares)
    frames.mel_cepstra[:, 1:3] = 1.5, -0.5
    speech = mlsa_filter(excite(frames, noise_exponent=1), frames.mel_cepstra, alpha=0.42, shift=80)
    vowel, fricative = np.exp(SOURCE.analyse(speech, frames)["noise"]).reshape(2, 200, 6).mean(axis=1)
    assert vowel[2] < 0.03 and 0.35 < vowel[4] < 0.7 and 0.45 < fricative[2] < 0.7


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: grid.sample_rate)
@pytest.mark.parametrize("hz", [0.0, 90.0, 250.0])
def test_the_spectrum_is_flat_however_pulses_and_noise_share_it(grid, hz):
    signal = excite(frames_of(np.full(600, hz), [0.01, 0.1, 0.4, 0.7, 0.9, 1], grid=grid))
    for low in (1125, 2625, 4125, grid.sample_rate / 2 - 1700):
        assert band_power(signal, low, low + 1500, grid.sample_rate) == pytest.approx(1, rel=0.2)


def test_unvoiced_noise_has_no_rumble_and_no_swells():
    hiss, plain = (excite(frames_of(np.zeros(600)), rumble_hz=hz) for hz in (300, 0))
    assert band_power(hiss, 0, 100) < 0.02 < 0.8 < band_power(plain, 0, 100)
    assert (plain.reshape(-1, 40) ** 2).mean(axis=1).std() < 0.6 * np.sqrt(2 / 40)  # which is white noise's


def test_a_pulse_opens_slowly_and_shuts_at_once():
    frames = frames_of(np.full(40, 100.0), 1e-9)
    glottal, plain = (excite(frames, glottal_hz=hz)[1520:1680] for hz in (150, 0))
    assert glottal[55:77].sum() < -np.sqrt(160) and abs(glottal[84:].sum()) < 0.05 * np.sqrt(160)
    assert abs(plain[55:77].sum()) < 0.1 * np.sqrt(160)


def test_breath_comes_in_puffs_in_a_low_voice():
    def contrast(hz):
        power = (np.diff(excite(frames_of(np.full(601, hz), 1.0)), 2)[:48000].reshape(-1, round(16000 / hz)) ** 2).mean(
            0
        )
        return power[:10].mean() / power[len(power) // 2 - 5 :][:10].mean()

    assert contrast(100) > 30 and contrast(250) < 3


def test_voicing_dies_away_in_its_lowest_harmonics():
    frames = frames_of(np.repeat([200.0, 0.0], 20))
    with_tail, without = (excite(frames, voicing_tail_ms=ms, rumble_hz=1000) for ms in (40, 0))
    tone = np.exp(2j * np.pi * 200 / 16000 * np.arange(320))
    assert with_tail[1760:2080] @ tone == pytest.approx(with_tail[800:1120] @ tone, rel=0.2)
    assert abs(without[1760:2080] @ tone) < 0.1 * abs(without[800:1120] @ tone)


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: grid.sample_rate)
def test_a_closure_stays_quiet_until_its_release(grid):
    level = np.concatenate([np.zeros(20), [1, 2.5], np.full(20, 3.5)])

    def heard(f0=0.0, level=level, **settings):
        frames = frames_of(np.full(42, f0), level=level, grid=grid)
        return mlsa_filter(excite(frames, **settings), frames.mel_cepstra, alpha=grid.alpha, shift=grid.shift)

    leak, sharp, smeared = slice(21 * grid.shift, int(22.4 * grid.shift)), heard(), heard(bursts=False)
    assert sharp[leak].std() < 1.3 and smeared[leak].std() > 10
    assert abs(np.abs(sharp).argmax() - 22.5 * grid.shift) <= 1
    # A vowel that grows louder, and a fricative that fades in, are no bursts.
    for other in ({"f0": 200.0}, {"level": np.linspace(0, 3.5, 42)}):
        np.testing.assert_allclose(heard(**other), heard(**other, bursts=False), atol=1e-4)


@pytest.mark.parametrize("grid", [*GRIDS, Grid(8000, 80, 0.31), Grid(16000, 32, 0.42)], ids=str)
def test_blocks_join_to_the_whole(grid, random):
    f0 = np.repeat(random.choice([0, 0, 80, 240], 30), 4)
    frames = frames_of(f0, random.uniform(0.01, 1, (120, 6)), np.repeat(random.normal(0, 2, 20), 6), grid)
    blocks = SOURCE.stream(frames, {}, np.random.default_rng(0), [1, 2, 9, 10, 47, 119, 120])
    np.testing.assert_allclose(np.concatenate(list(blocks)), excite(frames), atol=1e-4)


def test_an_export_cuts_off_lower_for_a_noisier_sound():
    means = np.log([[0.01, 0.01, 0.01, 0.01, 0.9, 1], [0.01, 0.9, 1, 1, 1, 1]])
    vowel, fricative = np.abs(np.fft.rfft(SOURCE.low_passes(means, {}, GRID), 16000))
    np.testing.assert_allclose(
        [vowel[[500, 3500, 6000]], fricative[[500, 3500, 6000]]], [[1, 1, 0], [1, 0, 0]], atol=0.02
    )


def test_vocode_needs_no_training(spoken, tmp_path):
    done = command("vocode", spoken / "s01.wav", "-o", tmp_path / "out.wav", "--conf", "natural_source")
    assert done.returncode == 0, done.stderr
    recorded, copied = (soundfile.read(path)[0] for path in (spoken / "s01.wav", tmp_path / "out.wav"))
    assert len(copied) == len(recorded) and copied.std() == pytest.approx(recorded.std(), rel=0.2)


def test_a_voice_learns_the_noise_of_each_sound_and_says_what_its_export_holds(train, tmp_path):
    folder = train("best", "natural_source")
    voice = load_trained_voice(folder)

    def noise_of(text, phone):
        labels = next(voice.read(text))
        timing = voice.timing(labels)
        phones = np.repeat(labels.phones, timing.spoken.sum(axis=1))
        return voice.tracks(labels, timing)["noise"][phones == phone, 1:3].mean()

    assert noise_of("Easy days.", "z") > noise_of("Father's car.", "aa") + 0.3
    plain = replace(voice, vocoder=replace(voice.vocoder, source=NaturalSource(bursts=False)))
    assert not np.allclose(say(voice, "Take two."), say(plain, "Take two."), atol=1e-3)
    assert (folder / "voice.htsvoice").exists()
    assert "in place of the natural source" in " ".join(invoke("export", folder, "-o", tmp_path / "v.htsvoice").split())


def test_recipe_own_takes_it_unless_another_source_is_named():
    chosen = [load_config("own", confs).excitation.model for confs in ([], ["two_band"], ["best"])]
    assert chosen == ["natural_source", "two_band", "two_band"]
