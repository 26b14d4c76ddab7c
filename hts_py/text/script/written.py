"""A text's words as a person sees them: what stands between spaces, with its punctuation."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.tracing import Span

LETTER = re.compile(r"\w")
# HTML's tags, and the targets of links. What only looks like a tag, such as <name>, is said.
_NOT_SPOKEN = re.compile(
    r"(?s)<(\w+)>(?=.{0,500}?</\1>)|<[A-Za-z][\w:-]*\s+[\w:-]+=[^<>]{0,500}>|</[\w:-]+>|(?<=\])\([^()\s]{1,2000}\)"
)
# With the punctuation that French, and a dash, set apart from it.
_TOKEN = re.compile(r"(?:[«‹][ \xa0\u202f])?\S+(?:[ \xa0\u202f][-–—?!:;»›…]+[.,]?(?!\S))*")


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
            if LETTER.search(text, start, cut) and LETTER.search(text, cut, end):
                spans.append((start, cut))
                start = cut
        spans.append((start, end))
    return spans


def widened(span: Span, tokens: Sequence[Span]) -> Span:
    """With the whole of each token that it touches."""
    touched = tokens[bisect_right(tokens, span[0], key=lambda token: token[1]) : bisect_left(tokens, (span[1], 0))]
    return (touched[0][0], touched[-1][1]) if touched else span
