"""One sentence of a script as audio in blocks, with the times of its words and marks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hts_py.hmm.generation.timing import Timing
from hts_py.text.labels import Labels
from hts_py.text.script import Break, Event, Mark, Style
from hts_py.text.script.reading import PlacedWord, ScriptSentence
from hts_py.text.words import LabelledSentence
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import Delivery, TrainedVoice

_GLIDE_SECONDS = 0.04  # from one word's pitch or volume to the next
_PROMPT_START_SECONDS = 0.005
_JOIN_SECONDS = 0.03  # in which a word dies away, before one in another language


class Cut(NamedTuple):
    """Which of a sentence's end silences are left out."""

    start: bool = False
    end: bool = False


@dataclass(frozen=True)
class SpokenSentence:
    """One sentence, with the breaks before it. Places are in samples from its start."""

    length: int
    words: list[tuple[str | None, int, int]]  # as written, or None for more of the word before; start; end
    marks: list[tuple[str, int]]
    audio: Callable[[], Iterator[Array]]


def _seconds(events: Sequence[Event], speed: float) -> float:
    return sum(event.seconds / (speed if event.at_speed else 1) for event in events if isinstance(event, Break))


def _marks(events: Sequence[Event], start: int, end: int) -> list[tuple[str, int]]:
    """The place of each mark in the gap between two words: at its end, less the share of any breaks that follow."""
    total, marks = _seconds(events, 1), []
    to_come = total
    for event in events:
        if isinstance(event, Mark):
            marks.append((event.name, end - round((end - start) * to_come / total) if total else end))
        else:
            to_come -= event.seconds
    return marks


def _silence(samples: int, block: int) -> Iterator[Array]:
    return (np.zeros(min(block, samples - start)) for start in range(0, samples, block))


def _audio(
    voice: TrainedVoice, labels: Labels, timing: Timing, styles: Sequence[Style], delivery: Delivery
) -> Iterator[Array]:
    """Blocks of one sentence's audio. `styles` has a style for each phone."""
    features = dict(voice.tracks(labels, timing))
    held = timing.wanted > timing.generated  # for a break. A pause may hold a last trace of voice, which would hum
    if held.any() or any(replace(style, speed=1.0) != Style() for style in styles):
        by_phone = np.array([(s.pitch, s.pitch_range, 10 ** (min(s.volume, 40) / 20)) for s in styles])
        by_state = np.repeat(by_phone, held.shape[1], axis=0)
        by_state[held.ravel(), 2] = 0
        reach = max(round(_GLIDE_SECONDS / 2 / voice.grid.seconds), 1)
        by_frame = np.pad(np.repeat(by_state, timing.spoken.ravel(), axis=0), ((reach, reach), (0, 0)), "edge")
        window = np.hanning(2 * reach + 3)[1:-1]
        pitch, spread, gain = (np.convolve(row, window / window.sum(), "valid")[:, None] for row in by_frame.T)
        log_f0, spectrum = features[LOG_F0], features[SPECTRUM].copy()
        centre = 0.0 if np.isnan(log_f0).all() else np.nanmean(log_f0)
        features[LOG_F0] = centre + (log_f0 - centre) * spread + pitch * np.log(2) / 12
        spectrum[:, :1] += np.log(gain + 1e-9)
        features[SPECTRUM] = spectrum
    return voice.vocoder.stream(features, **voice.vocoding(labels, timing, delivery))


def _timing(
    voice: TrainedVoice, words: Sequence[PlacedWord], utterance: LabelledSentence, speeds: Array, cut: Cut
) -> Timing:
    timing, frame_seconds = voice.timing(utterance.labels, speed=speeds), voice.grid.seconds
    wanted = timing.wanted.astype(np.float64)
    for (before, placed), phones in zip(pairwise(words), utterance.phone_ranges, strict=False):
        gap = phones.stop  # a break of any length has made a pause there
        if frames := _seconds(placed.before, speeds[gap]) / frame_seconds:
            if not before.pause:  # the pause is there only for the break
                wanted[gap] *= min(frames / wanted[gap].sum(), 1)
                frames -= wanted[gap].sum()
            wanted[gap, wanted.shape[1] // 2] += max(frames, 0)  # its other states lead out of speech and into it
    if cut.start:
        wanted[0, :-1], wanted[0, -1] = 0, max(_PROMPT_START_SECONDS / frame_seconds, 1)
    if cut.end:
        wanted[-1, 0], wanted[-1, 1:] = min(wanted[-1, 0], _JOIN_SECONDS / frame_seconds), 0
    voice.check_length(wanted.sum())
    return Timing(timing.generated, wanted)


def spoken_sentence(voice: TrainedVoice, sentence: ScriptSentence, delivery: Delivery, cut: Cut) -> SpokenSentence:
    rate, words = voice.grid.sample_rate, sentence.words
    leading = words[0].before if words else sentence.after
    lead = round(rate * _seconds(leading, delivery.speed * (words[0].style.speed if words else 1)))
    if not (utterance := sentence.utterance):
        return SpokenSentence(lead, [], _marks(leading, 0, lead), partial(_silence, lead, rate))
    ranges = utterance.phone_ranges
    # A silence has the style of the word before it.
    owners = np.searchsorted([phones.start for phones in ranges[1:]], np.arange(ranges[-1].stop + 1), "right")
    styles = [words[owner].style for owner in owners]
    speeds = (delivery.speed * np.array([style.speed for style in styles])).clip(0.1, 10)
    timing = _timing(voice, words, utterance, speeds, cut)
    edges = (lead + voice.grid.shift * np.append(0, np.cumsum(timing.spoken.sum(axis=1)))).tolist()
    times = [(placed.written, edges[at.start], edges[at.stop]) for placed, at in zip(words, ranges, strict=True)]
    gaps = zip(words, [0, *(end for *_, end in times)], times, strict=False)
    marks = [mark for placed, gap, (_, start, _) in gaps for mark in _marks(placed.before, gap, start)]

    def audio() -> Iterator[Array]:
        yield from _silence(lead, rate)
        yield from _audio(voice, utterance.labels, timing, styles, delivery)

    return SpokenSentence(edges[-1], times, marks, audio)
