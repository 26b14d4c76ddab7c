"""Reading a text from left to right. At each place, the first rule that accepts what stands there says it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from hts_py.text.english.normaliser import abbreviations, codes, dates, numbers, quantities, roman, symbols, web, words
from hts_py.text.english.normaliser.characters import plain_characters
from hts_py.text.english.normaliser.markup import paragraphs, without_tags
from hts_py.text.english.normaliser.rules import Rules

_LONGEST_SENTENCE = 200  # words; text with no full stops is cut, so that it needs little memory
_MARKS = ("", ",", ".", "?")  # from the weakest to the strongest
_LETTER = re.compile(r"([A-Z])\.('?s)?")


@dataclass(frozen=True)
class Token:
    """One word to be spoken."""

    text: str
    is_letter: bool = False  # said by its name; the text may end in "s" or "'s"
    mark: str = ""  # what follows: "", ",", "." or "?"


class Normaliser:
    """`is_listed` says whether a word is in the user's lexicon, which makes it a word however it is written."""

    def __init__(self, is_listed: Callable[[str], bool]) -> None:
        # Narrow classes come first: a telephone number would also pass for a range, and a range for two numbers.
        self._rules = Rules(
            words.listed_rules(is_listed)
            + web.RULES
            + dates.RULES
            + codes.RULES
            + numbers.SAYINGS
            + quantities.RULES
            + dates.YEARS
            + numbers.RULES
            + roman.RULES
            + abbreviations.RULES
            + symbols.OPERATORS
            + words.word_rules(is_listed)
            + symbols.RULES
        )

    def _items(self, paragraph: str) -> Iterator[str]:
        position = 0
        while position < len(paragraph):
            if paragraph[position] == " ":
                position += 1
                continue
            for pattern, reading in self._rules:  # the last one accepts any character
                if (match := pattern.match(paragraph, position)) and (said := reading(match)) is not None:
                    yield from said.split()
                    position = match.end()
                    break

    def sentences(self, text: str) -> Iterator[list[Token]]:
        """The words of each sentence. Raises InputError for letters of another script."""
        for paragraph in paragraphs(plain_characters(without_tags(text))):
            sentence: list[Token] = []
            for item in self._items(paragraph):
                if item in _MARKS:
                    if sentence:
                        sentence[-1] = replace(sentence[-1], mark=max(item, sentence[-1].mark, key=_MARKS.index))
                    continue
                if sentence and (sentence[-1].mark in (".", "?") or len(sentence) >= _LONGEST_SENTENCE):
                    yield sentence
                    sentence = []
                letter = _LETTER.fullmatch(item)
                sentence.append(Token(item.replace(".", ""), is_letter=bool(letter)))
            if sentence:
                yield sentence
