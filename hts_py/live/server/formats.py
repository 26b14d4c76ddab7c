"""The audio formats of OpenAI's speech endpoint, as streams of bytes."""

import io
import subprocess
from collections.abc import Iterable, Iterator

import numpy as np

from hts_py.corpus.ffmpeg import has_ffmpeg
from hts_py.dsp.wav import pcm, wav_bytes, wav_header
from hts_py.errors import InputError
from hts_py.live.encoding import encoder, resampler
from hts_py.types import Array

CONTENT_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "aac": "audio/aac",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
_PCM_RATE = 24000  # it has no header, so clients assume OpenAI's
_FLAC_LENGTH = slice(21, 26)  # the bytes of its header whose last 36 bits count the samples


class _Outgoing(io.BytesIO):
    """A file whose bytes are sent as they come. What an encoder then changes in its header is lost."""

    sent = 0

    def take(self) -> bytes:
        with self.getbuffer() as whole:
            fresh, self.sent = bytes(whole[self.sent :]), len(whole)
        return fresh


def _compressed(blocks: Iterable[Array], name: str, rate: int, length: int) -> Iterator[bytes]:
    with encoder(file := _Outgoing(), name, rate) as write:
        for block in blocks:
            write(block)
            if name == "flac" and not file.sent and file.tell() >= _FLAC_LENGTH.stop:
                with file.getbuffer() as header:  # some readers cannot do without it
                    header[_FLAC_LENGTH] = (int.from_bytes(header[_FLAC_LENGTH]) | length).to_bytes(5)
            yield file.take()
    yield file.take()


def _aac(blocks: Iterable[Array], rate: int) -> bytes:
    command = ["ffmpeg", "-v", "error", "-f", "wav", "-i", "pipe:0", "-f", "adts", "pipe:1"]
    return subprocess.run(command, input=wav_bytes(blocks, rate), capture_output=True, check=True).stdout


def check_format(name: object) -> str:
    if not isinstance(name, str) or name not in CONTENT_TYPES:
        raise InputError(f"response_format must be one of {', '.join(CONTENT_TYPES)}.")
    if name == "aac" and not has_ffmpeg():
        raise InputError("aac needs ffmpeg, which this server lacks. Ask for mp3.")
    return name


def encoded(blocks: Iterable[Array], name: str, rate: int, length: int) -> Iterator[bytes]:
    """`length` is the number of samples that the blocks will have."""
    if name == "wav":
        yield wav_header(rate, 2 * length)
        yield from map(pcm, blocks)
    elif name == "pcm":
        resample = resampler(rate, _PCM_RATE)
        yield from (pcm(resample(block, False)) for block in blocks)
        yield pcm(resample(np.zeros(0), True))
    elif name == "aac":
        yield _aac(blocks, rate)
    else:
        yield from _compressed(blocks, name, rate, length)
