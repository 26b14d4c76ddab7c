"""Reading a text from left to right. At each place, the first rule that accepts what stands there says it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from hts_py.text.english.normaliser import abbreviations, codes, dates, numbers, quantities, roman, symbols, web, words
from hts_py.text.english.normaliser.characters import plain_characters
from hts_py.text.english.normaliser.markup import without_markdown, without_tags
from hts_py.text.english.normaliser.rules import RuleList
from hts_py.text.punctuation import strongest
from hts_py.text.tracing import Span, TracedText

_LONGEST_SENTENCE = 200  # words; text with no full stops is cut, so that it needs little memory
_LETTER = re.compile(r"([A-Z])\.('?s)?")


@dataclass(frozen=True)
class NormalisedWord:
    """One word to be spoken."""

    text: str
    span: Span  # of the source
    is_letter: bool = False  # said by its name; the text may end in "s" or "'s"
    mark: str = ""  # what follows: "", ",", "." or "?"


def _with_spans(items: list[str], start: int, end: int) -> Iterator[tuple[str, Span]]:
    """Each item that a rule said for its match, with the part of the match that `rules.source` gives it."""
    cuts = [int(item[1:]) for item in items if item[0] == "@"]
    for item in items:
        if item[0] == "@":
            start = int(item[1:])
        else:
            yield item, (start, min((cut for cut in cuts if cut > start), default=end))


class Normaliser:
    """`is_listed` says whether a word is in the user's lexicon, which makes it a word however it is written."""

    def __init__(self, is_listed: Callable[[str], bool]) -> None:
        # Narrow classes come first: a telephone number would also pass for a range, and a range for two numbers.
        self._rules = RuleList(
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

    def _items(self, paragraph: str) -> Iterator[tuple[str, Span]]:
        position = 0
        while position < len(paragraph):
            if paragraph[position] == " ":
                position += 1
                continue
            for pattern, reading in self._rules:  # the last one accepts any character
                if (match := pattern.match(paragraph, position)) and (said := reading(match)) is not None:
                    yield from _with_spans(said.split(), *match.span())
                    position = match.end()
                    break

    def sentences(self, text: TracedText) -> Iterator[list[NormalisedWord]]:
        """The words of each sentence. Raises InputError for letters of another script."""
        for paragraph in map(without_markdown, plain_characters(without_tags(text)).paragraphs()):
            sentence: list[NormalisedWord] = []
            for item, span in self._items(paragraph.text):
                if item in (",", ".", "?"):
                    if sentence:
                        sentence[-1] = replace(sentence[-1], mark=strongest(item, sentence[-1].mark))
                    continue
                if sentence and (sentence[-1].mark in (".", "?") or len(sentence) >= _LONGEST_SENTENCE):
                    yield sentence
                    sentence = []
                is_letter = bool(_LETTER.fullmatch(item))
                sentence.append(NormalisedWord(item.replace(".", ""), paragraph.source_span(*span), is_letter))
            if sentence:
                yield sentence
