"""Finding a text's words in a lexicon, through punctuation, hyphens, clitics and entries of several words."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from hts_py.text.lexicon.spelling import Lexicon, Spellings, spelling
from hts_py.text.punctuation import mark_of
from hts_py.text.words import PRONOUNCED

Piece = tuple[str, list[str] | None]  # a text, and its phones if it is listed

_MOST_CLITICS = 4
_LONGEST_UNSPACED = 30  # characters in an entry


def _is_letter_or_digit(char: str) -> bool:
    return unicodedata.category(char)[0] in "LMN" or char == PRONOUNCED


def strip_punctuation(token: str, is_kept: Callable[[str], bool] = _is_letter_or_digit) -> str:
    kept = [i for i, char in enumerate(token) if is_kept(char)]
    return token[kept[0] : kept[-1] + 1] if kept else ""


class Entries:
    def __init__(self, lexicon: Lexicon, *, dotless_i: bool = False) -> None:
        self.get = Spellings(lexicon, dotless_i=dotless_i).get
        self._longest = max((word.count(" ") + 1 for word in lexicon), default=1)  # in words

    def _whole(self, *spellings: str) -> list[Piece]:
        """The first of these that the lexicon holds, if any."""
        return next(([(text, phones)] for text in spellings if (phones := self.get(text))), [])

    def as_written(self, token: str, bare: str) -> list[Piece]:
        """With all its punctuation, without what ends a clause, or `bare`."""
        return self._whole(token, token.rstrip("".join(filter(mark_of, token))), bare)

    def _with_clitics(self, word: str) -> list[Piece]:
        """Split at apostrophes, as in l' + ami or Jan + 's. The apostrophe must be listed with one of the parts."""
        before, apostrophe, after = word.partition("'")
        if not apostrophe or word.count("'") > _MOST_CLITICS:
            return []
        if (first := self._whole(before + "'")) and (rest := self._whole(after) or self._with_clitics(after)):
            return first + rest
        stem, _, ending = word.rpartition("'")
        if (last := self._whole("'" + ending)) and (rest := self._whole(stem) or self._with_clitics(stem)):
            return rest + last
        return []

    def pieces(self, token: str, is_kept: Callable[[str], bool] = _is_letter_or_digit) -> list[Piece]:
        """The token whole or, failing that, in parts. `is_kept` tells what is not punctuation."""
        bare = strip_punctuation(token, is_kept)
        if found := self.as_written(token, bare) or self._with_clitics(spelling(bare)):
            return found
        if len(parts := re.split("[-\u2010-\u2015]", bare)) > 1:  # hyphens and dashes
            return [piece for part in parts for piece in self.pieces(part, is_kept)]
        return [(bare, None)] if bare else []

    def unspaced_pieces(self, text: str) -> list[Piece]:
        """For a script with no spaces: from the left, the longest entry that fits, and what lies between entries."""
        pieces: list[Piece] = []
        start = done = 0
        while start < len(text):
            ends = range(min(start + _LONGEST_UNSPACED, len(text)), start, -1)
            whole = [text[start:end] for end in ends if _can_cut(text, end)]
            if _can_cut(text, start) and (found := self._whole(*whole)):
                pieces += [(text[done:start], None), *found]
                start = done = start + len(found[0][0])
            else:
                start += 1
        return [(part, phones) for part, phones in [*pieces, (text[done:], None)] if part]

    def spans(self, tokens: Sequence[str]) -> Iterator[tuple[int, int]]:
        """The start and end of each token, but the tokens of an entry of several words stay together."""
        start = 0
        while start < len(tokens):
            ends = range(min(start + self._longest, len(tokens)), start + 1, -1)
            phrases = ((end, " ".join(tokens[start:end])) for end in ends)
            end = next((end for end, text in phrases if self.as_written(text, strip_punctuation(text))), start + 1)
            yield start, end
            start = end


def _can_cut(text: str, index: int) -> bool:
    """Not before a vowel sign or another mark, nor inside a number or a Latin word."""
    pair = text[max(index - 1, 0) : index + 1]
    inside = len(pair) == 2 and pair.isascii()
    return index in (0, len(text)) or not (inside or unicodedata.category(text[index])[0] == "M")
