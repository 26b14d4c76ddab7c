import csv

import numpy as np
import pytest
import soundfile
from helpers import invoke, median_f0, resonate

from hts_py import InputError
from hts_py.experiments import formant_paper
from hts_py.formant.accuracy import BANDWIDTHS, VOWELS, Trial
from hts_py.formant.cascade import cascade
from hts_py.formant.glottal import SHAPES, glottal_source
from hts_py.formant.synthesis import Sound
from hts_py.formant.tracks import track_formants


def write_vowel(path, vowel, f0=115):
    samples = resonate(glottal_source("lf", f0, 4000, 16000), zip(VOWELS[vowel], BANDWIDTHS, strict=True))
    soundfile.write(path, 0.5 * samples / np.abs(samples).max(), 16000, "FLOAT")
    return path


def formants_of(path, method="lp"):
    return np.nanmedian(track_formants(soundfile.read(path)[0] * 32768, method).frequencies[:, :3], axis=0)


@pytest.mark.parametrize("shape", SHAPES)
def test_splitting_beats_lp_on_frequency_and_bandwidth(shape):
    def rms(method):
        errors = [Trial(vowel, f0, method, shape).errors() for vowel in VOWELS for f0 in (112, 178)]
        return np.sqrt(np.mean(np.square(errors), axis=(0, 2)))

    assert (rms("arhmm") < rms("lp")).all()
    assert abs(SHAPES[shape](np.arange(10000) / 10000).mean()) < 1e-3, "the glottis closes again"


@pytest.mark.parametrize("method", ["arhmm", "arhmm-fixed"])
def test_command_writes_tracks_and_a_plot(tmp_path, method):
    paths = [write_vowel(tmp_path / "a.wav", "a"), tmp_path / "a.csv", tmp_path / "a.png"]
    invoke("formants", paths[0], "-o", paths[1], "--plot", paths[2], "--method", method, "--nj", 1)
    header, *rows = csv.reader(paths[1].read_text().splitlines())
    assert ",".join(header) == "time,f1,f2,f3,f4,f5,f6,b1,b2,b3,b4,b5,b6"
    middle = np.median(np.array(rows[4:-4], float), axis=0)
    np.testing.assert_allclose(middle[1:7], VOWELS["a"], rtol=0.01)
    np.testing.assert_allclose(middle[7:], BANDWIDTHS, rtol=0.15)
    assert paths[2].read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "samples", [np.zeros(4000), np.random.default_rng(0).normal(0, 0.1, 4000), np.sin(np.arange(300) / 9)]
)
def test_silence_noise_and_short_files_give_empty_rows(tmp_path, samples):
    soundfile.write(tmp_path / "x.wav", samples, 16000)
    invoke("formants", tmp_path / "x.wav", "-o", tmp_path / "x.csv", "--nj", 1)
    rows = (tmp_path / "x.csv").read_text().splitlines()[1:]
    assert rows and all(row.endswith("," * 12) for row in rows)


def test_inverse_filtering_then_synthesis_gives_back_the_input(speech):
    sound = Sound(speech[:12000], track_formants(speech[:12000], "arhmm"))
    assert np.std(sound.source - sound.samples) > 0.3 * sound.samples.std()
    np.testing.assert_allclose(cascade(sound.source, sound.tracks), sound.samples, atol=1e-3)
    np.testing.assert_allclose(sound.resynthesize(), sound.samples, atol=0.1)


def test_editing_formants_pitch_and_filter(tmp_path):
    a, e, out = write_vowel(tmp_path / "a.wav", "a"), write_vowel(tmp_path / "e.wav", "e", 140), tmp_path / "out.wav"
    invoke("formant-synth", "edit", e, "-o", out, "--shift", "1.2,0.8", "--pitch", -3, "--nj", 1)
    np.testing.assert_allclose(formants_of(out), np.multiply(VOWELS["e"][:3], [1.2, 0.8, 1]), rtol=0.06)
    assert median_f0(soundfile.read(out)[0]) == pytest.approx(140 * 2 ** (-3 / 12), rel=0.02)
    invoke("formant-synth", "edit", a, "-o", out, "--filter-from", e, "--nj", 1)
    np.testing.assert_allclose(formants_of(out), VOWELS["e"][:3], rtol=0.06)
    assert median_f0(soundfile.read(out)[0]) == pytest.approx(115, rel=0.02)


def test_speaking_and_swapping_units_of_a_real_corpus(corpora, tmp_path, monkeypatch):
    monkeypatch.setattr(formant_paper, "_TOKENS", 2)
    slt, out = corpora / "cmu_us_slt_arctic", tmp_path / "out.wav"
    invoke("formant-synth", "speak", "s iy s ow", "--corpus", slt, "-o", out)
    samples = soundfile.read(out)[0]
    assert 0.25 < len(samples) / 16000 < 0.8 and 150 < median_f0(samples) < 230
    with pytest.raises(InputError, match="no phone 'iyy'"):
        invoke("formant-synth", "speak", "iyy", "--corpus", slt, "-o", out)
    invoke("formant-synth", "swap", "--corpus", slt, "--vowels", "aa iy", "-o", tmp_path, "--nj", 1)
    rows = list(csv.DictReader((tmp_path / "check.csv").read_text().splitlines()))
    assert len(rows) == 2 * 8 and all(row["nearest_vowel"] == row["filter"] for row in rows)
    assert (tmp_path / "arhmm/aa_iy.wav").read_bytes() != (tmp_path / "token2/arhmm/aa_iy.wav").read_bytes()


def test_formants_shifted_past_the_band_do_not_whistle(tmp_path):
    invoke(
        "formant-synth",
        "edit",
        write_vowel(tmp_path / "a.wav", "a"),
        "-o",
        tmp_path / "o.wav",
        "--shift",
        1.6,
        "--nj",
        1,
    )
    power = np.abs(np.fft.rfft(soundfile.read(tmp_path / "o.wav")[0])) ** 2
    assert power[-len(power) // 16 :].sum() < 0.02 * power.sum()


def test_a_long_recording_goes_to_workers_and_gets_the_same_tracks(tmp_path, monkeypatch):
    vowel = write_vowel(tmp_path / "a.wav", "a")
    soundfile.write(vowel, np.tile(soundfile.read(vowel)[0], 8), 16000)
    invoke("formants", vowel, "-o", tmp_path / "short.csv", "--nj", 2)
    monkeypatch.setattr("hts_py.cli.formants._WORTH_WORKERS", 1)
    invoke("formants", vowel, "-o", tmp_path / "long.csv", "--nj", 2)
    assert (tmp_path / "long.csv").read_text() == (tmp_path / "short.csv").read_text()
