"""The first model of a recording's phones, from the shipped base voice's own speech.

A phone of another language starts as the English one that is most like it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from hts_py.dsp.framing import FULL_SCALE
from hts_py.studio.prompts import english_prompts
from hts_py.studio.segment.models import SharedGaussians, narrow
from hts_py.studio.segment.script import FIRST_CLASS, PAUSE, STATES, phone_classes
from hts_py.studio.segment.sound import FRAMES, analyse
from hts_py.text.english.phones import PHONES, to_ipa
from hts_py.text.front_end import FrontEnd
from hts_py.text.ipa.sounds import phone_distance, sounds
from hts_py.types import Array
from hts_py.voice import BUILTIN_BASE
from hts_py.voice.loading import load_trained_voice

_SENTENCES = 30
_SPEEDS = (0.8, 0.88, 0.96, 1.04)  # played at these, the voice has the formants of larger and smaller people
_ENGLISH = sorted(PHONES)


def _classes_of(phone: str) -> Array:
    return phone_classes(np.array([_ENGLISH.index(phone)])) if phone in PHONES else np.full(STATES, PAUSE)


@cache
def _english() -> SharedGaussians:
    voice, samples, classes = replace(load_trained_voice(BUILTIN_BASE), networks=()), [], []
    for labels in voice.read("\n\n".join(english_prompts()[:_SENTENCES])):
        durations = voice.durations(labels)
        samples.append(voice.render(labels, durations) * FULL_SCALE)
        thirds = np.linspace(0.5, STATES - 0.5, durations.shape[1]).astype(int)
        classes.append(np.repeat([_classes_of(phone)[thirds] for phone in labels.phones], durations.ravel()))
    speech, spoken, rows, owners = np.concatenate(samples), np.concatenate(classes), [], []
    for speed in _SPEEDS:
        sound = analyse([(speech, round(voice.grid.sample_rate * speed))])
        frames = np.arange(len(sound) - 1)
        rows.append(narrow(sound, frames))
        owners.append(spoken[((frames + 0.5) * speed / FRAMES / voice.grid.seconds).astype(int)])
    size = rows[0].shape[1]
    guide = SharedGaussians(np.zeros((FIRST_CLASS + STATES * len(_ENGLISH), size)), np.eye(size) * 4)
    return SharedGaussians.fit(np.concatenate(rows), np.concatenate(owners), guide)


def _stand_in(phone: str, front_end: FrontEnd) -> str | None:
    """The English phone that is most like this one, if its name says anything of its sound."""
    if not sounds(ipa := front_end.ipa(phone)):
        return None
    return min(_ENGLISH, key=lambda english: (to_ipa(english) != ipa, phone_distance(ipa, to_ipa(english))))


def seed(phones: Sequence[str], front_end: FrontEnd) -> SharedGaussians:
    """The first classifier, from the shipped voice's speech. Its classes are in the order of `phones`.

    A phone with no English stand-in starts as the average of all speech.
    """
    english = _english()
    stand_ins = (_stand_in(phone, front_end) for phone in phones)
    means = [english.means[_classes_of(phone)] if phone else 0 * english.means[:STATES] for phone in stand_ins]
    return SharedGaussians(np.concatenate([english.means[:FIRST_CLASS], *means]), english.precision)
