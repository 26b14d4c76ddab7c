"""Words with their pronunciations: what a front end makes of text, before it writes labels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hts_py.errors import InputError
from hts_py.text.labels import Labels

LONGEST_SENTENCE = 60  # words; text with no full stops must not become one enormous utterance
FALLING_QUESTION = "?."
# The classes of frequent short words, which stand in for grammar words: by whether they tend to start or end a phrase.
LEADING, TRAILING = "leading", "trailing"


@dataclass(frozen=True)
class Syllable:
    phones: tuple[str, ...]
    stressed: bool = False
    accented: bool = False  # outside English: the stress is primary
    tone: str = ""
    nucleus: int | None = None  # the index of its vowel, in the front ends that mark it


@dataclass(frozen=True)
class Word:
    text: str
    syllables: tuple[Syllable, ...]
    word_class: str = "content"
    punctuation: str = ""  # what follows the word: "", ",", ".", "!", "?" if that rises, or else FALLING_QUESTION
    guessed: bool = False  # by letter-to-sound rules, or as a word of another language
    part: int = 0  # its number, from 1, where `text` does not spell it but is a number, a sign or several words
    analysis: str = ""  # Open JTalk's, as JSON

    @property
    def phones(self) -> list[str]:
        return [phone for syllable in self.syllables for phone in syllable.phones]


@dataclass(frozen=True)
class Utterance:
    words: Sequence[Word]
    pauses: Sequence[bool]  # after each word but the last
    labels: Labels


def written_words(words: Sequence[Word]) -> list[list[Word]]:
    """With the parts of each number or other token together."""
    groups: list[list[Word]] = []
    for word in words:
        if word.part > 1 and groups:
            groups[-1].append(word)
        else:
            groups.append([word])
    return groups


# Says of each word but the last whether a pause follows it.
Phrasing = Callable[[Sequence[Word]], list[bool]]


def at_punctuation(words: Sequence[Word]) -> list[bool]:
    return [bool(word.punctuation) for word in words[:-1]]


class WordFrontEnd(ABC):
    """Every front end. It gives words first, so that they can be labelled again once the speaker's pauses are known."""

    @abstractmethod
    def sentences(self, text: str) -> Iterator[list[Word]]:
        """Raises InputError on text that it cannot read."""

    @abstractmethod
    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        """Silence at both ends, and a pause after each word where `pauses` (one fewer than the words) says so."""

    def spoken_words(self, text: str) -> list[str]:
        """The words of a text as they will be spoken, for people to check."""
        return [word.text for words in self.sentences(text) for word in words]

    def default_labels(self, words: Sequence[Word]) -> Labels:
        return self.labels(words, at_punctuation(words))

    def utterances(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Utterance]:
        """Each sentence of a text, ready to speak."""
        for words in self.sentences(text):
            while words:
                breaks = [i + 1 for i, word in enumerate(words[:LONGEST_SENTENCE]) if word.punctuation]
                cut = breaks[-1] if len(words) > LONGEST_SENTENCE and breaks else LONGEST_SENTENCE
                pauses = phrasing(words[:cut])
                yield Utterance(words[:cut], pauses, self.labels(words[:cut], pauses))
                words = words[cut:]

    def sentence_labels(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Labels]:
        return (utterance.labels for utterance in self.utterances(text, phrasing))

    def character_words(self, char: str) -> list[Word]:
        """A character's name. If it has none here, there are no words or an InputError."""
        return [word for words in self.sentences(char) for word in words]

    def word_of_phonemes(self, text: str, phonemes: str, alphabet: str) -> Word:
        """For SSML's `phoneme`."""
        raise InputError("this voice takes no phonemes. Use <sub>, or add the word to a lexicon.")

    def ending_phones(self, word: Word, ending: str) -> list[str]:
        """Those that an ending such as 's adds to a word, if they depend on the word."""
        return []

    def spelling_as_text(self, characters: str) -> str | None:
        """A front end whose words depend on their neighbours gives a text to read, in place of `character_words`."""
        return None

    def phonemes_as_text(self, phonemes: str, alphabet: str) -> str | None:
        """Likewise, in place of `word_of_phonemes`."""
        return None
