"""Finding where in a text each spoken word was written.

A front end reads "$5 million" as a whole, and does not say which part became which word. Most words are spoken as
they are written. For the rest, each token is read alone, and those readings are lined up with what was really said.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from hts_py.text.any_language.scripts import is_unspaced

Span = tuple[int, int]

# HTML's tags, and the targets of links. What only looks like a tag, such as <name>, is said.
_NOT_SPOKEN = re.compile(
    r"(?s)<(\w+)>(?=.{0,500}?</\1>)|<[A-Za-z][\w:-]*\s+[\w:-]+=[^<>]{0,500}>|</[\w:-]+>|(?<=\])\([^()\s]{1,2000}\)"
)
# With the punctuation that French, and a dash, set apart from it.
_TOKEN = re.compile(r"(?:[«‹][ \xa0\u202f])?\S+(?:[ \xa0\u202f][-–—?!:;»›…]+[.,]?(?!\S))*")
_LETTER = re.compile(r"\w")
_WORDS_AHEAD, _UNITS_AHEAD = 10, 40
_UNSAID, _UNWRITTEN, _CHANGED = 0.7, 0.8, 1.0  # the costs of lining up


def _key(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum())


def _units(text: str) -> list[str]:
    """What is compared: a word or, in a script without spaces, each character."""
    parts = [text[start:end] for start, end in token_spans(text)] if not text.isascii() and is_unspaced(text) else []
    return [_key(part) or part for part in parts or [text]]


def _starts_unspaced_token(text: str, place: int) -> bool:
    if unicodedata.category(text[place - 1]) == "Ps":  # an opening bracket goes with what follows
        return False
    if text[place].isdigit() and re.fullmatch(r"\d[.,，．]", text[max(place - 2, 0) : place]):
        return False
    inside_a_word = text[place - 1].isalnum() and not is_unspaced(text[place - 1 : place + 1])
    return unicodedata.category(text[place]) == "Ps" or (text[place].isalnum() and not inside_a_word)


def token_spans(text: str, cuts: Sequence[int] = ()) -> list[Span]:
    """What stands between spaces, or one character of a script without them.

    One of `cuts` also parts two words that have only a dash or a slash between them.
    """
    masked = _NOT_SPOKEN.sub(lambda tag: " " * len(tag[0]), text)
    spans = []
    for token in _TOKEN.finditer(masked):
        start, end = token.span()
        given = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
        inside = {cut for cut in given if text[cut - 1] in "-–—/,;" and text[cut].isalpha()}
        if not token[0].isascii() and is_unspaced(token[0]):
            inside |= {cut for cut in range(start + 1, end) if _starts_unspaced_token(text, cut)}
        for cut in sorted(inside):
            if _LETTER.search(text, start, cut) and _LETTER.search(text, cut, end):
                spans.append((start, cut))
                start = cut
        spans.append((start, end))
    return spans


def _line_up(said: Sequence[str], expected: Sequence[str]) -> list[int]:
    """For each unit said, the expected one that it is or that it follows. The expected ones may run on."""
    costs = [[_UNSAID * column for column in range(len(expected) + 1)]]
    moves: list[list[int]] = []
    for unit in said:
        above, row, chosen = costs[-1], [costs[-1][0] + _UNWRITTEN], [1]
        for column, other in enumerate(expected, 1):
            changed = 0 if unit == other else _CHANGED / 2 if unit[:2] == other[:2] else _CHANGED  # five, fifth
            options = above[column - 1] + changed, above[column] + _UNWRITTEN, row[-1] + _UNSAID
            row.append(min(options))
            chosen.append(options.index(row[-1]))
        costs.append(row)
        moves.append(chosen)
    column, found = costs[-1].index(min(costs[-1])), []
    for chosen in reversed(moves):
        while chosen[column] == 2:
            column -= 1
        found.append(column - 1)
        column -= chosen[column] == 0
    return found[::-1]


class Placer:
    """Follows a text, sentence after sentence. `alone` gives the words that a token is read as, out of context."""

    def __init__(self, text: str, tokens: Sequence[Span], alone: Callable[[str], Sequence[str]]) -> None:
        self._text, self._tokens, self._alone = text, tokens, alone
        self._next = 0
        self._left: list[str] = []  # of the latest token's reading, which a sentence may end within

    @property
    def position(self) -> int:
        """How far into the text the words so far reach."""
        return self._tokens[self._next - 1][1] if self._next else 0

    def _reading(self, index: int) -> list[str]:
        token = self._text[slice(*self._tokens[index])]
        if not token.isascii() and is_unspaced(token):
            return [_key(token)]
        return [unit for word in self._alone(token) for unit in _units(word)]

    def _expected(self) -> Iterator[tuple[int, str]]:
        yield from ((self._next - 1, unit) for unit in self._left)
        for index in range(self._next, len(self._tokens)):
            yield from ((index, unit) for unit in self._reading(index))

    def _advance(self, said: Sequence[str], ends_sentence: bool) -> list[int]:
        """The tokens of the first few units of `said`."""
        if self._left[:1] == said[:1]:
            del self._left[0]
            return [self._next - 1]
        if self._next < len(self._tokens) and _key(self._text[slice(*self._tokens[self._next])]) == said[0]:
            self._next, self._left = self._next + 1, []
            return [self._next - 1]
        if (
            self._next < len(self._tokens)
            and (reading := self._reading(self._next))[:2] == said[: len(reading[:2]) or 1]
        ):
            self._next, self._left = self._next + 1, reading[1:]
            return [self._next - 1]
        expected = list(islice(self._expected(), _UNITS_AHEAD))
        places = _line_up(said, [unit for _, unit in expected])
        places = places if ends_sentence else places[: len(places) // 2]  # the last ones saw too little of what follows
        found = [expected[place][0] if place >= 0 else max(self._next - 1, 0) for place in places]
        if places[-1] >= 0:
            self._left = [unit for index, unit in expected[places[-1] + 1 :] if index == found[-1]]
        self._next = found[-1] + 1
        return found

    def place(self, words: Sequence[str]) -> list[Span]:
        """The stretch of text that each word of the next sentence comes from."""
        if not self._tokens:
            return [(0, len(self._text))] * len(words)
        by_word = [_units(word) for word in words]
        said, found = [unit for units in by_word for unit in units], list[int]()
        while len(found) < len(said):
            found += self._advance(said[len(found) :][:_WORDS_AHEAD], len(said) - len(found) <= _WORDS_AHEAD)
        places, spans = iter(found), []
        for units in by_word:
            own = list(islice(places, len(units)))
            spans.append((self._tokens[own[0]][0], self._tokens[own[-1]][1]))
        return spans
