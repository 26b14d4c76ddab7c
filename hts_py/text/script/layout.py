"""A passage as the one text that was written, and where its items stand in that."""

import re
from bisect import bisect_right
from collections.abc import Callable

from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.script import Break, Event, Mark, Passage, Phonemes, Spelled, Style, Text
from hts_py.text.tracing import Span

# What stays joined to a replaced word: an ending such as s or 's, and punctuation.
ENDING = re.compile(r"""(['’][^\W\d]{1,2}|e?s|e?n)?[.,;:!?…)\]}"'”’»。、]*(?!\S)""")
_OPENING = " \"'“‘«("


class PassageText:
    """`is_word` says whether some letters are a word by themselves."""

    def __init__(self, passage: Passage, is_word: Callable[[str], bool]) -> None:
        self.items: list[Text | Spelled | Phonemes] = []
        self.spans: list[Span] = []
        self.events: list[tuple[int, Event]] = []
        self._is_word = is_word
        pieces, length, tail, broken = [], 0, " ", False
        for index, item in enumerate(passage):
            if isinstance(item, Break | Mark):
                self.events.append((length, item))
                broken |= isinstance(item, Break)
                continue
            if isinstance(item, Text):
                item = _as_written_if_joined(item, tail, passage[index + 1 : index + 2])
                if not item.text:
                    continue
            text = item.text if isinstance(item, Text) and item.written is None else item.written or ""
            space = " " if not tail[-1].isspace() and self._stands_apart(item, tail, broken) else ""
            self.items.append(item)
            self.spans.append((length + len(space), length + len(space + text)))
            pieces.append(space + text)
            # How a replaced item is written says nothing of how it joins the next.
            tail = (tail + space + text)[-60:] if item.written is None else "x"
            length, broken = self.spans[-1][1], False
        self.text = "".join(pieces)

    def _stands_apart(self, item: Text | Spelled | Phonemes, tail: str, broken: bool) -> bool:
        """Whether a tag with no space beside it parts two words. It does not in un<mark/>likely or 3.<mark/>14."""
        previous = self.items[-1]
        if isinstance(item, Text) and isinstance(previous, Text) and is_unspaced(previous.text[-1] + item.text[0]):
            return False
        if not isinstance(item, Text) or item.written is not None:
            return tail[-1] not in _OPENING
        text = item.text
        if previous.written is not None:
            return not (text[0].isspace() or ENDING.match(text))
        if not text[0].isalnum() or broken:
            return text[0].isalnum()
        before, after = re.search(r"[^\W\d]+$", tail), re.match(r"[^\W\d]+", text)
        if before and after:
            return len(after[0]) > 1 and self._is_word(before[0]) and self._is_word(after[0])
        return (tail[-1] + text[0]).isdigit() or (tail[-1] in ".,;:!?" and text[0].isupper())

    def _item_at(self, place: int) -> Text | Spelled | Phonemes:
        return self.items[bisect_right(self.spans, place, key=lambda span: span[0]) - 1]

    def style(self, word: Span, token: Span) -> Style:
        """Where markup covers only part of a written word, its middle decides."""
        item = self._item_at(word[0])
        return (item if item.written is not None else self._item_at((token[0] + token[1] - 1) // 2)).style


def _as_written_if_joined(item: Text, tail: str, following: Passage) -> Text:
    """A number in `say-as` is left to the front end where it is part of more, as in $5 and 21st."""
    has_ending = any(isinstance(later, Text) and re.match(r"(st|nd|rd|th)\b", later.text) for later in following)
    if item.written and item.written.isdigit() and (tail[-1] in "$£€¥" or has_ending):
        return Text(item.written, item.style)
    return item
