"""Weighing a few words of the text against close rivals: a word more, a word less, or a short word in place of one.

So few rivals seldom win by chance, and can be believed on much less evidence than a string of any phones.
Each word is given as the classes of its states, the last being its pause, and `scores` are (frames, classes).
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.studio.segment.script import PAUSE, STATES, StateChain
from hts_py.studio.segment.search import pass_through
from hts_py.types import Array

_WORDS, _MOST_PHONES = 60, 5


def _chain(words: Sequence[Array]) -> tuple[Array, Array]:
    return np.concatenate([np.zeros(0, np.int32), *words]), np.cumsum([0, *map(len, words)])


def _reversed(words: Sequence[Array]) -> list[Array]:
    return [np.append(word[-2::-1], word[-1:]) for word in words[::-1]]


def said(scores: Array, words: Sequence[Array]) -> Array:
    """The best score of a pause and then these words, by each boundary between frames, (frames + 1,)."""
    arrivals = np.append(0, scores[:, PAUSE].cumsum()).astype(np.float32)
    for word in words:
        arrivals = pass_through(scores, arrivals, *_chain([word]))
    return arrivals


@dataclass(frozen=True)
class Rivals:
    """The text's most frequent short words."""

    forward: tuple[Array, Array]
    backward: tuple[Array, Array]

    @classmethod
    def of(cls, script: StateChain) -> "Rivals":
        words = Counter(script.states_of(word).tobytes() for word in range(script.words))
        ranked = (np.frombuffer(word, np.int32) for word, _ in words.most_common())
        short = [word for word in ranked if STATES < len(word) <= STATES * _MOST_PHONES + 1][:_WORDS]
        return cls(_chain(short), _chain(_reversed(short)))

    def gains(self, scores: Array, before: Sequence[Array], word: Array, after: Sequence[Array]) -> tuple[Array, int]:
        """How much better the frames fit with the word left out, replaced, and followed by another; and where that is.

        They run from the first word `before` to the last `after`. The next word may be left out with this one.
        """
        arrivals, back = said(scores, before), np.ascontiguousarray(scores[::-1])
        as_written, rest_but_one = pass_through(scores, arrivals, *_chain([word])), said(back, _reversed(after[1:]))
        rest = pass_through(back, rest_but_one, *_chain(_reversed(after[:1]))) if after else rest_but_one
        replaced = pass_through(scores, arrivals, *self.forward)
        added = as_written + pass_through(back, rest, *self.backward)[::-1]
        totals = [(exits + rest[::-1]).max() for exits in (as_written, arrivals, replaced)]
        totals[1] = max(totals[1], (arrivals + rest_but_one[::-1]).max())
        # The pause between the two may be counted with either, so the last of the best places is the word's start.
        return np.array([*totals[1:], added.max()]) - totals[0], int(np.flatnonzero(added >= added.max() - 0.01)[-1])
