"""The ILPR paper's Figs. 1 and 2, for any recording."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from hts_py.corpus.audio import Recording, read_audio
from hts_py.dsp.filters import low_pass_response
from hts_py.dsp.framing import FULL_SCALE, Grid
from hts_py.dsp.linear_prediction import integrated_residual
from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.errors import InputError
from hts_py.evaluation.plots import waveforms
from hts_py.types import Array

_GRID = Grid(16000, 80, 0.0)
_MAX_VOICED_HZ = 4000


def _loudest_voiced(samples: Array, length: int, name: str) -> int:
    f0 = track_pitch(samples, sample_rate=_GRID.sample_rate, shift=_GRID.shift, f0_range=SEARCH_RANGE)
    is_voiced = minimum_filter1d(np.repeat(f0 > 0, _GRID.shift)[: len(samples)], length, mode="constant")
    if not is_voiced.any():
        raise InputError(f"{name}: has no voiced stretch that long. Give a recording of speech, or a --start.")
    return int(np.argmax(uniform_filter1d(samples**2, length) * is_voiced)) - length // 2


def residual_figure(recording: Recording, start: float | None, seconds: float, glottograph: int | None = None) -> bytes:
    """With no `start`, it shows the loudest voiced stretch. `glottograph` is the channel of an EGG, counted from 1."""
    rate, speech = _GRID.sample_rate, read_audio(recording, _GRID.sample_rate)
    speech, length = np.pad(speech, (0, -len(speech) % _GRID.shift)), round(seconds * _GRID.sample_rate)
    first = _loudest_voiced(speech, length, recording.path) if start is None else round(start * rate)
    if first + length > len(speech):
        raise InputError(f"{recording.path}: lasts only {len(speech) / rate:.2f} s. Lower --start or --seconds.")
    residual = integrated_residual(speech, _GRID)
    spectrum = np.fft.rfft(residual)
    periodic = np.fft.irfft(spectrum * low_pass_response(_MAX_VOICED_HZ, rate, len(spectrum)))
    signals = {"Speech": speech}
    if glottograph:
        egg = read_audio(replace(recording, channel=glottograph), rate)
        if np.array_equal(egg, speech[: len(egg)]):
            raise InputError(f"{recording.path}: has no EGG apart from its speech in channel {glottograph}. Check it.")
        signals["Fig. 1(a): derivative of the electroglottograph"] = np.gradient(egg)
    signals["Figs. 1(b) and 2(a): integrated LP residual"] = residual
    signals["Fig. 2(b): its periodic part, under 4 kHz"] = periodic
    signals["Fig. 2(c): its noise, over 4 kHz"] = residual - periodic
    return waveforms({name: x[first : first + length] / FULL_SCALE for name, x in signals.items()}, rate, first / rate)
