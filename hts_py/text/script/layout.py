"""A passage as the one text that the front end reads, and where its items stand in that."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Callable

from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.script import Break, Event, Mark, Passage, Phonemes, Spelled, Style, Text
from hts_py.text.script.places import Span

_LETTER = re.compile(r"\w")
# What stays joined to a replaced word: an ending such as s or 's, and punctuation.
_ENDING = re.compile(r"""(?:['’][^\W\d]{1,2}|e?s|e?n)?[.,;:!?…)\]}"'”’»。、]*(?!\S)""")
_OPENING = " \"'“‘«("


class Layout:
    """`stand_in` takes the place of each piece that is spelled or given in phonemes.

    `is_word` says whether some letters are a word by themselves.
    """

    def __init__(self, passage: Passage, stand_in: str, is_word: Callable[[str], bool]) -> None:
        self.items: list[Text | Spelled | Phonemes] = []
        self.starts: list[int] = []
        self.events: deque[tuple[int, Event]] = deque()  # those still to come
        self.replaced: deque[int] = deque()  # likewise, the items that have a stand-in
        self._is_word, self._said, self._latest = is_word, 0, -1
        pieces, length, tail, broken = [], 0, " ", False
        for index, item in enumerate(passage):
            if isinstance(item, Break | Mark):
                self.events.append((length, item))
                broken |= isinstance(item, Break)
                continue
            if isinstance(item, Text):
                item = _as_written_if_joined(item, tail, passage[index + 1 : index + 2])
            else:
                self.replaced.append(len(self.items))
            if text := item.text if isinstance(item, Text) else stand_in:
                text = " " * (not tail[-1].isspace() and self._stands_apart(item, text, tail, broken)) + text
                self.starts.append(length)
                self.items.append(item)
                pieces.append(text)
                length, tail, broken = length + len(text), (tail + text)[-60:], False
        self.text = "".join(pieces)

    def _stands_apart(self, item: Text | Spelled | Phonemes, text: str, tail: str, broken: bool) -> bool:
        """Whether a tag with no space beside it parts two words. It does not in un<mark/>likely or 3.<mark/>14."""
        if is_unspaced(tail[-1] + text[0]) and isinstance(item, Text) and isinstance(self.items[-1], Text):
            return False
        if item.written is not None:
            return tail[-1] not in _OPENING
        if self.items[-1].written is not None:
            return not (text[0].isspace() or _ENDING.match(text))
        if not text[0].isalnum() or broken:
            return text[0].isalnum()
        before, after = re.search(r"[^\W\d]+$", tail), re.match(r"[^\W\d]+", text)
        if before and after:
            return len(after[0]) > 1 and self._is_word(before[0]) and self._is_word(after[0])
        return (tail[-1] + text[0]).isdigit() or (tail[-1] in ".,;:!?" and text[0].isupper())

    def place(self, span: Span) -> int:
        """Of the first letter."""
        return letter.start() if (letter := _LETTER.search(self.text, *span)) else span[0]

    def span_of(self, index: int, around: Span) -> Span:
        """An item's own, with the opening quotes that the token `around` it may have."""
        start, end = self.starts[index], self.starts[index + 1] if index + 1 < len(self.starts) else len(self.text)
        return around[0] if around[0] < start < around[1] and self.place(around) >= start else start, end

    def take(self, span: Span) -> tuple[str | None, Style]:
        """What is written for the next word, less what earlier words have taken; and its style."""
        index = bisect_right(self.starts, self.place(span)) - 1
        item, is_new, said = self.items[index], index != self._latest, self._said
        self._latest, self._said = index, max(span[1], said)
        if item.written is None:
            # Where markup covers part of a word, the word follows its middle.
            middle = self.items[bisect_right(self.starts, (span[0] + span[1] - 1) // 2) - 1]
            return self.text[max(span[0], said) : span[1]].strip() or None, middle.style
        after = self.items[index + 1] if index + 1 < len(self.items) else None
        ending = _ENDING.match(self.text, self.starts[index + 1]) if after and after.written is None else None
        written = f"{self.text[span[0] : self.starts[index]]}{item.written}{ending[0] if ending else ''}"
        return written if is_new else None, item.style


def _as_written_if_joined(item: Text, tail: str, following: Passage) -> Text:
    """A number in `say-as` is left to the front end where it is part of more, as in $5 and 21st."""
    has_ending = any(isinstance(own, Text) and re.match(r"(st|nd|rd|th)\b", own.text) for own in following)
    if item.written and item.written.isdigit() and (tail[-1] in "$£€¥" or has_ending):
        return Text(item.written, item.style)
    return item
