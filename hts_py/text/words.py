"""Words with their pronunciations: what a front end makes of text, before it writes labels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hts_py.text.labels import Labels


@dataclass(frozen=True)
class Syllable:
    phones: tuple[str, ...]
    stressed: bool = False
    accented: bool = False


@dataclass(frozen=True)
class Word:
    text: str
    syllables: tuple[Syllable, ...]
    word_class: str = "content"
    punctuation: str = ""  # what follows the word: "", ",", "." or "?"
    guessed: bool = False  # by letter-to-sound rules

    @property
    def phones(self) -> list[str]:
        return [phone for syllable in self.syllables for phone in syllable.phones]


# Says of each word but the last whether a pause follows it.
Phrasing = Callable[[Sequence[Word]], list[bool]]


def at_punctuation(words: Sequence[Word]) -> list[bool]:
    return [bool(word.punctuation) for word in words[:-1]]


class FrontEnd(ABC):
    @abstractmethod
    def sentence_labels(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Labels]:
        """Labels for each sentence of a text. Raises InputError on text that it cannot read."""

    @abstractmethod
    def spoken_words(self, text: str) -> list[str]:
        """The words of a text as they will be spoken, for people to check."""


class WordFrontEnd(FrontEnd):
    """A front end that can relabel its words once the speaker's pauses are known."""

    @abstractmethod
    def sentences(self, text: str) -> Iterator[list[Word]]: ...

    @abstractmethod
    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        """Silence at both ends, and a pause after each word where `pauses` (one fewer than the words) says so."""

    def spoken_words(self, text: str) -> list[str]:
        return [word.text for words in self.sentences(text) for word in words]

    def default_labels(self, words: Sequence[Word]) -> Labels:
        return self.labels(words, at_punctuation(words))

    def sentence_labels(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Labels]:
        longest = 60  # words; text with no full stops must not become one enormous utterance
        for words in self.sentences(text):
            while words:
                breaks = [i + 1 for i, word in enumerate(words[:longest]) if word.punctuation]
                cut = breaks[-1] if len(words) > longest and breaks else longest
                yield self.labels(words[:cut], phrasing(words[:cut]))
                words = words[cut:]
