"""Pronouncing a passage while keeping its spelling.

A front end reads "$5 million" as three words, and does not say where in the text each came from. A corpus should hold
the text as it was written, so the words are matched with it again.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from hts_py.errors import InputError
from hts_py.studio.texts.passages import SENTENCE_END, Passage
from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.words import Word, WordFrontEnd

# Text may also part after a dash, and after the punctuation of scripts that have no spaces.
_WRITTEN = re.compile(r"""\S+?(?:(?:--+|[—、。，！？；])["'”’」』]*(?=[^\s\-—])|\s+|$)""")
_USUAL_RUN, _LONGEST_RUN = 20, 80  # written words that the front end is given at once


@dataclass(frozen=True)
class Token:
    """The least stretch of text that is known to be read as these words."""

    text: str  # with its punctuation, and any space after it
    line: int
    words: tuple[Word, ...] = ()
    ends_sentence: bool = False
    fault: str = ""  # why the front end could not read it


def written(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens).strip()


def _parts(text: str) -> list[str]:
    """Its runs of letters and digits; in a script with no spaces, each character."""
    runs = re.findall(r"[^\W_]+", re.sub("['’]", "", text).casefold())
    return [part for run in runs for part in (run if not run.isascii() and is_unspaced(run) else [run])]


def spelling(text: str) -> str:
    """Its letters and digits, in one case."""
    return "".join(_parts(text))


def _first_words(tokens: Sequence[Token], words: Sequence[Word]) -> list[int | None]:
    """The index of each token's first word, where the spelling on either side of its start shows that."""
    ours = [(index, part) for index, token in enumerate(tokens) for part in _parts(token.text)]
    theirs = [(index, part) for index, word in enumerate(words) for part in _parts(word.text)]
    firsts: list[int | None] = [0] + [None] * (len(tokens) - 1)
    matcher = SequenceMatcher(None, [part for _, part in ours], [part for _, part in theirs], autojunk=False)
    claims: dict[int, set[int]] = {}
    for start, other, size in matcher.get_matching_blocks():
        for i, j in zip(range(start, start + size + 1), range(other, other + size + 1), strict=True):
            if size and 0 < i < len(ours) and 0 < j < len(theirs) and ours[i - 1][0] != ours[i][0]:
                claims.setdefault(ours[i][0], set()).add(theirs[j][0] if theirs[j - 1][0] != theirs[j][0] else -1)
    last = 0
    for index, own in sorted(claims.items()):
        # Two claims: a sign between the tokens was read as a word, and could go with either.
        if len(own) == 1 and (first := own.pop()) > last and not words[first].part > 1:
            firsts[index] = last = first
    return firsts


def _joined(tokens: Sequence[Token], words: Sequence[Word]) -> Token:
    text, end = "".join(token.text for token in tokens), SENTENCE_END.search(written(tokens))
    # The front end knows whether a full stop is an abbreviation's.
    is_last = end and (end[0][0] in "。！？" or (words and words[-1].punctuation not in ("", ",")))
    return Token(text, tokens[0].line, tuple(words), bool(is_last))


def _pronounced(tokens: Sequence[Token], front_end: WordFrontEnd) -> list[Token]:
    try:
        words = [word for sentence in front_end.sentences(written(tokens)) for word in sentence if word.phones]
    except InputError as error:
        if len(tokens) == 1:
            return [replace(tokens[0], fault=str(error))]
        half = len(tokens) // 2
        return _pronounced(tokens[:half], front_end) + _pronounced(tokens[half:], front_end)
    if not words and _parts(written(tokens)):
        return [replace(_joined(tokens, words), fault="the front end finds no words in it.")]
    starts = [(index, first) for index, first in enumerate(_first_words(tokens, words)) if first is not None]
    ends = [*starts[1:], (len(tokens), len(words))]
    return [_joined(tokens[a:b], words[i:j]) for (a, i), (b, j) in zip(starts, ends, strict=True)]


def _runs(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    """Stretches that end where a sentence surely does, as far as there is one. "Mr." and "U.S." are too short."""
    run: list[Token] = []
    for token in tokens:
        run.append(token)
        is_end = SENTENCE_END.search(token.text) and re.search(r"[^\W\d]{6}|[!?。！？]", token.text)
        is_long = len(run) >= _USUAL_RUN or len(written(run)) > 5 * _USUAL_RUN
        if (is_end and is_long) or len(run) >= _LONGEST_RUN:
            yield run
            run = []
    yield from [run] * bool(run)


def read_tokens(passage: Passage, front_end: WordFrontEnd) -> list[Token]:
    """Together their texts are the passage. Each has words or a fault, and the last ends a sentence."""
    bare = [Token(text, number) for number, line in passage.lines for text in _WRITTEN.findall(line + " ")]
    tokens: list[Token] = []
    for token in (token for run in _runs(bare) for token in _pronounced(run, front_end)):
        if token.words or token.fault:
            tokens.append(token)
        elif tokens:
            tokens[-1] = replace(tokens[-1], text=tokens[-1].text + token.text)
    return [*tokens[:-1], replace(tokens[-1], ends_sentence=True)] if tokens else []
