"""Reading by letters. The trees learn from the recordings what each one sounds like among its neighbours."""

import unicodedata
from collections.abc import Iterable, Sequence

from hts_py.errors import InputError
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.any_language.scripts import HAN, is_unspaced, scripts_in
from hts_py.text.any_language.syllables import Phone
from hts_py.text.ipa.sounds import is_nucleus
from hts_py.text.letters.graphemes import graphemes, rough_ipa, small_letters
from hts_py.text.words import Word


def _base(grapheme: str) -> str:
    return unicodedata.normalize("NFD", grapheme)[0]


def letter_classes(phones: Iterable[str]) -> dict[str, list[str]]:
    """What the spelling shows: vowels and consonants, and the graphemes that share a letter or an accent."""
    classes: dict[str, list[str]] = {}
    for phone in sorted(phones):
        accents = [
            f"mark_{ord(char):04x}" for char in unicodedata.normalize("NFD", phone) if unicodedata.combining(char)
        ]
        kind = "vowel" if is_nucleus(rough_ipa(phone)) else "consonant"
        for name in dict.fromkeys([kind, f"letter_{ord(_base(phone)):04x}", *accents]):
            classes.setdefault(name, []).append(phone)
    return {name: members for name, members in classes.items() if len(members) > 1}


class LettersFrontEnd(SpellingFrontEnd):
    """A lexicon's entries are respellings: their phones are graphemes."""

    vowels_merge = True

    def ipa(self, phone: str) -> str:
        return rough_ipa(phone)

    def phone_classes(self) -> dict[str, list[str]]:
        return letter_classes(self.profile.heard)

    def unlikeness(self, phone: str, other: str) -> float:
        return super().unlikeness(phone, other) - 5 * (_base(phone) == _base(other))

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        names = [small_letters(name, self.profile.code) for name in (own.name for own in super().read_entry(symbols))]
        return [Phone(name, rough_ipa(name)) for name in names if name]

    def spell(self, text: str) -> list[Word]:
        if HAN in scripts_in(text):
            raise InputError(
                f"{text[:40]!r} has Chinese characters, which do not spell their sounds. Add them to a lexicon, or "
                "train with corpus.front_end=espeak or japanese."
            )
        self.check_script(text)
        names = graphemes(small_letters(text, self.profile.code), self.profile.digraphs)
        if not names:
            return []
        word = self.word(text, [Phone(name, rough_ipa(name)) for name in names])
        if not is_unspaced(text):
            return [word]
        # Where the words end is not written, so the speaker may have paused after any syllable.
        return [Word("".join(syllable.phones), (syllable,)) for syllable in word.syllables]
