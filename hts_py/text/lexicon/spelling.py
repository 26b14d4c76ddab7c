"""Finding a word in a lexicon, however it is capitalised."""

import unicodedata
from collections.abc import Mapping
from functools import cached_property
from typing import Generic, TypeVar

T = TypeVar("T")

Lexicon = dict[str, list[str]]  # phones by spelling; voices of the first release hold case-folded spellings


def spelling(word: str) -> str:
    return unicodedata.normalize("NFC", word.replace("’", "'"))


def lexicon_key(word: str) -> str:
    """What all capitalisations of a word share."""
    return spelling(word.casefold())


class Spellings(Generic[T]):
    """Looks up the exact spelling, then any case of the same letters, then case-folded ones, in which ß is ss.

    İ is a capital of i. With `dotless_i`, as in Turkish, it is the only one, and I is that of the i with no dot.
    """

    def __init__(self, entries: Mapping[str, T], *, dotless_i: bool = False) -> None:
        self._exact, self._dotless_i = entries, dotless_i

    def _lower(self, word: str) -> str:
        return (word.replace("I", "ı") if self._dotless_i else word).replace("İ", "i").lower()

    @cached_property
    def _other_cases(self) -> tuple[dict[str, T], dict[str, T]]:
        """The entries in small letters, and case-folded. Of spellings that become one, the first is kept."""
        entries = list(self._exact.items())[::-1]
        return {self._lower(word): value for word, value in entries}, {
            lexicon_key(word): value for word, value in entries
        }

    def get(self, word: str) -> T | None:
        word = spelling(word)
        if found := self._exact.get(word) or self._exact.get(self._lower(word)):
            return found
        lower, folded = self._other_cases
        return lower.get(self._lower(word)) or self._exact.get(lexicon_key(word)) or folded.get(lexicon_key(word))

    def __contains__(self, word: str) -> bool:
        return self.get(word) is not None


def overlay(base: Lexicon, added: Lexicon) -> Lexicon:
    """An added word replaces the same spelling or, if the base lacks that, the word in any other case."""
    replaced = {word.lower() for word in added if word not in base}
    return {word: phones for word, phones in base.items() if word.lower() not in replaced} | added
