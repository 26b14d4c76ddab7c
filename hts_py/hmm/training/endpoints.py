"""Where a take's speech starts and ends, from its level and voicing alone.

People leave seconds of room tone around a sentence, with clicks, breaths and bumps in it. Level cannot tell those from
speech, but few of them are both loud and voiced for long, as every sentence's vowels are. So speech is found from its
vowels outward, and whatever stays in doubt is left for the phone models to decide.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.types import Array

_DECIBEL = np.log(10) / 20  # levels are in nepers
_DEEPEST_FLOOR = 50 * _DECIBEL  # under the loudest vowel; digital silence says nothing of the room
_AUDIBLE, _NOISY = 4 * _DECIBEL, 10 * _DECIBEL  # over the room's level
_VOWEL_SHARE = 0.4  # of the way from the room's level to the loudest vowel's
_DOUBTFUL = 0.5  # the belief in a short voiced sound that stands apart
_DISBELIEF = 0.5  # far from any sound that may be speech

# In seconds.
_SHORTEST_VOWEL = 0.03
_PAUSE = 0.25  # vowels further apart than this are in different phrases
_SURE_PHRASE = 0.25  # a phrase with less vowel than this may be a noise
_CLOSURE = 0.15  # the longest silence within a word
_ONSET, _CODA = 0.3, 0.5  # the longest that speech goes on before its first vowel, and after its last
_LEAST_MARGIN, _MARGIN = 0.1, 0.3  # of silence that is kept for training


@dataclass(frozen=True)
class Speech:
    """Where one recording probably holds speech, judged by its level and voicing."""

    likely: tuple[int, int]  # the start and end of the phrases that are beyond doubt, with the sound that adjoins them
    # (frames,): infinite from the first sure vowel to the last. Beyond them it fades from 1 to 0 over the sound that
    # adjoins them, and it is lower on a short voiced sound that stands apart, which may be a word or a noise.
    # Elsewhere it sinks below 0, since a breath fits /h/ as well as any /h/ does.
    belief: Array


def _runs(mask: Array) -> Array:
    """The start and end of each run of true values, (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _smoothed(level: Array, frames: int) -> Array:
    """The running median, which a click does not move."""
    padded = np.pad(level, frames // 2, mode="edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, frames // 2 * 2 + 1), axis=1)


def _loud(level: Array, candidates: Array) -> Array:
    """Whether each frame is as loud as a vowel. The loudest of the `candidates` is taken to be one."""
    peak = level[candidates].max(initial=level.min())
    floor = max(np.percentile(level, 5), peak - _DEEPEST_FLOOR)
    return level > floor + _VOWEL_SHARE * (peak - floor)


def _knocks(level: Array, voiced: Array, seconds: float) -> Array:
    """Whether each frame is in a knock, which rings like a voice, but is at its loudest at once and then dies away."""
    knocks, attack = np.zeros(len(level), bool), max(round(_SHORTEST_VOWEL / seconds), 1)
    for start, end in _runs(_loud(level, voiced)):
        peak, decay = level[start : start + attack].max(), level[start + attack : end]
        if len(decay) and peak > decay.max() and voiced[start:end].sum() >= attack:
            rebound = (decay - np.minimum.accumulate(decay)).max()
            knocks[start:end] = rebound < _AUDIBLE < peak - decay[: attack + 1][-1]
    return knocks


def _phrases(level: Array, voiced: Array, seconds: float) -> list[Array]:
    """The start and end of each vowel, in one array (vowels, 2) for each stretch between pauses.

    In whispered speech, every loud stretch counts as a vowel.
    """
    for candidates in (voiced, np.ones(len(level), bool)):
        vowels = _runs(candidates & _loud(level, candidates))
        vowels = vowels[(vowels[:, 1] - vowels[:, 0]) * seconds >= _SHORTEST_VOWEL]
        if len(vowels):
            return np.split(vowels, 1 + np.flatnonzero((vowels[1:, 0] - vowels[:-1, 1]) * seconds > _PAUSE))
    return [np.array([[0, len(level)]])]


def _adjoining(outward: Array, floor: float, seconds: float) -> int:
    """How many frames of `outward`, the levels going away from a vowel, belong to the same sound."""
    reach = 0
    for start, end in _runs(outward > floor + _AUDIBLE):
        if (start - reach) * seconds > _CLOSURE:
            break
        reach = int(end)
    return reach


def _room_level(level: Array, start: int, end: int, seconds: float) -> float:
    """The level of the background, measured near the speech because added padding may be quieter."""
    reach = round(_MARGIN / seconds)
    near = level[max(start - reach, 0) : end + reach]
    return float(max(np.percentile(near, 5), near.max() - _DEEPEST_FLOOR))


def _floor_beyond(outward: Array, floor: float, seconds: float) -> float:
    """The background level outside the speech: `floor`, or that of a long padding if it is louder."""
    far = outward[round(_CODA / seconds) :]
    return max(floor, float(np.percentile(far, 25))) if len(far) * seconds > _PAUSE else floor


def find_speech(level: Array, voiced: Array, seconds: float) -> Speech:
    """Locate the speech from each frame's log gain and voicing, both (frames,). A frame lasts `seconds`."""
    smooth = _smoothed(level, round(_SHORTEST_VOWEL / seconds))
    knocks = _knocks(smooth, voiced, seconds)
    phrases = _phrases(smooth, voiced & ~knocks, seconds)
    amounts = np.array([np.diff(vowels).sum() * seconds for vowels in phrases])
    first, last = np.flatnonzero(amounts >= min(_SURE_PHRASE, amounts.max()))[[0, -1]]
    spans = [(int(vowels[0, 0]), int(vowels[-1, 1])) for vowels in phrases]
    start, end = spans[first][0], spans[last][1]
    floor, belief = _room_level(level, start, end, seconds), np.zeros(len(level))

    def fade(outward: slice, longest: float, height: float) -> int:
        """Raise the belief over the sound that adjoins a vowel, and return its frames."""
        frames = round(longest / seconds)
        before_knock = np.flatnonzero(knocks[outward]).min(initial=frames)
        reach = _adjoining(level[outward][:before_knock], _floor_beyond(level[outward], floor, seconds), seconds)
        nearby = belief[outward][:reach]
        np.maximum(nearby, height * (1 - np.arange(reach) / frames), out=nearby)
        return reach

    def mark(start: int, end: int, height: float) -> tuple[int, int]:
        belief[start:end] = height
        before = fade(slice(start - 1, None, -1), _ONSET, height) if start else 0
        return start - before, end + fade(slice(end, None), _CODA, height)

    for span in (*spans[:first], *spans[last + 1 :]):
        mark(*span, _DOUBTFUL)
    likely = mark(start, end, 1.0)
    belief[start:end] = np.inf
    sounding, frames = np.flatnonzero(belief), np.arange(len(level))
    nearest = sounding[np.rint(np.interp(frames, sounding, np.arange(len(sounding)))).astype(np.int64)]
    belief -= _DISBELIEF * np.minimum(np.abs(frames - nearest) * seconds / _PAUSE, 1)
    return Speech(likely, belief.astype(np.float32))


def padding(level: Array, start: int, end: int, seconds: float) -> tuple[int, int]:
    """The frames to leave out of training at each end of a take whose speech runs from `start` to `end`.

    What is left of each silence is short, and stops before the nearest noise.
    """
    floor, least = _room_level(level, start, end, seconds), round(_LEAST_MARGIN / seconds)

    def spare(outward: Array) -> int:
        margin = outward[: round(_MARGIN / seconds)]
        noises = least + np.flatnonzero(np.abs(margin[least:] - floor) > _NOISY)
        return len(outward) - int(noises[0] if len(noises) else len(margin))

    return spare(level[:start][::-1]), spare(level[end:])
