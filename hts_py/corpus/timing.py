"""Whether the speech has room for its phones, and the true cause when it has not."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hts_py.corpus.audio import Recording, read_native, speech_level
from hts_py.corpus.layouts import Entry, read_labels
from hts_py.corpus.utterances import Utterance
from hts_py.dsp.framing import FULL_SCALE
from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.sequences import sample
from hts_py.text.labels import TICKS_PER_SECOND
from hts_py.types import Array

FASTEST_PHONE = 0.04  # seconds; no one's phones are this short on average
_SLOWEST_PHONE = 0.2  # seconds; phones that are longer on average are sung or drawled
_SAMPLE = 40  # utterances
_SPEECH_RANGE = 30  # dB; weak fricatives lie this far below the level of the speech
_USUAL_RATES = (8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000)
_TIME_UNITS = {"milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9, "5 ms frames": 200, "10 ms frames": 100}


def _speech_seconds(utterance: Utterance, silences: Sequence[str]) -> float:
    """How long the speech lasts: by the labels' times, or else from the recording's first sound to its last."""
    labels = utterance.labels
    if labels.ends:
        lengths = zip(labels.phones, np.diff([0, *labels.ends]), strict=True)
        return float(sum(length for phone, length in lengths if phone not in silences)) / TICKS_PER_SECOND
    samples, rate = read_native(utterance.recording)
    block = rate // 100
    power = np.add.reduceat((samples / FULL_SCALE) ** 2, np.arange(0, len(samples), block)) / block
    loud = np.flatnonzero(power >= 10 ** ((speech_level(samples, rate) - _SPEECH_RANGE) / 10))
    return float(np.ptp(loud) + 1) * block / rate if len(loud) else 0.0


def mean_phone_seconds(utterances: Sequence[Utterance], silences: Sequence[str]) -> Array:
    """The mean length of a spoken phone, in each of a sample of the utterances."""
    means = []
    for utterance in sample(utterances, _SAMPLE):
        if spoken := sum(phone not in silences for phone in utterance.labels.phones):
            means.append(_speech_seconds(utterance, silences) / spoken)
    return np.array(means)


def _is_raw(recording: Recording, rate: int) -> bool:
    return recording.path.lower().endswith(".raw") and rate == recording.raw_rate


def check_raw_rate(utterances: Sequence[Utterance], silences: Sequence[str]) -> list[Problem]:
    """A wrong `corpus.raw_rate` shows as speech that is too fast or too slow."""
    raw = [utterance for utterance in utterances if _is_raw(utterance.recording, utterance.rate)]
    means = mean_phone_seconds(raw, silences)
    if not len(means) or FASTEST_PHONE <= (usual := float(np.median(means))) <= _SLOWEST_PHONE:
        return []
    message = (
        f"at corpus.raw_rate={raw[0].rate}, phones in files such as {raw[0].recording.path} last {1000 * usual:.0f} ms "
        "on average, where about 80 ms is usual. Set corpus.raw_rate to the rate of the recordings."
    )
    if usual < FASTEST_PHONE:
        raise InputError(message)
    return [Problem("doubtful sample rate", message)]


def mismatch_cause(entry: Entry, recording: Recording, encoding: str | None) -> str | None:
    """Why timed labels and their recording differ in length, if a unit of time or a sample rate explains it."""
    with suppress(InputError):
        ends = read_labels(entry, encoding).ends
        samples, rate = read_native(recording)
        if not ends:
            return None
        seconds = len(samples) / rate
        # The parser takes small numbers for seconds and large ones for ticks, so the file holds one of these.
        written = np.array([ends[-1], ends[-1] / TICKS_PER_SECOND])
        for unit, per_second in {**_TIME_UNITS, "samples": rate}.items():
            share = written / per_second / seconds
            if np.any((share > 0.7) & (share < 1.05)):
                return (
                    f"{entry.label_file}: its times seem to be in {unit}. Divide them by {per_second:.0f} to give "
                    "seconds, or add --set corpus.use_labels=false to label from the text."
                )
        implied_rate = len(samples) / written[1]
        nearest = min(_USUAL_RATES, key=lambda usual: abs(np.log(implied_rate / usual)))
        if _is_raw(recording, rate) and nearest != rate and 0.97 < implied_rate / nearest < 1.1:
            return (
                f"{entry.audio}: lasts {seconds:.1f} s at corpus.raw_rate={rate}, but its labels last "
                f"{written[1]:.1f} s. If they belong together, add --set corpus.raw_rate={nearest}."
            )
    return None
