"""Words with their pronunciations: what a front end makes of text, before it writes labels."""

from collections.abc import Sequence
from dataclasses import dataclass

from hts_py.text.labels import Labels
from hts_py.text.tracing import Span

LONGEST_SENTENCE = 60  # words; text with no full stops must not become one enormous utterance
FALLING_QUESTION = "?."
PRONOUNCED = "\ufffc"  # Unicode's mark for an object in a text; here, for a word whose phones are given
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
    span: Span = (0, 0)  # of the text that it was read from. All the words of "$21" have the same one
    pronounced: bool = False  # by the caller, and not by the front end

    @property
    def phones(self) -> list[str]:
        return [phone for syllable in self.syllables for phone in syllable.phones]


@dataclass(frozen=True)
class LabelledSentence:
    words: Sequence[Word]
    pauses: Sequence[bool]  # after each word but the last
    labels: Labels

    @property
    def phone_ranges(self) -> list[range]:
        """The indices of each word's labels."""
        ranges, start = [], 1
        for word, pause in zip(self.words, [*self.pauses, False], strict=True):
            ranges.append(range(start, start + len(word.phones)))
            start = ranges[-1].stop + pause
        return ranges


def written_words(words: Sequence[Word]) -> list[list[Word]]:
    """With the parts of each number or other token together."""
    groups: list[list[Word]] = []
    for word in words:
        if word.part > 1 and groups:
            groups[-1].append(word)
        else:
            groups.append([word])
    return groups


def at_punctuation(words: Sequence[Word]) -> list[bool]:
    """Whether a pause follows each word but the last."""
    return [bool(word.punctuation) for word in words[:-1]]
