"""The band-pass filters that RHVoice keeps beside a voice: the number of bands, the number of taps, then each tap."""

from pathlib import Path

import numpy as np

from hts_py.errors import InputError
from hts_py.excitation.bap import standard_filters
from hts_py.files import read_text
from hts_py.types import Array

_NAME = "bpf.txt"
_MOST_TAPS = 4001


def _parse(path: Path, bands: int) -> Array:
    remedy = "Copy the file that came with this voice."
    numbers: list[float] = []
    for line, text in enumerate(read_text(path).split("\n"), 1):
        try:
            numbers += map(float, text.split())
        except ValueError:
            raise InputError(f"{path}:{line}: {text.strip()[:40]!r} is not a number. {remedy}") from None
    if len(numbers) < 3 or numbers[0] != bands:
        raise InputError(f"{path}:1: does not start with {bands}, the number of the voice's bands. {remedy}")
    taps = np.array(numbers[2:])
    if len(taps) != bands * numbers[1] or numbers[1] % 2 != 1 or numbers[1] > _MOST_TAPS:
        raise InputError(f"{path}:2: needs an odd number of taps, and then that many for each band. {remedy}")
    if not (np.abs(taps) < 2).all():
        raise InputError(f"{path}: holds taps that no band-pass filter has. {remedy}")
    return taps.reshape(bands, -1)


def filters_for(voice: Path, bands: int, sample_rate: int) -> Array:
    """(bands, taps): from `bpf.txt` beside the voice (`X_bpf.txt` for `X_voice.data`), or the standard ones."""
    for name in (voice.name.removesuffix("voice.data") + _NAME, _NAME):
        if voice.with_name(name).is_file():
            return _parse(voice.with_name(name), bands)
    if len(standard := standard_filters(sample_rate)) != bands:
        raise InputError(
            f"{voice}: has {bands} bands of aperiodicity, where {len(standard)} are usual at {sample_rate} Hz, "
            f"so we cannot tell where they lie. Put the voice's {_NAME} beside it."
        )
    return standard
