import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES

import hts_py

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        return runpy.run_path(EXAMPLES / name, run_name="__main__")

    return run


def test_examples_use_only_the_public_api_and_the_manual_names_all_of_it():
    used = {name for path in EXAMPLES.glob("*.py") for name in re.findall(r"hts_py\.(\w+)", path.read_text())}
    assert used and used <= set(hts_py.__all__)
    manual = (EXAMPLES.parent / "docs/python.md").read_text()
    methods = [f"Voice.{name}" for name in vars(hts_py.Voice) if name[0] != "_"]
    assert not [name for name in (*hts_py.__all__, *methods) if f"`{name}" not in manual]


def test_resynthesize(run, spoken, tmp_path):
    run("resynthesize.py", spoken / "s01.wav", tmp_path)
    copy, monotone, whisper = (hts_py.analyse(tmp_path / f"{name}.wav").f0 for name in ("copy", "monotone", "whisper"))
    spreads = [np.ptp(np.percentile(f0[f0 > 0], [10, 90])) for f0 in (copy, monotone)]
    assert spreads[1] < spreads[0] / 5 and np.mean(whisper > 0) < np.mean(copy > 0) / 2


def test_borrow_prosody(run, tmp_path):
    voice = hts_py.load_voice()
    labels = voice.labels(SENTENCES[0])
    mine = voice.tracks(labels, voice.durations(labels, speed=0.75))
    mine.f0[mine.f0 > 0] = np.linspace(90, 150, len(mine.f0))[mine.f0 > 0]
    soundfile.write(tmp_path / "mine.wav", mine.render(), 16000)
    run("borrow_prosody.py", tmp_path / "mine.wav", SENTENCES[0], tmp_path / "out.wav")
    f0 = hts_py.analyse(tmp_path / "out.wav").f0
    both = (f0 > 0) & (mine.f0 > 0)
    assert np.corrcoef(f0[both], mine.f0[both])[0, 1] > 0.9 and np.median(f0[both]) > 155


def test_hsmm_on_arrays(run):
    found = run("hsmm_on_arrays.py")
    assert np.abs(found["durations"].sum(axis=1) - found["lengths"]).max() <= 2 and found["smooth"] < found["stepped"]
