"""Sending audio to the speakers or down a pipe, a block at a time."""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from hts_py.dsp.wav import STREAMING, check_wav_length, pcm, wav_header
from hts_py.types import Array

# Each plays raw samples from its standard input. The rate follows.
_PLAYERS = (
    "pacat --format=s16le --channels=1 --latency-msec=60 --rate",
    "aplay -q -t raw -f S16_LE -c 1 -B 200000 -r",
)
NO_PLAYER = "no sound device was found. Playing needs one, and on Linux pacat (pulseaudio-utils) or aplay (alsa-utils)"

Player = Callable[[Iterable[Array]], None]


class PlaybackError(Exception):
    """The sound device is missing, or has failed."""


def _play_through(command: list[str], blocks: Iterable[Array]) -> None:
    player = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0)
    assert player.stdin
    try:
        with suppress(BrokenPipeError), player.stdin as pipe:
            for block in blocks:
                pipe.write(pcm(block))
    except KeyboardInterrupt:
        player.kill()
        raise
    finally:
        player.wait()
    if player.returncode:
        raise PlaybackError(f"{command[0]} stopped playing, with status {player.returncode}. Check the sound device.")


def _works(command: list[str]) -> bool:
    """Whether a player can open the sound device. Players try that even when they have nothing to play."""
    try:
        return subprocess.run(command, input=b"", capture_output=True, timeout=5).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def _portaudio(sample_rate: int) -> Player | None:
    try:
        import sounddevice
    except (ImportError, OSError):  # on Linux it is optional, and needs a library of the system's
        return None
    form = {"samplerate": sample_rate, "channels": 1, "dtype": "int16"}
    try:
        sounddevice.check_output_settings(**form)
    except (sounddevice.PortAudioError, ValueError):
        return None

    def play(blocks: Iterable[Array]) -> None:
        try:
            with sounddevice.RawOutputStream(**form) as device:
                for data in map(pcm, blocks):
                    for start in range(0, len(data), 2048):  # in pieces, so that Ctrl-C is heard at once
                        device.write(data[start : start + 2048])
        except sounddevice.PortAudioError as error:
            raise PlaybackError(f"playing failed ({error}). Check the sound device.") from None

    return play


def find_player(sample_rate: int) -> Player | None:
    for command in ([*line.split(), str(sample_rate)] for line in _PLAYERS):
        if shutil.which(command[0]) and _works(command):
            return partial(_play_through, command)
    return _portaudio(sample_rate)


def _can_go_back(output: BinaryIO) -> bool:
    if not output.seekable() or output.tell():
        return False
    with suppress(ImportError, OSError):
        import fcntl

        return not fcntl.fcntl(output, fcntl.F_GETFL) & os.O_APPEND
    return True


def stream_wav(blocks: Iterable[Array], sample_rate: int, output: BinaryIO) -> None:
    """Nothing is written until there is audio. In a file, the header gets the true length at the end."""
    is_file, size = _can_go_back(output), 0
    try:
        for data in filter(None, map(pcm, blocks)):
            if is_file:
                check_wav_length((size + len(data)) // 2, sample_rate)
            output.write(data if size else wav_header(sample_rate, STREAMING) + data)
            output.flush()
            size += len(data)
    finally:
        if is_file and size:
            output.seek(0)
            output.write(wav_header(sample_rate, size))
            output.seek(0, os.SEEK_END)
            output.flush()
