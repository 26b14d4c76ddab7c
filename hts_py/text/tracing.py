"""Rewriting a text without forgetting where each part of it was written."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

Span = tuple[int, int]  # the index of the first character, and of the one after the last
Edit = tuple[int, int, str]  # a span, and what replaces it


def _template_edits(match: re.Match[str], template: str) -> Iterator[Edit]:
    """Only what lies between the groups that the template names is replaced."""
    start, pieces = match.start(), re.split(r"\\(\d)", template)
    for literal, group in zip(pieces[::2], map(int, pieces[1::2]), strict=False):
        yield start, match.start(group), literal
        start = match.end(group)
    yield start, match.end(), pieces[-1]


@dataclass(frozen=True)
class TracedText:
    """A text that is the result of any number of rewritings of a source. `source_span` leads back through them.

    >>> text = TracedText("Fish &amp; chips").sub("&amp;", "and")
    >>> text.text, text.source_span(5, 8)
    ('Fish and chips', (5, 10))
    """

    text: str
    _parent: "TracedText | None" = None
    _changes: Sequence[tuple[Span, Span]] = ()  # each edit's span in this text and in the parent, in order

    def _parent_span(self, index: int) -> Span:
        """What the character at `index` was made from."""
        count = bisect_right(self._changes, index, key=lambda change: change[0][0])
        (_, end), old = self._changes[count - 1] if count else ((0, 0), (0, 0))
        return old if index < end else (old[1] + index - end, old[1] + index - end + 1)

    def source_span(self, start: int, end: int) -> Span:
        """The stretch of the source that these characters were made from."""
        if self._parent is None:
            return start, end
        first = self._parent_span(start)[0]
        return self._parent.source_span(first, self._parent_span(end - 1)[1] if end > start else first)

    def edited(self, edits: Iterable[Edit]) -> "TracedText":
        """With these edits, which are in order and do not overlap."""
        pieces, changes, done, growth = [], [], 0, 0
        for start, end, new in edits:
            if new != self.text[start:end]:
                pieces += [self.text[done:start], new]
                changes.append(((start + growth, start + growth + len(new)), (start, end)))
                done, growth = end, growth + len(new) - (end - start)
        return TracedText("".join([*pieces, self.text[done:]]), self, changes) if changes else self

    def sub(self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str]) -> "TracedText":
        r"""Like `re.sub`. A template may keep groups, in their order, as \1; \0 is the whole match."""
        pattern = re.compile(pattern) if isinstance(pattern, str) else pattern
        if not (first := pattern.search(self.text)):
            return self
        matches = pattern.finditer(self.text, first.start())
        if isinstance(new, str):
            return self.edited(edit for match in matches for edit in _template_edits(match, new))
        return self.edited((*match.span(), new(match)) for match in matches)

    def composed(self) -> "TracedText":
        """In Unicode's form NFC."""
        if unicodedata.is_normalized("NFC", self.text):
            return self
        return self.sub(r"\S+|\s", lambda match: unicodedata.normalize("NFC", match[0]))

    def part(self, start: int, end: int) -> "TracedText":
        return TracedText(self.text[start:end], self, [((0, 0), (0, start))])

    def paragraphs(self) -> Iterator["TracedText"]:
        """The parts between blank lines."""
        start = 0
        for gap in re.finditer(r"\n\s*\n|\Z", self.text):
            yield self.part(start, gap.start())
            start = gap.end()
