import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import invoke

from hts_py import InputError, analyse, load_voice
from hts_py.text.labels import parse_labels

TEXT = "She sees a measure, and goes."


@pytest.mark.parametrize("kind", ["best", "ilpr", "closed_loop", "lsf_mapping"])
def test_unedited_tracks_render_what_the_voice_says(kind, tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / f"stored/voices_v1/{kind}.zip") as stored:
        voice = load_voice(stored.extract("voice.htspy", tmp_path))
    tracks = voice.tracks(voice.labels(TEXT))
    np.testing.assert_allclose(tracks.render(), voice.say(TEXT), atol=1e-5)
    tracks.f0, tracks.spectrum = tracks.f0[::2], tracks.spectrum[::2]
    tracks.source = {name: values[::2] for name, values in tracks.source.items()}
    assert len(tracks.render()) == 80 * len(tracks.f0)


def test_analysis_and_rendering_are_vocode(spoken, tmp_path):
    invoke("vocode", spoken / "s01.wav", "-o", tmp_path / "copy.wav", "--conf=ilpr")
    for tracks in (
        analyse(spoken / "s01.wav", conf=["ilpr"]),
        analyse(*soundfile.read(spoken / "s01.wav"), conf="ilpr"),
    ):
        np.testing.assert_allclose(tracks.render(), soundfile.read(tmp_path / "copy.wav")[0], atol=1e-4)


def test_alignment_finds_planted_durations_whatever_the_level_pitch_and_lead_in(random):
    voice = load_voice()
    labels = voice.labels(TEXT)
    planted = np.round(voice.durations(labels) * random.uniform(0.7, 1.8, (len(labels), 1))).clip(1)
    planted[0, 2] += 500
    tracks = voice.tracks(labels, planted)
    tracks.f0 *= 0.6
    found = voice.align(tracks.render() / 30, labels, sample_rate=16000)
    errors = np.abs(found.sum(axis=1).cumsum() - planted.sum(axis=1).cumsum())
    assert found.sum() == planted.sum() and np.median(errors) <= 2 and errors.max() <= 10


def test_alignment_of_real_speech_agrees_with_its_labels(corpora):
    voice, slt, errors = load_voice(), corpora / "cmu_us_slt_arctic", []
    for audio, path in list(zip(sorted(slt.glob("wav/*")), sorted(slt.glob("labels/full/*")), strict=True))[:5]:
        ends = voice.align(audio, path).sum(axis=1).cumsum() * voice.frame_seconds
        errors += list(np.abs(ends - np.array(parse_labels(path.read_text(), "f").ends) / 1e7))
    assert np.median(errors) < 0.02 and np.percentile(errors, 90) < 0.05


def test_bad_arguments_are_refused():
    voice = load_voice()
    labels = voice.labels("Hi")
    tracks = voice.tracks(labels)
    tracks.f0 = tracks.f0[1:]
    calls = {
        "frames and f0 has": tracks.render,
        r"shape \(4, 5\)": lambda: voice.tracks(labels, np.ones((3, 5))),
        "too short for 4 phones": lambda: voice.align(np.zeros(100), labels, sample_rate=16000),
        "give its rate": lambda: analyse(np.zeros(100)),
        "Divide 16-bit": lambda: analyse(np.array([0, 3000], np.int16), 16000),
    }
    for message, call in calls.items():
        with pytest.raises(InputError, match=message):
            call()
