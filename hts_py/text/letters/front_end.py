"""Reading by letters. The trees learn from the recordings what each one sounds like among its neighbours."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.any_language.letter_marks import LENGTH
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import HAN, cleaned, is_unspaced, scripts_in
from hts_py.text.any_language.syllables import Phone
from hts_py.text.front_end import FRONT_END_CHOICE, TrainingText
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

    vowels_merge, uses_digraphs, phones_are_sounds = True, True, False

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        digraphs = tuple(small_letters(cleaned(digraph), corpus.language) for digraph in corpus.digraphs)
        for digraph in digraphs:
            if not digraph or any(char.isspace() or char.isdigit() or char in ",;" for char in digraph):
                raise InputError(f"corpus.digraphs has {digraph!r}. List letters only, as in corpus.digraphs=[ch,sch].")
        corpus.notes.append(Problem(FRONT_END_CHOICE, "letters: each letter of the text is taken for a phone."))
        return replace(super().set_up(corpus), notation="", digraphs=digraphs)

    def load(self) -> None:
        super().load()
        self._digraphs = tuple(map(self.as_letters, self.profile.digraphs))

    def ipa(self, phone: str) -> str:
        return rough_ipa(phone)

    def phone_classes(self) -> dict[str, list[str]]:
        return letter_classes(self.profile.heard)

    def unlikeness(self, phone: str, other: str) -> float:
        return super().unlikeness(phone, other) - (5 if _base(phone) == _base(other) else 0)

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        names = [small_letters(phone.name, self.profile.code) for phone in super().read_entry(symbols)]
        return [Phone(name, rough_ipa(name)) for name in names if name]

    def spell(self, text: str) -> list[Word]:
        if HAN in scripts_in(text):
            raise InputError(
                f"{text[:40]!r} has Chinese characters, which do not spell their sounds. Add them to a lexicon, or "
                "train with corpus.front_end=espeak or japanese."
            )
        self.check_script(text)
        names = graphemes(small_letters(text, self.profile.code), self._digraphs)
        if ":" in self.profile.letter_marks:  # length belongs to the letter before it
            names = re.findall(f"[^ ]+(?: {LENGTH})?", " ".join(names))
            names = [name.replace(" ", "") for name in names]
        if not names:
            return []
        word = self.word(text, [Phone(name, rough_ipa(name)) for name in names])
        if not is_unspaced(text):
            return [word]
        # Where the words end is not written, so the speaker may have paused after any syllable.
        return [Word("".join(syllable.phones), (syllable,)) for syllable in word.syllables]


FRONT_END = LettersFrontEnd
