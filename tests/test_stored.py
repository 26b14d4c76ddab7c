"""What earlier releases stored must still open. These files are never made again; a new format adds another."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import invoke
from studio_helpers import recording

from hts_py import load_voice
from hts_py.config.layering import load_config
from hts_py.text.espeak.engine import engines

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("archive", sorted(STORED.glob("experiment_*.zip")), ids=lambda path: path.stem)
def test_an_experiment_folder_opens_whole(archive, tmp_path):
    with zipfile.ZipFile(archive) as stored:
        stored.extractall(tmp_path)
    spoken = soundfile.read(tmp_path / "wav/free/s0.wav")[0]
    np.testing.assert_allclose(load_voice(tmp_path).say("Go home."), spoken, atol=1e-3)
    config = load_config(None, [str(tmp_path / "config.yaml")])
    assert config.mapping.max_pairs == 32 and config.excitation.closed_loop["leaves"] == 10
    invoke("report", tmp_path)
    assert "Go home." in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("archive", sorted(STORED.glob("voices_v1/*.zip")), ids=lambda path: path.stem)
def test_a_released_voice_says_the_same_and_its_config_loads(archive, tmp_path):
    with zipfile.ZipFile(archive) as stored:
        stored.extractall(tmp_path)
    said, voice = soundfile.read(tmp_path / "said.flac")[0], load_voice(tmp_path / "voice.htspy")
    voice.save(tmp_path / "saved.htspy")
    for speaker in (voice, load_voice(tmp_path / "saved.htspy")):
        np.testing.assert_allclose(speaker.synthesize(tmp_path / "said.lab"), said, atol=1e-4)
        np.testing.assert_allclose(speaker.say((tmp_path / "said.txt").read_text("utf-8")), said, atol=1e-4)
    assert load_config(None, [str(tmp_path / "config.yaml")]).cluster.spectrum.mdl_factor == 3


@pytest.mark.parametrize("kind", ["adapted", "mixed", "espeak", "letters"])
def test_a_released_voice_says_text_and_ssml_the_same_and_at_the_same_times(kind, tmp_path):
    if kind == "espeak" and "1.52.0" not in [engine.version for engine in engines()]:
        pytest.skip("needs eSpeak NG 1.52.0, from the espeak extra")
    with zipfile.ZipFile(STORED / "voices_v2" / f"{kind}.zip") as stored:
        stored.extractall(tmp_path)
    plain, ssml = json.loads((tmp_path / "said.json").read_text("utf-8"))
    load_voice(tmp_path).save(tmp_path / "saved.htspy")
    for voice in (load_voice(tmp_path), load_voice(tmp_path / "saved.htspy")):
        for number, said in enumerate((plain, ssml)):
            samples = soundfile.read(tmp_path / f"said{number}.flac")[0]
            np.testing.assert_allclose(voice.say(said["text"], speed=said["speed"]), samples, atol=1e-4)
            assert [*map(list, voice.word_times(said["text"], speed=said["speed"]))] == said["words"]
        assert [*map(list, voice.mark_times(ssml["text"], speed=ssml["speed"]))] == ssml["marks"]
    for path in tmp_path.glob("voice.hts*"):
        assert load_voice(path).labels(plain["text"]) == plain["labels"]
    if kind != "mixed":  # a mix has no config
        assert load_config(None, [str(tmp_path / "config.yaml")]).cluster.spectrum.mdl_factor == 3


def test_recording_goes_on_in_a_released_folder(tmp_path):
    with zipfile.ZipFile(STORED / "recording_v2.zip") as stored:
        stored.extractall(tmp_path)
    state, folder = json.loads((tmp_path / "state.json").read_text("utf-8")), tmp_path / "folder"
    earlier = (folder / "old" / "a1.take1.wav").read_bytes()
    with recording(folder) as recorder:
        now = recorder.ask("state")[1]  # the page may be told more than it was, but nothing different
        for released, prompt in zip(state.pop("prompts"), now["prompts"], strict=True):
            assert released.items() <= prompt.items()
        assert state.items() <= now.items()
        assert recorder.ask("takes/0/restore", b"")[0] == 200
    assert (folder / "wavs" / "a1.wav").read_bytes() == earlier
    assert (folder / "metadata.csv").read_text("utf-8") == "a1|El sol brilla.\na2|Hay 2 calles.\n"
