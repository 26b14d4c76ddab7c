"""From a message to its audio and marks."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain

import numpy as np

from hts_py.dsp.limiter import limit
from hts_py.errors import InputError
from hts_py.live.speechd.first_phrase import first_phrase
from hts_py.live.speechd.messages import lone_character, message_script, with_settings
from hts_py.live.speechd.settings import Settings, delivery_of, scale
from hts_py.text.script import UNREADABLE, Item, Passage
from hts_py.types import Array
from hts_py.voice.polyglot import OWN
from hts_py.voice.sentence import SpokenSentence
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import Delivery

Part = Array | str  # a block of audio, or the name of a mark

_GAIN_DB = 8.0  # at full volume, over the voice's own level. It is then as loud as eSpeak NG
_AUDIBLE, _LONGEST_CLOSURE, _ATTACK = 0.012, 0.5, 0.004  # of full scale, at full volume; seconds; seconds
_KEY_SECONDS, _KEY_LEVEL = 0.22, 10 ** (-15 / 20)  # a typed key's least length, and the RMS of its loud part
_MOST_KEY_GAIN, _SLOWEST_KEY = 100, 0.5


def _beep(sample_rate: int, gain: float) -> Array:
    times = np.arange(round(0.06 * sample_rate)) / sample_rate
    return 0.15 * gain * np.hanning(len(times)) * np.sin(2 * np.pi * 880 * times)


def _promptly(parts: Iterator[Part], sample_rate: int, gain: float) -> Iterator[Part]:
    """The audio without any hush at its start, such as the closure of a p. A break is all zeros, and is kept."""
    hush, attack = np.zeros(0), round(_ATTACK * sample_rate)
    for part in parts:
        if isinstance(part, str) or not len(part):
            yield part
            continue
        hush = np.append(hush, part)
        audible = np.abs(hush[: round(_LONGEST_CLOSURE * sample_rate)]) > _AUDIBLE * gain
        if audible.any() or not hush[:attack].any() or len(hush) > len(audible):
            yield hush[max(audible.argmax() - attack, 0) if hush[:attack].any() else 0 :]
            yield from parts
            return
    yield hush


def _with_marks(sentence: SpokenSentence) -> Iterator[Part]:
    marks, done = list(reversed(sentence.marks)), 0
    for block in chain(sentence.audio(), [np.zeros(0)]):
        while marks and marks[-1][1] <= done + len(block):
            name, place = marks.pop()
            before, block = np.split(block, [max(place - done, 0)])
            done += len(before)
            yield from (before, name)
        done += len(block)
        yield block


@lru_cache(maxsize=256)  # the same few keys are typed all day
def _levelled(items: tuple[Item, ...], speaker: Speaker, delivery: Delivery, language: str) -> tuple[list[Part], Array]:
    """Their parts, and all their samples at the level of a key."""
    sentences = speaker.sentences([list(items)], delivery, prompt=True, language=language)
    parts, sample_rate = [part for one in sentences for part in _with_marks(one)], speaker.voice.grid.sample_rate
    samples, frame = np.concatenate([[], *(part for part in parts if not isinstance(part, str))]), sample_rate // 50
    if not samples.any():
        return parts, samples
    power = np.add.reduceat(samples**2, np.arange(0, len(samples), frame)) / frame
    factor = min(_KEY_LEVEL / np.sqrt(power[power >= power.max() / 30].mean()), _MOST_KEY_GAIN)
    return parts, limit(factor * samples, block=sample_rate // 200)


def _key(passage: Passage, speaker: Speaker, delivery: Delivery, language: str, gain: float) -> Iterator[Part]:
    """A typed key has no neighbours to be guessed from, so it has a least length and a steady level at any rate."""
    rate = speaker.voice.grid.sample_rate

    def spoken(speed: float) -> tuple[list[Part], Array]:
        return _levelled(tuple(passage), speaker, Delivery(speed, delivery.pitch), language)

    parts, samples = spoken(first := min(delivery.speed, 1))
    seconds = np.ptp(np.flatnonzero(np.abs(samples) > _AUDIBLE)) / rate if np.any(np.abs(samples) > _AUDIBLE) else 0
    if seconds and (speed := min(delivery.speed, max(first * seconds / _KEY_SECONDS, _SLOWEST_KEY))) != first:
        parts, samples = spoken(speed)
    start = 0
    for part in parts:
        yield part if isinstance(part, str) else gain * samples[start : (start := start + len(part))]


def _text(passages: Iterable[Passage], speaker: Speaker, delivery: Delivery, language: str) -> Iterator[Part]:
    is_first = True
    for passage in passages:
        pieces = (is_first and first_phrase(passage)) or (passage,)
        try:
            for piece in pieces:
                options = {"prompt": is_first or len(pieces) > 1, "is_unfinished": piece is not pieces[-1]}
                for sentence in speaker.sentences([piece], delivery, language=language, **options):  # type: ignore[arg-type]
                    yield from _with_marks(sentence)
                    is_first = is_first and not sentence.length
        except InputError:  # as for a sentence that would last too long. The rest may still be spoken
            yield UNREADABLE.name
        yield np.zeros(0)  # a chance to stop, even if there was nothing to say


def _speak(kind: str, text: str, settings: Settings, speaker: Speaker, language: str, gain: float) -> Iterator[Part]:
    delivery, script = delivery_of(settings), message_script(kind, text, speaker, language)
    typed = lone_character(script) if kind == "SPEAK" else None  # which is how Orca sends a typed key
    passages = with_settings(typed or script, settings, speaker.languages[language].voice.reader.language)
    if typed or (kind in ("CHAR", "KEY") and len(text) < 100):
        parts = chain.from_iterable(_key(passage, speaker, delivery, language, gain) for passage in passages)
    else:
        parts = chain(_text(passages, speaker, replace(delivery, volume=delivery.volume + _GAIN_DB), language))
    beep, samples = _beep(speaker.voice.grid.sample_rate, gain), 0
    for part in parts:
        part = beep if isinstance(part, str) and part == UNREADABLE.name else part
        samples += 0 if isinstance(part, str) else len(part)
        yield part if isinstance(part, str) or gain else 0 * part
    if not samples and (typed or kind != "SPEAK" or any(unicodedata.category(char) == "So" for char in text)):
        yield beep


def speak(kind: str, text: str, settings: Settings, speaker: Speaker, language: str = OWN) -> Iterator[Part]:
    """Blocks of audio, with each mark's name in its place between them. A beep stands for what cannot be read."""
    gain = (scale(settings, "volume", 100) + 1) / 2
    parts = _speak(kind, text, settings, speaker, speaker.languages.resolve(language), gain)
    return _promptly(parts, speaker.voice.grid.sample_rate, gain)
