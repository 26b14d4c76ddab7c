"""Putting together the words that a line's end has broken, without losing their own hyphens."""

import re
from functools import cached_property

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.front_end import looks_english

WORD = re.compile(r"\w+(?:-\w+)*")
_BROKEN_WORD = re.compile(rf"\b({WORD.pattern})-[ \t]*\n\s*({WORD.pattern})")
# After one of these, a hyphen stands for a part that two words share, as in "pre- and post-war".
_CONJUNCTION = re.compile("and|or|to|und|oder|bzw|sowie|bis|en|of|och|og|eller|ja|tai|és|vagy|i|и|или")


class Hyphens:
    """It judges by the text's other words, and in English by the dictionary too."""

    def __init__(self, text: str) -> None:
        self._unbroken = _BROKEN_WORD.sub(" ", text).lower()

    @cached_property
    def _words(self) -> set[str]:
        return set(WORD.findall(self._unbroken))

    @cached_property
    def _is_english(self) -> bool:
        return looks_english([self._unbroken])

    def _is_word(self, word: str) -> bool:
        return word in self._words or (self._is_english and in_dictionary(word))

    def between(self, head: str, tail: str) -> str:
        """What stands between the part before a hyphen at a line's end, and the word that starts the next line."""
        if not (head[-1].isalpha() and tail[0].islower()) and not (head + tail).isupper():
            return "- " if _CONJUNCTION.fullmatch(tail) else "-"
        head, tail = head.lower(), tail.lower()
        if f"{head}-{tail}" in self._words:
            return "-"
        if self._is_word(head + tail):
            return ""
        if _CONJUNCTION.fullmatch(tail):
            return "- "
        is_compound = min(len(head), len(tail)) > 2 and self._is_word(head) and self._is_word(tail)
        return "-" if is_compound or "-" in head + tail else ""

    def mended(self, text: str) -> str:
        return _BROKEN_WORD.sub(lambda word: word[1] + self.between(word[1], word[2]) + word[2], text)
