"""What lexicons and letters have in common: they read no digits or signs of their own."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from hts_py.errors import InputError
from hts_py.text.any_language.base import GeneralFrontEnd
from hts_py.text.any_language.scripts import is_unspaced, scripts_in
from hts_py.text.any_language.tokens import Token, is_sign, is_spoken
from hts_py.text.words import Word

_CODES = {"nb": "no", "kk": "kz", "cs": "cz", "da": "dk"}  # what some releases of num2words call them


def number_words(digits: str, code: str, *, ordinal: bool = False) -> str:
    """Empty for what is not a plain whole number, and in a language that num2words lacks."""
    from num2words import CONVERTER_CLASSES, num2words

    language = code.partition("-")[0]
    known = [name for name in (language, _CODES.get(language)) if name in CONVERTER_CLASSES]
    if known and re.fullmatch(r"0|[1-9]\d{0,11}", digits):
        with suppress(NotImplementedError, ArithmeticError, LookupError, AttributeError, TypeError):
            return str(num2words(int(digits), lang=known[0], ordinal=ordinal) or "")
    return ""


class SpellingFrontEnd(GeneralFrontEnd):
    """One that reads a word at a time, and only letters: numbers are first put into words."""

    @abstractmethod
    def spell(self, text: str) -> list[Word]:
        """A word of letters that the lexicon lacks."""

    def _number(self, text: str, ordinal: bool) -> list[Word]:
        words = number_words(text, self.profile.code, ordinal=ordinal)
        if not words or not scripts_in(words) <= set(self.profile.scripts or scripts_in(words)):
            raise InputError(f"{text[:40]!r} cannot be read by this voice. Write it in words, or add it to a lexicon.")
        return [word for part in re.split(r"[\s,-]+", words) for word in self._part(part)]

    def _part(self, text: str, ordinal: bool = False) -> list[Word]:
        if entry := self._entries.get(text):
            return [self.word(text, self.read_entry(entry))]
        if any(is_sign(char) or (char.isnumeric() and not char.isalpha()) for char in text):
            return self._number(text, ordinal)
        return self.spell(text)

    def _token(self, token: Token) -> list[Word]:
        if re.fullmatch(r"\d+[^\W\d]{1,3}|\d+[-'][^\W\d]{1,2}", token.text) and not is_unspaced(token.text):
            return self._part(token.text)  # 3rd and 5km are not a number and a word
        words: list[Word] = []
        # A number stays whole with its sign and its inner marks, so that 3,50 is refused and not misread.
        for part in re.findall(r"(?:^[-−])?\d+(?:[^\w\s]\d+)*|[^\d]+", token.text):
            if part[-1].isdigit():
                words += self._part(part, token.dotted and part == token.text)
                continue
            for kind, chars in groupby(part, self._kind):
                words += self._part("".join(chars)) if kind else []
        return words

    def _kind(self, char: str) -> str:
        """Empty for what only parts two words."""
        return "sign" if is_sign(char) else "letter" if is_spoken(char) or char in "'\u200c\u200d·" else ""

    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        return [self._token(token) for token in tokens]
