"""The English front end. The normaliser turns text into words, and gruut pronounces them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.text.english.dictionary import guess, in_dictionary, look_up
from hts_py.text.english.homographs import TaggedSentence, usual_pronunciation
from hts_py.text.english.labels import VOWELS, english_labels
from hts_py.text.english.normaliser.scanner import NormalisedWord, Normaliser
from hts_py.text.english.phones import (
    ENDINGS,
    IPA_SPELLINGS,
    Pronunciation,
    from_arpabet,
    from_ipa,
    syllabify,
    to_ipa,
    with_ending,
)
from hts_py.text.english.questions import rises
from hts_py.text.formats import ENGLISH
from hts_py.text.front_end import FrontEnd
from hts_py.text.ipa.fitting import fit_phonemes
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Spellings, lexicon_key, overlay, unmarked
from hts_py.text.tracing import TracedText
from hts_py.text.words import PRONOUNCED, Word

_PREFIXED_UNIT = re.compile(
    "(pico|nano|micro|milli|centi|deci|hecto|kilo|mega|giga|gibi|tera)"
    "(amp|bar|bit|byte|calorie|farad|hertz|joule|liter|mole|newton|pascal|pixel|second|volt|watt)(s)?"
)
# The closed word classes that HTS English labels name. Every other word is "content".
_CLASS_MEMBERS = {
    "aux": "am are be had has have is was were",
    "cc": "and but nor or plus yet",
    "det": "a all an another any both each every many neither no some the these this those",
    "in": "about after against among as at because before between by down for from if in into of on over per "
    "that through under until up while with without",
    "md": "can could may might must ought should will would",
    "pps": "her his its mine our their",
    "to": "to",
    "wp": "how what when where who",
    "content": "he him i i'd i'll i'm i've it it's me my she than them there they us we you your",  # but unaccented
}
_CLOSED_CLASS = {word: name for name, members in _CLASS_MEMBERS.items() for word in members.split()}


# The dictionary lists reduced forms of these first. Labels name the full form, as Festival's do, and the trees learn
# from the context how far the speaker reduces it.
_FULL_FORMS = (
    "an AE1 N, can K AE1 N, for F AO1 R, her HH ER0, in IH0 N, of AH1 V, on AA1 N, than DH AE1 N, was W AA1 Z, "
    "with W IH1 DH, your Y AO1 R"
)


def looks_english(texts: Iterable[str]) -> bool:
    """Whether transcripts are English. The dictionary holds many foreign names, so grammar words count too."""
    words = [word for text in texts for word in re.findall(r"[^\W\d_]+", text.lower())][:3000]
    known = sum(map(in_dictionary, words)) / max(len(words), 1)
    grammar = sum(word in _CLOSED_CLASS for word in words) / max(len(words), 1)
    return known >= 0.97 or (known >= 0.85 and grammar >= 0.2)


class EnglishFrontEnd(FrontEnd):
    """`lexicon` adds to the dictionary and overrides it, in CMUdict's notation."""

    label_format, only_language = ENGLISH.name, "en"

    def load(self) -> None:
        full_forms = {word: phones for word, *phones in map(str.split, _FULL_FORMS.split(","))}
        lexicon = overlay(full_forms, unmarked(self.lexicon))
        self._spellings = Spellings({word: from_arpabet(word, phones) for word, phones in lexicon.items()})
        self._normaliser = Normaliser(lambda word: bool(self._listed(word)))

    def _listed(self, word: str) -> Pronunciation:
        """From the user's lexicon; none if it lacks the word."""
        return self._spellings.get(word) or []

    def _known(self, word: str) -> Pronunciation:
        """From the lexicon or the dictionary, which may hold it without its contraction or its metric prefix."""
        if known := self._listed(word) or usual_pronunciation(word.lower()):
            return known
        if unit := _PREFIXED_UNIT.fullmatch(word.lower()):
            base = [(phone, 2 if stress else 0) for phone, stress in self._known(unit[2])]
            return usual_pronunciation(f"{unit[1]}-") + (with_ending(base, "s") if unit[3] else base)
        stem, _, ending = word.rpartition("'")
        known = self._known(stem) if stem and ending in ENDINGS else []
        return with_ending(known, ending) if known else []

    def _pronounce(self, token: NormalisedWord, sentence: TaggedSentence, index: int) -> tuple[Pronunciation, bool]:
        """The phones, and whether they are a guess."""
        if token.text == PRONOUNCED:
            return [], False
        if token.is_letter:
            return with_ending(self._letter(token.text[0]), "s") if token.text[1:] else self._letter(token.text), False
        if known := self._listed(token.text) or sentence.pronunciation(index) or self._known(token.text):
            return known, False
        guessed = from_ipa(guess(token.text))
        if not any(phone in VOWELS for phone, _ in guessed):
            guessed = [phone for letter in token.text if letter.isalpha() for phone in self._letter(letter)]
        return guessed, True

    def _letter(self, letter: str) -> Pronunciation:
        """A letter's name. A lexicon may rename it (Z as "zed"), but its "a" is the article."""
        listed = None if letter in "aA" else self._listed(letter)
        return listed or from_ipa(look_up(letter, "letter") or [])

    def _words(self, tokens: Sequence[NormalisedWord]) -> Iterator[Word]:
        sentence = TaggedSentence(tokens)
        pronounced = [self._pronounce(token, sentence, index) for index, token in enumerate(tokens)]
        first_phones = [phones[0][0] if phones else "" for phones, _ in pronounced]
        for token, (phones, guessed), following in zip(tokens, pronounced, [*first_phones[1:], ""], strict=True):
            key = "" if token.is_letter else lexicon_key(token.text)
            if key == "the" and following in VOWELS and not token.mark and not self._listed(token.text):
                phones = [("dh", 0), ("iy", 0)]
            syllables = syllabify(phones, accented=key not in _CLOSED_CLASS)
            yield Word(token.text, syllables, _CLOSED_CLASS.get(key, "content"), token.mark, guessed, span=token.span)

    def read(self, text: TracedText) -> Iterator[list[Word]]:
        for tokens in self._normaliser.sentences(text):
            *words, last = self._words(tokens)
            yield [*words, replace(last, punctuation="?" if last.punctuation == "?" and rises(tokens) else ".")]

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return english_labels(words, pauses, edge=self.edge, pause=self.pause)

    def ipa(self, phone: str) -> str:
        return to_ipa(phone)

    def character_words(self, char: str) -> list[Word]:
        if char.isascii() and char.isalpha():
            return [Word(char, syllabify(self._letter(char.upper()), accented=True))]
        if name := re.fullmatch(r"LATIN \w+ LETTER (\w) (.+)", unicodedata.name(char, "")):  # é is "E with acute"
            return [*self.character_words(name[1]), *self.words(name[2].lower())]
        return super().character_words(char) if char.isdecimal() else []

    def word_of_phonemes(self, text: str, phonemes: str, alphabet: str) -> Word:
        symbols = phonemes.split()
        if not re.search("arpabet|cmu", alphabet):
            syllabic = re.sub("(.)[\u0329=]", r"ə\1", phonemes)  # n̩ is two phones here
            fitted, symbols, waiting = fit_phonemes(syllabic, alphabet, IPA_SPELLINGS), [], 0
            for phone, stress, _ in fitted:  # IPA marks the syllable, and ARPAbet its vowel
                waiting = stress or waiting
                symbols.append(f"{phone}{waiting or ''}" if phone in VOWELS else phone)
                waiting = 0 if phone in VOWELS else waiting
        if not symbols:
            raise InputError("ph is empty. Give the word's phonemes.")
        return Word(text, syllabify(from_arpabet(text, symbols), accented=True))

    def ending_phones(self, word: Word, ending: str) -> list[str]:
        name = "s" if ending == "es" else ending.lstrip("'")
        if name not in ENDINGS:
            return [phone for phone, _ in from_ipa(guess(f"ab{name}"))[2:]]  # as it sounds after a consonant
        return [phone for phone, _ in with_ending([(word.phones[-1], 0)], name)[1:]]


FRONT_END = EnglishFrontEnd
