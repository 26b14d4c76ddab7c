"""`hts-py score`, and the same scores in runs and sweeps."""

import csv
import json
import shutil
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
import soxr
from helpers import QUICK, QUICK_FLAGS, SENTENCES, invoke, metrics_of, needs_extra, resonate
from hypothesis import given, strategies

from hts_py.errors import InputError
from hts_py.evaluation import extras
from hts_py.evaluation.audio.distortion import distortion_scores
from hts_py.evaluation.audio.words import spoken_words, word_errors
from hts_py.evaluation.metrics import Mean

QUICK_SCORES = ["--only=distortion,pesq"]


def score(*arguments):
    return json.loads(invoke("score", *arguments, "--json", "--nj=1").splitlines()[0])


@pytest.fixture
def three(spoken, tmp_path):
    (tmp_path / "three").mkdir()
    for name in ("s01", "s02", "s03"):
        shutil.copy(spoken / f"{name}.wav", tmp_path / "three")
    return tmp_path / "three"


@pytest.fixture
def no_extras(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)


def glide(f0, seconds=1.0):
    """Pulses whose F0 and first formant both rise."""
    rise = np.linspace(1, 1.4, round(16000 * seconds))
    pulses = np.diff(np.floor(np.cumsum(f0 * rise / 16000)), prepend=0)
    low, high = (resonate(pulses, [(first, 150), (2200, 200)]) for first in (400, 800))
    return low * (1.4 - rise) + high * (rise - 1)


def test_a_planted_pitch_shift_is_measured_through_a_change_of_speed():
    scores = distortion_scores(glide(120), 0.01 * glide(120 * 2 ** (3 / 12), 1.3))
    assert scores["f0_rmse_cents"].value == pytest.approx(300, abs=40)
    assert scores["f0_correlation"].value > 0.9 and scores["vuv_error"].value < 0.05
    assert distortion_scores(glide(120), glide(120)[::-1].copy())["mcd_db"].value > scores["mcd_db"].value


def test_a_planted_filter_gives_its_own_distortion_and_leaves_the_variance(pysptk, speech):
    taps = [1, 0.15]
    cepstrum = pysptk.sp2mc(np.abs(np.fft.rfft(taps, 1024)) ** 2, 24, 0.42)
    scores = distortion_scores(speech, np.convolve(speech, taps)[:-1])
    assert scores["mcd_db"].value == pytest.approx(10 / np.log(10) * np.sqrt(2 * (cepstrum[1:] ** 2).sum()), rel=0.1)
    assert scores["gv_ratio"].value == pytest.approx(1, abs=0.03)


def test_smoothed_spectra_lower_the_variance_ratio(builtin, speech):
    features = builtin.vocoder.analyse(speech)
    spectrum = features["spectrum"].copy()
    spectrum[:, 1:] = (spectrum[:, 1:] + spectrum[:, 1:].mean(axis=0)) / 2
    whole, halved = (builtin.vocoder.render(features | {"spectrum": s}) for s in (features["spectrum"], spectrum))
    assert distortion_scores(whole, halved)["gv_ratio"].value == pytest.approx(0.25, abs=0.15)


@given(*[strategies.lists(strategies.sampled_from(["a", "b", "c"]), max_size=7).map(tuple)] * 2)
def test_mistakes_are_the_edit_distance(wanted, heard):
    @cache
    def distance(a, b):
        if not a or not b:
            return len(a + b)
        return min(distance(a[1:], b) + 1, distance(a, b[1:]) + 1, distance(a[1:], b[1:]) + (a[0] != b[0]))

    with patch("hts_py.evaluation.audio.words.recognise", return_value=" ".join(heard)):
        errors = word_errors(" ".join(wanted), np.zeros(1))
    assert not wanted or errors == Mean(distance(wanted, heard), len(wanted))


def test_prompts_are_compared_as_they_are_spoken():
    assert spoken_words("'Don’t,' she said - twice.") == ["don't", "she", "said", "twice"]
    assert spoken_words("Take 42 well-worn steps.") == ["take", "forty", "two", "well", "worn", "steps"]


def test_files_pair_by_name_whatever_their_format_rate_and_level(three, spoken, tmp_path):
    samples, _ = soundfile.read(three / "s02.wav")
    (three / "s02.wav").unlink()
    soundfile.write(three / "s02.flac", soxr.resample(samples, 16000, 44100) / 2, 44100, "PCM_24")
    shutil.copy(spoken / "s09.wav", three / "stray.wav")
    found = score(three, "--reference", spoken, *QUICK_SCORES)
    assert found["files"] == 4 and found["mcd_db"] < 1.5 and found["f0_correlation"] > 0.99
    shutil.copy(spoken / "s09.wav", three / "s01.wav")
    assert score(three, "--reference", spoken, *QUICK_SCORES)["mcd_db"] > 3
    assert "1 of 4 files have no recording" in invoke("score", three, "--reference", spoken, "--nj=1", *QUICK_SCORES)


def test_without_extras_the_keys_stay_and_the_remedy_is_given(three, no_extras):
    found = score(three, "--reference", three)
    assert (found["mcd_db"], found["gv_ratio"], found["f0_rmse_cents"], found["vuv_error"]) == (0, 1, 0, 0)
    missing = {key for key, value in found.items() if value is None}
    predictions = {name + part for name in ("opinion", "enjoyment", "quality") for part in ("", "_margin")}
    assert missing == {"pesq", "words", "wer", "cer", "recogniser", "likeness", "margin", *predictions}
    printed = invoke("score", three)
    for remedy in (
        "--reference DIR",
        "--prompts FILE",
        'pip install "pesq',
        'pip install "pocketsphinx',
        'pip install "distillmos',
    ):
        assert remedy in printed


def test_bad_input_is_refused(three, spoken, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "prompts").write_text("x|Some text.\n")
    with pytest.raises(InputError, match="holds no audio"):
        score(tmp_path / "other")
    shutil.copy(spoken / "s09.wav", tmp_path / "other")
    for arguments, message in {
        ("--reference", tmp_path / "other"): "has no file with the name",
        ("--prompts", tmp_path / "prompts"): "no prompt for any",
        ("--skip", "opinon"): "Did you mean opinion",
    }.items():
        with pytest.raises(InputError, match=message):
            score(three, *arguments, *QUICK_SCORES)
    soundfile.write(three / "s02.wav", np.zeros(8000), 16000)
    with pytest.raises(InputError, match=r"s02\.wav: is silent"):
        score(three, "--reference", spoken, *QUICK_SCORES)


@needs_extra("pesq")
def test_pesq_needs_matching_lengths(three, spoken):
    assert score(three, "--reference", spoken, "--only=pesq")["pesq"] > 4.5
    soundfile.write(three / "s01.wav", np.tile(soundfile.read(three / "s01.wav")[0], 2), 16000)
    assert score(three, "--reference", spoken, "--only=pesq")["pesq"] is None


@needs_extra("words")
def test_the_right_prompts_have_fewer_word_errors_than_the_wrong_ones(three, tmp_path):
    rates = []
    for texts in (SENTENCES[:3], SENTENCES[3:6]):
        (tmp_path / "prompts").write_text("".join(f"s0{n}|{text}\n" for n, text in enumerate(texts, 1)))
        found = score(three, "--prompts", tmp_path / "prompts", "--only=words")
        assert found["words"] == len(spoken_words(" ".join(texts)))
        assert found["recogniser"] == "pocketsphinx"
        rates.append(found["wer"])
    assert rates[0] < 0.5 and rates[1] > 0.8


@needs_extra("opinion")
@needs_extra("likeness")
def test_predictions_fall_for_a_slowed_and_noisy_copy(three, spoken, random):
    clean = score(three, "--reference", spoken, "--only=opinion,likeness")
    for path in three.iterdir():
        samples = soundfile.read(path)[0]
        soundfile.write(path, samples / 2 + random.normal(0, samples.std() / 8, len(samples)), 11025)
    spoilt = score(three, "--reference", spoken, "--only=opinion,likeness")
    assert spoilt["opinion"] < clean["opinion"] - 0.5 and spoilt["likeness"] < clean["likeness"] - 0.1


def test_a_sweep_gives_the_commands_scores_with_intervals_and_differences(spoken, store, experiment, tmp_path):
    settings = QUICK | {"evaluate.scores": ["distortion"], "evaluate.folders": ["free", "copy"]}
    sweep = {"recipe": "cmu_arctic", "set": settings, "grid": {"synthesis.global_variance": [True, False]}}
    (tmp_path / "s.yaml").write_text(json.dumps(sweep))
    invoke("sweep", tmp_path / "s.yaml", "--corpus", spoken, "--data", store, "--exp", tmp_path / "e", "--nj=1")
    first, second = csv.DictReader((tmp_path / "e/results.csv").read_text().splitlines())
    direct = score(experiment, "--reference", experiment, "--only=distortion")
    for name in ("mcd_db", "gv_ratio", "f0_rmse_cents", "f0_correlation", "vuv_error"):
        assert float(first[f"free_{name}"]) == pytest.approx(direct[name], abs=1e-3)
    gap = float(second["free_gv_ratio"]) - float(first["free_gv_ratio"])
    assert float(second["free_gv_ratio_diff"]) == pytest.approx(gap, abs=1e-5)
    assert float(second["free_gv_ratio_diff_high"]) < 0 and "aligned_mcd_db" not in first
    assert "Copy synthesis: F0 correlation" in (tmp_path / "e/report.html").read_text()


def test_a_missing_extra_is_refused_before_any_work(spoken, tmp_path, no_extras):
    (tmp_path / "s.yaml").write_text("grid: {evaluate.scores: [[], [opinion]]}")
    places = ["--corpus", spoken, "--data", tmp_path / "d", "--exp", tmp_path / "e"]
    for arguments in (["run", "--set=evaluate.scores=[opinion]"], ["sweep", tmp_path / "s.yaml"]):
        with pytest.raises(InputError, match="opinion needs the predictors extra"):
            invoke(*arguments, *places)
    assert not (tmp_path / "d").exists() and not (tmp_path / "e").exists()


def test_a_run_without_pesq_keeps_its_keys(spoken, store, tmp_path, no_extras):
    # A setting of its own, so that no other test is handed these scores.
    flags = [*QUICK_FLAGS, "--set=evaluate.folders=[natural]", "--nj=1"]
    printed = invoke("run", "cmu_arctic", "--corpus", spoken, "--data", store, "--exp", tmp_path, *flags)
    scores = metrics_of(tmp_path)
    assert scores["pesq"] is scores["copy_pesq"] is None and "PESQ needs the pesq extra" in printed
    assert "PESQ" not in (tmp_path / "report.html").read_text().partition("<h2>Test sentences")[0]
