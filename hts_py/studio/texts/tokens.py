"""Pronouncing a passage while keeping its spelling, since a corpus should hold the text as it was written."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from hts_py.errors import InputError
from hts_py.studio.texts.passages import Passage
from hts_py.text.front_end import FrontEnd
from hts_py.text.punctuation import sentence_end, surely_ends_sentence
from hts_py.text.unreadable import explained
from hts_py.text.words import Word

# Text may also part after a dash, and after the punctuation of scripts that have no spaces.
_WRITTEN = re.compile(r"""\S+?(?:(?:--+|[—、。，！？；])["'”’」』]*(?=[^\s\-—])|\s+|$)""")
_USUAL_RUN, _LONGEST_RUN = 20, 80  # written words that the front end is given at once


@dataclass(frozen=True)
class WrittenToken:
    """The least stretch of text that is known to be read as these words."""

    text: str  # with its punctuation, and any space after it
    line: int
    words: tuple[Word, ...] = ()
    ends_sentence: bool = False
    fault: str = ""  # why the front end could not read it


def written(tokens: Sequence[WrittenToken]) -> str:
    return "".join(token.text for token in tokens).strip()


def spelling(text: str) -> str:
    """Its letters and digits, in one case."""
    return re.sub(r"[\W_]", "", text.casefold())


def _starts(tokens: Sequence[WrittenToken], words: Sequence[Word]) -> Iterator[tuple[int, int]]:
    """The index of a token and of its first word, wherever the text can be cut without parting words from it."""
    edges = list(accumulate(len(token.text) for token in tokens))
    read_to = list(accumulate((word.span[1] for word in words), max))
    read_from = list(accumulate((word.span[0] for word in reversed(words)), min))[::-1]
    yield 0, 0
    for first in range(1, len(words)):
        before = bisect_left(edges, read_to[first - 1])
        if edges[before] <= read_from[first]:
            yield bisect_left(edges, read_from[first] + 1), first


def _joined(tokens: Sequence[WrittenToken], words: Sequence[Word], is_last: bool) -> WrittenToken:
    """`is_last` says whether the front end ended a sentence here. It knows which full stops are abbreviations'."""
    ends = is_last and bool(sentence_end(written(tokens)))
    return WrittenToken("".join(token.text for token in tokens), tokens[0].line, tuple(words), ends)


def _pronounced(tokens: Sequence[WrittenToken], front_end: FrontEnd) -> list[WrittenToken]:
    try:
        sentences = list(front_end.sentences("".join(token.text for token in tokens)))
    except InputError as error:
        if len(tokens) == 1:
            return [replace(tokens[0], fault=explained(error, tokens[0].text, front_end))]
        half = len(tokens) // 2
        return _pronounced(tokens[:half], front_end) + _pronounced(tokens[half:], front_end)
    sentences = [[word for word in sentence if word.phones] for sentence in sentences]
    words, ends = [word for sentence in sentences for word in sentence], set(accumulate(map(len, sentences)))
    if not words and spelling(written(tokens)):
        return [replace(_joined(tokens, words, False), fault="the front end finds no words in it.")]
    cuts = pairwise([*_starts(tokens, words), (len(tokens), len(words))])
    return [_joined(tokens[start:end], words[first:last], last in ends) for (start, first), (end, last) in cuts]


def _runs(tokens: Sequence[WrittenToken]) -> Iterator[list[WrittenToken]]:
    """Stretches that end where a sentence surely does, as far as there is one."""
    run: list[WrittenToken] = []
    for token in tokens:
        run.append(token)
        is_end = surely_ends_sentence(token.text)
        is_long = len(run) >= _USUAL_RUN or len(written(run)) > 5 * _USUAL_RUN
        if (is_end and is_long) or len(run) >= _LONGEST_RUN:
            yield run
            run = []
    if run:
        yield run


def read_tokens(passage: Passage, front_end: FrontEnd) -> list[WrittenToken]:
    """The passage as tokens, whose texts join to the whole. Each has words or a fault; the last ends a sentence."""
    bare = [WrittenToken(text, number) for number, line in passage.lines for text in _WRITTEN.findall(line + " ")]
    tokens: list[WrittenToken] = []
    for token in (token for run in _runs(bare) for token in _pronounced(run, front_end)):
        if token.words or token.fault:
            tokens.append(token)
        elif tokens:
            tokens[-1] = replace(tokens[-1], text=tokens[-1].text + token.text)
    return [*tokens[:-1], replace(tokens[-1], ends_sentence=True)] if tokens else []
