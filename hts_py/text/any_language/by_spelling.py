"""What lexicons and letters have in common: they read no digits or signs of their own."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import ClassVar

from hts_py.errors import InputError
from hts_py.text.any_language.base import GeneralFrontEnd
from hts_py.text.any_language.letter_marks import choose_letter_marks
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.any_language.tokens import Token, is_sign, is_spoken
from hts_py.text.front_end import TrainingText
from hts_py.text.words import Word


class SpellingFrontEnd(GeneralFrontEnd):
    """One that reads a word at a time, and only letters. It refuses what the normaliser has no words for."""

    uses_letter_marks = True
    unnoticed_marks: ClassVar[str] = ""  # those that are letters only if the user says so

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        profile = super().set_up(corpus)
        return replace(profile, letter_marks=choose_letter_marks(corpus, cls.unnoticed_marks))

    @abstractmethod
    def spell(self, text: str) -> list[Word]:
        """A word of letters that the lexicon lacks."""

    def _part(self, text: str) -> list[Word]:
        if entry := self._entries.get(text):
            return [self.word(text, self.read_entry(entry))]
        if any(is_sign(char) or (char.isnumeric() and not char.isalpha()) for char in text):
            raise InputError(
                f"{text[:40]!r} cannot be read by this voice. Write it in words, or add it to a lexicon or a table."
            )
        return self.spell(text)

    def _token(self, token: Token) -> list[Word]:
        if re.fullmatch(r"\d+[^\W\d]{1,3}|\d+[-'][^\W\d]{1,2}", token.text) and not is_unspaced(token.text):
            return self._part(token.text)  # 3rd and 5km are not a number and a word
        words: list[Word] = []
        # A number stays whole with its sign and its inner marks, so that 3,50 is refused and not misread.
        for part in re.findall(r"(?:^[-−])?\d+(?:[^\w\s]\d+)*|[^\d]+", token.text):
            if part[-1].isdigit():
                words += self._part(part)
                continue
            for kind, chars in groupby(part, self._kind):
                words += self._part("".join(chars)) if kind else []
        return words

    def _kind(self, char: str) -> str:
        """Empty for what only parts two words."""
        return "sign" if is_sign(char) else "letter" if is_spoken(char) or char in "'\u200c\u200d·" else ""

    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        return [self._token(token) for token in tokens]
