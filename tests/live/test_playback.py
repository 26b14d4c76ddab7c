import io
import os
import subprocess
import sys
import types

import numpy as np
import pytest
import soundfile
from helpers import COMMAND, command, needs
from speechd_helpers import SoundCard

from hts_py import load_voice
from hts_py.dsp.wav import wav_bytes
from hts_py.live import playback

TEXT = "Hello there."


def test_wav_bytes_are_what_soundfile_writes(random):
    samples, theirs = random.integers(-32768, 32768, 99), io.BytesIO()
    soundfile.write(theirs, samples.astype(np.int16), 22050, format="WAV")
    assert wav_bytes(np.split(samples / 32768, 3), 22050) == theirs.getvalue()


def test_a_pipe_gets_wav_and_a_redirected_file_its_true_length(tmp_path):
    expected = wav_bytes([load_voice().say(TEXT)], 16000)
    piped = subprocess.run([*COMMAND, "say", TEXT, "-o", "-"], capture_output=True, check=True, cwd=tmp_path).stdout
    assert not list(tmp_path.iterdir())
    np.testing.assert_allclose(*(soundfile.read(io.BytesIO(data))[0] for data in (piped, expected)), atol=4e-5)
    for mode, size in (("wb", expected[40:44]), ("ab", piped[40:44])):
        with (tmp_path / mode).open(mode) as file:
            playback.stream_wav(load_voice().stream(TEXT), 16000, file)
        assert (tmp_path / mode).read_bytes()[40:] == size + expected[44:]


def test_audio_comes_before_the_text_is_read_and_a_closed_pipe_ends_it_quietly():
    text = "Go on. " * 400 + "z" * 59 + " $"
    with subprocess.Popen([*COMMAND, "say", text, "-o", "-"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as say:
        assert say.stdout.read(4000).startswith(b"RIFF") and say.poll() is None
        say.stdout.close()
        assert not [line for line in say.stderr if not line.startswith(b"Compiling")]


def test_with_no_device_the_file_is_still_written_unless_playing_was_asked_for(tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError")
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": str(tmp_path), "PYTHONPATH": paths}}
    refused = command("say", TEXT, "--play", **options)
    assert refused.returncode == 1 and "no sound device" in refused.stderr and not list(tmp_path.glob("*.wav"))
    written = command("say", TEXT, **options)
    assert written.returncode == 0 and "Not played" in written.stderr
    assert soundfile.info(tmp_path / "say.wav").frames == len(load_voice().say(TEXT))


@needs("pulseaudio")
def test_with_no_output_it_plays(tmp_path):
    with SoundCard(tmp_path) as card:
        assert command("say", TEXT, cwd=tmp_path, env=card.environment).returncode == 0
        heard, written = card.take()[0], soundfile.read(tmp_path / "say.wav")[0]
    assert np.sum(heard**2) == pytest.approx(np.sum(written**2), rel=0.1)


def test_portaudio_plays_where_there_is_no_player(monkeypatch):
    class Device(io.BytesIO):
        def __init__(self, samplerate, channels, dtype):
            assert (samplerate, channels, dtype) == (8000, 1, "int16")

        def close(self):
            played.append(self.getvalue())

    played, samples = [], np.linspace(-1, 1, 3000)
    fake = types.SimpleNamespace(check_output_settings=dict, RawOutputStream=Device, PortAudioError=LookupError)
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    monkeypatch.setenv("PATH", "")
    playback.find_player(8000)(np.split(samples, 2))
    assert played[0] == wav_bytes([samples], 8000)[44:]
