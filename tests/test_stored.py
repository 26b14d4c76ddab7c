"""What earlier releases stored must still open. These files are never made again; a new format adds another."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import invoke

from hts_py import load_voice
from hts_py.config.layering import load_config


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).with_name("stored").glob("*.zip")), ids=lambda path: path.stem
)
def test_an_experiment_folder_opens_whole(archive, tmp_path):
    with zipfile.ZipFile(archive) as stored:
        stored.extractall(tmp_path)
    spoken = soundfile.read(tmp_path / "wav/free/s0.wav")[0]
    np.testing.assert_allclose(load_voice(tmp_path).say("Go home."), spoken, atol=1e-3)
    config = load_config(None, [str(tmp_path / "config.yaml")])
    assert config.mapping.max_pairs == 32 and config.excitation.closed_loop["leaves"] == 10
    invoke("report", tmp_path)
    assert "Go home." in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).with_name("stored").glob("voices_*/*.zip")), ids=lambda path: path.stem
)
def test_a_released_voice_says_the_same_and_its_config_loads(archive, tmp_path):
    with zipfile.ZipFile(archive) as stored:
        stored.extractall(tmp_path)
    said, voice = soundfile.read(tmp_path / "said.flac")[0], load_voice(tmp_path / "voice.htspy")
    voice.save(tmp_path / "saved.htspy")
    for speaker in (voice, load_voice(tmp_path / "saved.htspy")):
        np.testing.assert_allclose(speaker.synthesize(tmp_path / "said.lab"), said, atol=1e-4)
        np.testing.assert_allclose(speaker.say((tmp_path / "said.txt").read_text("utf-8")), said, atol=1e-4)
    assert load_config(None, [str(tmp_path / "config.yaml")]).cluster.spectrum.mdl_factor == 3
