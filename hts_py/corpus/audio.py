"""Reading recordings into mono samples at 16-bit scale."""

import os
import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from hts_py.corpus.ffmpeg import container_of, decoded
from hts_py.corpus.raw import byte_order, has_header
from hts_py.dsp.framing import FULL_SCALE
from hts_py.dsp.wav import wav_bytes as wav_bytes
from hts_py.errors import InputError
from hts_py.types import Array

_UNKNOWN_LENGTH = 0x7FFF0000  # recorders that stream write a huge size and never correct it


@dataclass(frozen=True)
class Recording:
    """Where an utterance's audio is, and how to read it."""

    path: str
    start: float = 0.0  # seconds
    end: float | None = None
    raw_rate: int | None = None
    channel: int | None = None  # counted from 1; None finds the speech
    gain: float = 1.0


def _open(recording: Recording) -> soundfile.SoundFile:
    path = Path(recording.path)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    with path.open("rb") as file:
        start = file.read(12)
    if (container := container_of(start)) and not (container[0] == "aac" and path.suffix.lower() == ".raw"):
        return soundfile.SoundFile(decoded(path, container))
    if path.suffix.lower() != ".raw":
        return soundfile.SoundFile(path)
    if has_header(path):  # soundfile would go by the name, so it is given none
        return soundfile.SoundFile(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)))
    if not recording.raw_rate:
        raise InputError(f"{path}: has no header. Convert it to WAV, or state its rate: --set corpus.raw_rate=48000.")
    return soundfile.SoundFile(path, "r", recording.raw_rate, 1, "PCM_16", byte_order(path), "RAW")


def speech_channel(channels: Array) -> int:
    """The first channel, unless it is dead or another is far richer in high frequencies.

    Channels are never averaged: the second is often an electroglottograph, which holds little above 1 kHz.
    """
    power = channels.var(axis=0) + 1e-20
    brightness = (np.diff(channels, 2, axis=0) ** 2).sum(axis=0) / power
    brightness[power <= 0.003 * power.max()] = 0  # a dead channel
    return int(np.argmax(brightness >= brightness.max() / 3))


@contextmanager
def _opened(recording: Recording) -> Iterator[soundfile.SoundFile]:
    """The file, if it is whole. A failure to decode it, then or later, becomes an InputError."""
    path = recording.path
    try:
        with _open(recording) as file:
            promised = re.search(r"^ *(?:data|SSND) *: (\d+) \(should be (\d+)\)", file.extra_info, re.MULTILINE)
            if promised and int(promised[2]) + 8 < int(promised[1]) < _UNKNOWN_LENGTH:
                raise InputError(f"{path}: is truncated, with {promised[2]} of {promised[1]} bytes. Copy it again.")
            if not 4000 <= file.samplerate <= 384000:
                raise InputError(f"{path}: claims a sample rate of {file.samplerate} Hz. Convert it to 16 or 48 kHz.")
            yield file
    except (soundfile.SoundFileError, OSError, UnicodeError) as error:
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(
            f"{path}: is damaged or is not audio ({reason}). Copy it again, or convert it to WAV."
        ) from None


def _checked_channel(channels: Array, recording: Recording) -> int:
    """The index of the channel to use, once the samples (frames, channels) prove sound."""
    path = recording.path
    if not len(channels) or not np.abs(channels).max() < 1e9:
        raise InputError(f"{path}: holds no samples, or samples that are not numbers. Export it again.")
    if (recording.channel or 1) > channels.shape[1] > 1:
        raise InputError(f"{path}: has no channel {recording.channel}. Correct corpus.channel.")
    return 0 if channels.shape[1] == 1 else recording.channel - 1 if recording.channel else speech_channel(channels)


def read_native(recording: Recording, *, max_seconds: float = 3600.0, keep_offset: bool = False) -> tuple[Array, int]:
    """Samples, without their DC offset unless it is kept, and the file's own rate."""
    with _opened(recording) as file:
        rate = file.samplerate
        first = min(round(recording.start * rate), file.frames)
        last = file.frames if recording.end is None else min(round(recording.end * rate), file.frames)
        if last - first > max_seconds * rate:
            raise InputError(
                f"{recording.path}: lasts over the limit of {max_seconds:g} s. Cut it up with `hts-py segment`."
            )
        file.seek(first)
        channels = file.read(max(last - first, 0), always_2d=True)
    samples = channels[:, _checked_channel(channels, recording)]
    return (samples - (0 if keep_offset else samples.mean())) * (FULL_SCALE * recording.gain), rate


def read_blocks(recording: Recording, seconds: int) -> Generator[tuple[Array, int], None, None]:
    """Yield a file of any length in blocks of `seconds`, each with the sample rate.

    The first block that has sound decides which channel is used.
    """
    with _opened(recording) as file:
        channels, chosen = file.read(seconds * file.samplerate, always_2d=True), None
        _checked_channel(channels, recording)
        while len(channels):
            speaking = _checked_channel(channels, recording)
            chosen = speaking if chosen is None and channels.any() else chosen
            yield channels[:, chosen or 0] * FULL_SCALE, file.samplerate
            channels = file.read(seconds * file.samplerate, always_2d=True)


def resample(samples: Array, rate: int, new_rate: int) -> Array:
    if rate == new_rate:
        return samples
    import soxr

    return soxr.resample(samples, rate, new_rate, "VHQ")


def read_audio(recording: Recording, sample_rate: int) -> Array:
    return resample(*read_native(recording), sample_rate)


def speech_level(samples: Array, rate: int) -> float:
    """The level of the loud part, in dB relative to full scale; pauses of any length leave it unchanged."""
    block = rate // 50
    power = np.add.reduceat((samples / FULL_SCALE) ** 2, np.arange(0, len(samples), block)) / block
    return float(10 * np.log10(power[power >= power.max() / 300].mean() + 1e-20))


def clipped_share(samples: Array) -> float:
    """The share of samples that sit on a flat top."""
    at_peak = (samples == samples.max()) | (samples == samples.min())
    return float(np.mean(at_peak[1:] & at_peak[:-1])) if len(samples) > 1 else 0.0


def voice_rate(recorded: int) -> int:
    """The sample rate of a voice made from recordings at this one."""
    return min(max(recorded, 8000), 48000)
