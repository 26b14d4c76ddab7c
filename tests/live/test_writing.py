"""`say` writes its files as it goes."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile
from helpers import COMMAND, command, invoke, wait_for

from hts_py import InputError
from hts_py.cli.outputs import write_audio
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.dsp import wav

MINUTE = '<break time="60s"/>'


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "x.wav").write_bytes(b"earlier")
    return tmp_path / "x.wav"


def untouched(path):
    return list(path.parent.iterdir()) == [path] and path.read_bytes() == b"earlier"


def test_more_than_a_wav_file_holds_is_refused_before_it_is_made(earlier):
    result = command("say", "-", "-o", earlier, input=f"<speak>Hi. {MINUTE * 20000}</speak>")
    assert result.returncode == 2 and "4 GiB (37.3 hours)" in result.stderr and untouched(earlier)


def test_writing_stops_at_the_limit(earlier, monkeypatch):
    monkeypatch.setattr(wav, "_LARGEST", 1000)
    blocks = iter(np.zeros((9, 200)))
    with pytest.raises(InputError, match="limit for a WAV"):
        write_audio(blocks, 16000, earlier)
    assert len(list(blocks)) == 6 and untouched(earlier)


@pytest.mark.skipif(sys.platform == "win32", reason="there a process that is ended cannot tidy up")
def test_audio_reaches_the_disk_as_it_is_made_and_a_kill_leaves_none(earlier):
    with subprocess.Popen([*COMMAND, "say", "This goes on. " * 9000, "-o", earlier]) as say:
        wait_for(lambda: any(path.stat().st_size > 100_000 for path in earlier.parent.iterdir()))
        say.terminate()
    assert say.returncode == 143 and untouched(earlier)


def test_a_bad_prompt_leaves_no_file_and_costs_no_other(tmp_path):
    (tmp_path / "p.txt").write_text(f"a1|Fine.\na2|Fine at first. {'z' * 99}\na3|Fine too.")
    with pytest.raises(InputError, match=r"(?s)p\.txt:2.*1 of 3"):
        invoke("say", "--prompts", tmp_path / "p.txt", "-o", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a1.wav", "a3.wav"]
    assert soundfile.info(tmp_path / "out/a3.wav").duration > 0.5


def test_a_long_list_of_prompts_shows_progress(tmp_path):
    (tmp_path / "p.txt").write_text("".join(f"p{n}|{'Go on. ' * 100}\n" for n in range(3000)))
    arguments = ["say", "--prompts", tmp_path / "p.txt", "-o", tmp_path]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as say:
        shown = (line for line in say.stderr if not line.startswith("Compiling"))
        first, second = next(shown), next(line for line in shown if not line.startswith("Checking"))
        say.terminate()
    assert first.startswith("Checking the prompts") and second == "Writing 1 of 3,000...\n"
    with pytest.raises(InputError, match="2,000,000 lines"):
        prompts_to_speak("a\n" * 2_000_001, "p.txt")
