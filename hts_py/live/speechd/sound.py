"""From a message to its audio and marks."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from hts_py.errors import InputError
from hts_py.live.speechd.messages import script_of
from hts_py.live.speechd.settings import Settings, delivery_of, scale
from hts_py.text.script import UNREADABLE
from hts_py.types import Array
from hts_py.voice.speaker import Speaker, Take
from hts_py.voice.trained import Delivery

_INAUDIBLE, _LONGEST_CLOSURE = 10 ** (-55 / 20), 0.08  # of full scale; seconds


def _beep(sample_rate: int, delivery: Delivery) -> Array:
    times = np.arange(round(0.06 * sample_rate)) / sample_rate
    return 0.15 * 10 ** (delivery.volume / 20) * np.hanning(len(times)) * np.sin(2 * np.pi * 880 * times)


def _promptly(parts: Iterator[Array | str], sample_rate: int, delivery: Delivery) -> Iterator[Array | str]:
    """Without the hush that a message starts with, such as the closure of a p. A break is all zeros, and stays."""
    for part in parts:
        if isinstance(part, str) or not len(part):
            yield part
            continue
        start = np.abs(part[: round(_LONGEST_CLOSURE * sample_rate)]) > _INAUDIBLE * 10 ** (delivery.volume / 20)
        yield part[start.argmax() if part[0] else 0 :]
        yield from parts


def speak(kind: str, text: str, settings: Settings, speaker: Speaker) -> Iterator[Array | str]:
    """Blocks of audio, with each mark's name in its place between them. A beep stands for what cannot be read."""
    return _promptly(_speak(kind, text, settings, speaker), speaker.voice.grid.sample_rate, delivery_of(settings))


def _with_marks(take: Take) -> Iterator[Array | str]:
    marks, done = list(reversed(take.marks)), 0
    for block in chain(take.audio(), [np.zeros(0)]):
        while marks and marks[-1][1] <= done + len(block):
            name, place = marks.pop()
            before, block = np.split(block, [max(place - done, 0)])
            done += len(before)
            yield from (before, name)
        done += len(block)
        yield block


def _speak(kind: str, text: str, settings: Settings, speaker: Speaker) -> Iterator[Array | str]:
    delivery, heard = delivery_of(settings), float(scale(settings, "volume", 100) > -1)
    beep, samples = heard * _beep(speaker.voice.grid.sample_rate, delivery), 0
    for passage in script_of(kind, text, settings, speaker):
        try:
            for take in speaker.takes([passage], delivery, prompt=not samples):
                for part in _with_marks(take):
                    yield heard * part if not isinstance(part, str) else beep if part == UNREADABLE.name else part
                samples += take.length
        except InputError:  # as for a sentence that would last too long. The rest may still be spoken
            yield beep
        yield np.zeros(0)  # a chance to stop, even if there was nothing to say
    if kind != "SPEAK" and not samples:
        yield beep
