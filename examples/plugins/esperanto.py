"""A front end for Esperanto, in which each letter is one sound and the last vowel but one is stressed.

./run.sh own --corpus DIR --set plugins=[examples/plugins/esperanto.py] --set corpus.front_end=esperanto
"""

from hts_py import InputError
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.any_language.syllables import Phone
from hts_py.text.words import Word

SOUNDS = {letter: letter for letter in "abdefhijklmnoprstuvz"}
SOUNDS |= {"c": "ts", "ĉ": "tʃ", "g": "ɡ", "ĝ": "dʒ", "ĥ": "x", "ĵ": "ʒ", "ŝ": "ʃ", "ŭ": "w"}


class Esperanto(SpellingFrontEnd):
    only_language = "eo"

    def spell(self, text: str) -> list[Word]:
        letters = text.lower().replace("'", "")
        if foreign := sorted(set(letters) - set(SOUNDS)):
            raise InputError(f"{text!r} has the letter {foreign[0]}, which Esperanto lacks. Add it to a lexicon.")
        vowels = [index for index, letter in enumerate(letters) if letter in "aeiou"]
        stressed = vowels[-2:-1]
        phones = [Phone(SOUNDS[letter], SOUNDS[letter], int(i in stressed)) for i, letter in enumerate(letters)]
        return [self.word(text, phones)] if phones else []


FRONT_END = Esperanto
