"""Reading Mandarin in simplified or traditional characters, with pypinyin's dictionary of characters and words."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import HAN, script_of
from hts_py.text.any_language.syllables import Phone, syllabify
from hts_py.text.front_end import FRONT_END_CHOICE, TrainingText
from hts_py.text.mandarin.pinyin import R_ENDING, require_extra, syllable_phones, table, words_in_pinyin
from hts_py.text.words import Syllable, Word


def _syllables(text: str, pinyin: Sequence[str]) -> tuple[Syllable, ...]:
    """`text` has a character for each syllable of `pinyin`, or is the letter that they name."""
    syllables: list[Syllable] = []
    for index, spelling in enumerate(pinyin):
        if spelling == R_ENDING:  # it takes the place of a final n
            phones = syllables[-1].phones
            syllables[-1] = replace(syllables[-1], phones=(*(phones[:-1] if phones[-1] == "n" else phones), "ɻ"))
        elif said := syllable_phones(spelling):
            syllables += syllabify(said)
        else:
            raise InputError(f"{text[index]!r} has no known reading in Mandarin. Add it to a lexicon.")
    return tuple(syllables)


class MandarinFrontEnd(SpellingFrontEnd):
    """Latin letters are said by name. A lexicon's entries are in IPA, or in pinyin with tone numbers."""

    only_language, uses_letter_marks = "cmn", False

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        require_extra()
        corpus.notes.append(Problem(FRONT_END_CHOICE, "mandarin: the text is read by way of pinyin, with pypinyin."))
        return replace(super().set_up(replace(corpus, letter_marks=())), scripts=(HAN, "Latin"))

    def load(self) -> None:
        require_extra()
        super().load()

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        if all(re.fullmatch("[a-zü]+[1-5]", symbol) and syllable_phones(symbol) for symbol in symbols):
            return [phone for symbol in symbols for phone in syllable_phones(symbol)]
        return super().read_entry(symbols)

    def spell(self, text: str) -> list[Word]:
        words = []
        for is_chinese, chars in groupby(text.replace("〇", "零"), lambda char: script_of(char) == HAN):
            if is_chinese:
                words += [Word(word, _syllables(word, pinyin)) for word, pinyin in words_in_pinyin("".join(chars))]
            elif letters := "".join(filter(str.isalpha, chars)):
                if unknown := [letter for letter in letters if letter.lower() not in table("letter")]:
                    raise InputError(f"{unknown[0]!r} has no reading in Mandarin. Write it in characters.")
                names = [_syllables(letter, table("letter")[letter.lower()]) for letter in letters]
                words.append(Word(letters, sum(names, ()), guessed=not letters.isupper()))
        return words


FRONT_END = MandarinFrontEnd
