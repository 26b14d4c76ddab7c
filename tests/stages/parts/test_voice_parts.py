"""The voice, synthesize and evaluate stages."""

import json

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, say

from hts_py import InputError
from hts_py.text.labels import Labels

CONTRAST = {"voice.contrast.enabled": True}


def test_the_level_is_set_by_the_peak(run):
    result = run("voice", {"voice.peak": 0.2})
    peaks = [
        np.abs(result.voice.render(Labels(tuple(segment.contexts)), segment.trimmed().durations)).max()
        for segment in result.of("align").segmentation.training
    ]
    assert max(peaks) == pytest.approx(0.2, rel=0.02)


def test_the_variance_is_scaled_or_replaced_by_a_contrast(run):
    usual, doubled = (run("voice", more).voice.model for more in ({}, {"voice.variance_scale": 2}))
    means = [model.global_variance["spectrum"].gaussians.mean for model in (usual, doubled)]
    np.testing.assert_allclose(means[1], 2 * means[0], rtol=1e-5)
    plain, wider = (run("voice", CONTRAST | more).voice.model for more in ({}, {"voice.variance_scale": 2}))
    assert "spectrum" not in plain.global_variance and np.ptp(plain.contrast.gain[1:]) > 0.05
    assert np.median(wider.contrast.gain / plain.contrast.gain) == pytest.approx(np.sqrt(2), rel=0.1)
    settings = {"voice.contrast.sharing": 1, "voice.contrast.dynamic_weight": 0.7, "voice.contrast.level_gain": 0.6}
    contrast = run("voice", CONTRAST | settings).voice.model.contrast
    assert np.ptp(contrast.gain[1:]) < 1e-6 and (contrast.gain[0], contrast.dynamic_weight) == (0.6, 0.7)


def test_the_finishing_settings_reach_the_voice(run):
    synthesis = {"global_variance": False, "postfilter": 0.1, "voicing_threshold": 0.4, "seed": 5}
    settings = {"voice.longest_phone_ms": 100, "voice.longest_stretch": 9, "voice.question_rise": 9}
    settings |= {"voice.rounded": True} | {f"synthesis.{key}": value for key, value in synthesis.items()}
    voice = run("voice", settings).voice
    assert {key: getattr(voice.settings, key) for key in synthesis} == synthesis and voice.reader.longest_stretch == 9
    assert voice.model.duration.gaussians.mean.sum(axis=1).max() == pytest.approx(20)
    assert not (voice.model.streams["spectrum"].gaussians.variance.view(np.uint32) & 0xFFFF).any()
    labels = next(voice.read("Is it a bone?"))
    pitch = voice.generate(labels, voice.durations(labels), global_variance=False)["log_f0"]
    usual = np.nanmedian(np.vstack([features["log_f0"] for features in run("features").features]))
    assert (np.nanmax(pitch) - usual) * 12 / np.log(2) == pytest.approx(9, abs=1.5)


def test_the_voice_is_compact_and_exported_and_has_its_sources_streams(run):
    plain, mixed = run("voice"), run("voice", {}, "aperiodic")
    assert len(plain.voice.model.questions) < len(plain.of("align").model.questions) / 2
    assert (plain.experiment / "voice.htsvoice").exists() and not (mixed.experiment / "voice.htsvoice").exists()
    assert set(mixed.voice.model.streams) == {"spectrum", "log_f0", *mixed.voice.vocoder.source.streams}


def test_an_unusable_voice_is_not_written(run, monkeypatch):
    monkeypatch.setattr("hts_py.stages.voice.level_change", lambda *_: np.nan)
    with pytest.raises(InputError, match="training gave no usable voice"):
        run("voice", {"voice.peak": 0.123})


def test_each_kind_of_audio_is_what_its_folder_says(run, spoken):
    result = run("synthesize", {"speak": ["Hello.", "кот"]})
    audio = {path.parent.name: soundfile.read(path)[0] for path in result.experiment.glob("wav/*/*.wav")}
    recording = soundfile.read(spoken / "s01.wav")[0]
    np.testing.assert_allclose(audio["natural"], recording, atol=1e-3)
    np.testing.assert_allclose(audio["free"], say(result.of("voice").voice, SENTENCES[0]), atol=1e-4)
    np.testing.assert_allclose(audio["spoken"], say(result.of("voice").voice, "Hello."), atol=1e-4)
    assert "item 2" in result.problems["text not spoken"] and len(audio["aligned"]) == len(recording)

    def likeness(samples):
        """Of the loudness, in steps of 20 ms."""
        levels = [np.log(1e-4 + each[:32000].reshape(-1, 320).std(axis=1)) for each in (samples, recording)]
        return np.corrcoef(levels)[0, 1]

    assert 0.9999 > likeness(audio["copy"]) > likeness(audio["aligned"]) > likeness(audio["free"])


def test_the_scores_that_are_asked_for_are_written(run, tmp_path):
    (tmp_path / "prompts.data").write_text('( extra "Hello there." )')
    settings = {"evaluate.scores": ["distortion"], "evaluate.folders": ["copy"], "evaluate.waveform_likelihood": True}
    result = run("evaluate", settings | {"evaluate.prompts": tmp_path / "prompts.data", "features.order": 8})
    scores = json.loads((result.experiment / "metrics.json").read_text())
    assert np.isfinite([scores[name] for name in ("waveform_loglik_test", "waveform_loglik_train")]).all()
    assert 0 < scores["copy_lsd_db"] < scores["lsd_db"] and scores["gv_ratio"] > 0.7
    assert any(name.startswith("copy_") and "mcd" in name for name in scores)
    assert not any(name.startswith("free_") for name in scores)
    assert soundfile.info(result.experiment / "wav/prompts/extra.wav").duration > 0.5
