"""A text as one chain of HMM states: three for each phone, and a pause that may follow each word."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts_py.studio.texts.tokens import WrittenToken
from hts_py.types import Array

STATES = 3
# The models' classes. After these two come the states of each phone.
PAUSE, UNREADABLE, FIRST_CLASS = 0, 1, 2
WORD, CLAUSE, SENTENCE = range(3)  # what ends at the end of a word


def phone_classes(phones: Array) -> Array:
    """The class of each state of these numbered phones, (phones * STATES,)."""
    return (FIRST_CLASS + STATES * phones[:, None] + np.arange(STATES)).ravel()


@dataclass(frozen=True)
class StateChain:
    tokens: Sequence[WrittenToken]
    classes: Array  # (states,)
    starts: Array  # (words + 1,): each word's first state. Its last is its pause
    owners: Array  # (words,): each word's token
    breaks: Array  # (words,): WORD, CLAUSE or SENTENCE

    @classmethod
    def of(cls, tokens: Sequence[WrittenToken], numbers: Mapping[str, int]) -> "StateChain":
        """A token that could not be read becomes a word that no sound matches."""
        classes, owners, breaks = [], [], []
        for index, token in enumerate(tokens):
            by_word = [phone_classes(np.array([numbers[phone] for phone in word.phones])) for word in token.words]
            by_word = by_word or [np.array([UNREADABLE])]
            classes += [np.append(states, PAUSE) for states in by_word]
            owners += [index] * len(by_word)
            is_clause = not token.text.strip()[-1].isalnum() and bool(token.words and token.words[-1].punctuation)
            breaks += [WORD] * (len(by_word) - 1) + [SENTENCE if token.ends_sentence else CLAUSE if is_clause else WORD]
        starts = np.cumsum([0, *map(len, classes)])
        return cls(tokens, np.concatenate(classes).astype(np.int32), starts, np.array(owners), np.array(breaks))

    @property
    def words(self) -> int:
        return len(self.owners)

    @cached_property
    def phone_starts(self) -> Array:
        """The first state of each phone."""
        return np.flatnonzero((self.classes >= FIRST_CLASS) & ((self.classes - FIRST_CLASS) % STATES == 0))

    @cached_property
    def phones(self) -> Array:
        """The number of each phone."""
        return ((self.classes[self.phone_starts] - FIRST_CLASS) // STATES).astype(np.uint32)

    def states_of(self, word: int) -> Array:
        """The classes of a word's states."""
        return self.classes[self.starts[word] : self.starts[word + 1]]

    def word_of(self, states: Array) -> Array:
        return np.searchsorted(self.starts, states, side="right") - 1

    def break_before(self, words: Array) -> Array:
        return np.where(words > 0, self.breaks[words - 1], SENTENCE)
