"""Signs that a front end reads a corpus badly, measured on the corpus's own text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hts_py.errors import InputError
from hts_py.sequences import sample
from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.front_end import FrontEnd
from hts_py.text.words import Word, written_words

_MOST_TEXTS, _LONGEST_TEXT = 100, 300  # the second in characters
_DOUBTFUL_SHARE = 0.04  # of the words. Most languages have under 1%
_FOREIGN_SHARE = 0.15


def _lacks_vowel(word: Word) -> bool:
    """A tone shows that a consonant makes the syllable, as m does in Cantonese."""
    return all(syllable.nucleus is None and not syllable.tone for syllable in word.syllables)


def _whole_words(words: Sequence[Word]) -> Iterator[Word]:
    """With those together that eSpeak NG split. Where no spaces part the words, its pieces have to stand for them."""
    for parts in written_words(words):
        if is_unspaced(parts[0].text):
            yield from parts
        else:
            yield replace(parts[0], syllables=tuple(syllable for part in parts for syllable in part.syllables))


@dataclass(frozen=True)
class Fitness:
    """Words of one or two letters are not counted, since some prepositions and clitics are only consonants."""

    words: list[Word]

    @classmethod
    def of(cls, front_end: FrontEnd, texts: Sequence[str]) -> "Fitness":
        words: list[Word] = []
        for text in sample(texts, _MOST_TEXTS):
            try:
                words += _whole_words(front_end.words(text[:_LONGEST_TEXT]))
            except InputError:
                continue  # it is reported when the utterance is read
        return cls([word for word in words if len(word.text) > 2 or len(word.phones) > 2 or not _lacks_vowel(word)])

    @property
    def vowelless(self) -> float:
        return sum(map(_lacks_vowel, self.words)) / max(len(self.words), 1)

    @property
    def foreign(self) -> float:
        """The share that it reads by the rules of another language."""
        return sum(word.guessed for word in self.words) / max(len(self.words), 1)

    @property
    def loses_vowels(self) -> bool:
        return self.vowelless >= _DOUBTFUL_SHARE

    def signs(self) -> list[str]:
        """Each in words that follow the front end's name."""
        signs = []
        if self.loses_vowels:
            word = next(filter(_lacks_vowel, self.words))
            signs.append(
                f"gives {self.vowelless:.0%} of the words no vowel, as in {word.text} [{' '.join(word.phones)}]"
            )
        if self.foreign >= _FOREIGN_SHARE:
            example = next(word.text for word in self.words if word.guessed)
            signs.append(f"takes {self.foreign:.0%} of the words for another language's, such as {example}")
        return signs
