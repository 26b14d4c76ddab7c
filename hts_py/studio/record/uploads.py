"""Audio as the page sends it, and as it is kept."""

import io

import numpy as np
import soundfile

from hts_py.corpus.audio import speech_channel
from hts_py.dsp.framing import FULL_SCALE
from hts_py.errors import InputError
from hts_py.types import Array

MOST_BYTES, MOST_SECONDS = 32 * 2**20, 60


def decode_upload(body: bytes) -> tuple[Array, int]:
    """The samples of a WAV file's speech channel, at 16-bit scale, and their rate."""
    try:
        if body[:4] != b"RIFF":  # no other decoder is given a chance to go wrong
            raise soundfile.SoundFileError
        with soundfile.SoundFile(io.BytesIO(body)) as file:
            rate = file.samplerate
            if not 8000 <= rate <= 192000 or file.channels > 2 or file.frames > (MOST_SECONDS + 1) * rate:
                raise InputError(f"A take may last {MOST_SECONDS} seconds, in two channels at 8 to 192 kHz.")
            channels = file.read(always_2d=True)
    except soundfile.SoundFileError:
        raise InputError("That is not a WAV file.") from None
    if not len(channels) or not np.isfinite(channels).all():
        raise InputError("The microphone gave no sound. Choose it again, and record once more.")
    return channels[:, speech_channel(channels)].clip(-1, 1) * FULL_SCALE, rate


def deep_wav(samples: Array, rate: int) -> bytes:
    """A 24-bit WAV file, which holds all that a microphone's converter gives."""
    buffer, whole = io.BytesIO(), np.rint(samples * 256).clip(-(2**23), 2**23 - 1).astype(np.int32)
    soundfile.write(buffer, whole << 8, rate, "PCM_24", format="WAV")
    return buffer.getvalue()
