"""What is wrong with a take, said so that its reader knows what to do."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, sosfilt

from hts_py.corpus.audio import resample, speech_level
from hts_py.dsp.framing import FULL_SCALE, frame
from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.hmm.training.endpoints import find_speech
from hts_py.studio.prompts.selection import PHONES_A_SECOND
from hts_py.types import Array

ADVICE = {
    "silent": "No speech was heard. Check that the right microphone is chosen, and that it is not muted.",
    "clipped": "It was too loud, and is distorted. Turn the microphone down, or move back a little.",
    "quiet": "It was very quiet. Move closer to the microphone, or turn it up.",
    "noisy": "There is a lot of background noise. Turn off fans, or move closer to the microphone.",
    "cut_start": "The start is cut off. Wait for the rising tone to finish before you speak.",
    "cut_end": "The end is cut off. Wait a moment after the last word before you stop.",
    "short": "It is too short for this sentence. Some words may be missing.",
    "long": "It is too long for this sentence. It may hold a false start or extra words.",
}
_RATE, _SHIFT = 16000, 80
_SECONDS = _SHIFT / _RATE
_SILENT, _QUIET, _LEAST_OVER_NOISE = -65.0, -42.0, 24.0  # dB
_LEAST_VOICED = 0.12  # seconds
_EDGE_FRAMES, _EDGE_UNDER_SPEECH, _EDGE_OVER_NOISE = 6, 22.0, 10.0
_MOST_CLIPPED = 0.002  # of the samples of speech
_PACES = {False: (0.55, 1.9), True: (0.67, 1.5)}  # against anyone's pace, or against this reader's own


@dataclass(frozen=True)
class Verdict:
    faults: list[str]  # keys of ADVICE
    seconds: float  # from the first word to the last


def _is_clipped(samples: Array, speech_samples: float) -> bool:
    """Whether the peaks reach full scale, or are flat below it because a preamplifier or a mixer limited them."""
    sides = (np.count_nonzero(side >= 0.985 * side.max()) for side in (samples, -samples))
    at_full_scale = np.count_nonzero(np.abs(samples) >= 0.999 * FULL_SCALE)
    return bool(at_full_scale > 2 or max(sides) > _MOST_CLIPPED * speech_samples)


def check_take(samples: Array, rate: int, phones: int = 0, usual_pace: float | None = None) -> Verdict:
    """The samples are at 16-bit scale. Given the text's number of `phones`, the take's length is checked too.

    `usual_pace` is this reader's seconds for each phone, once that is known.
    """
    if len(samples) < 0.2 * rate:
        return Verdict(["silent"], 0.0)
    sound = sosfilt(butter(2, 70, "highpass", fs=_RATE, output="sos"), resample(samples - samples.mean(), rate, _RATE))
    levels = 10 * np.log10((frame(sound / FULL_SCALE, 4 * _SHIFT, _SHIFT) ** 2).mean(axis=1) + 1e-12)
    voiced = track_pitch(sound, sample_rate=_RATE, shift=_SHIFT, f0_range=SEARCH_RANGE) > 0
    level, noise = speech_level(sound, _RATE), float(np.percentile(levels, 5))
    if level < _SILENT or np.count_nonzero(voiced & (levels > noise + 6)) * _SECONDS < _LEAST_VOICED:
        return Verdict(["silent"], 0.0)
    start, end = find_speech(levels * np.log(10) / 20, voiced, _SECONDS).likely
    around = np.concatenate([levels[:start], levels[end:]])
    around = around[around > -110]  # a microphone may give zeros while it starts
    noise = float(np.percentile(around, 25)) if len(around) * _SECONDS > 0.15 else float(np.percentile(levels, 1))
    audible = max(level - _EDGE_UNDER_SPEECH, noise + _EDGE_OVER_NOISE)
    seconds, (fastest, slowest) = (end - start) * _SECONDS, _PACES[usual_pace is not None]
    pace = seconds / (phones * (usual_pace or 1 / PHONES_A_SECOND)) if phones else 1.0
    found = {
        "clipped": _is_clipped(samples, seconds * rate),
        "quiet": level < _QUIET,
        "noisy": level - noise < _LEAST_OVER_NOISE,
        "cut_start": start < _EDGE_FRAMES and levels[:_EDGE_FRAMES].max() > audible,
        "cut_end": end > len(levels) - _EDGE_FRAMES and levels[-_EDGE_FRAMES:].max() > audible,
        "short": pace < fastest,
        "long": pace > slowest and (pace - 1) / pace * seconds > 0.7,  # one word alone is always drawn out
    }
    return Verdict([name for name, holds in found.items() if holds], seconds)
