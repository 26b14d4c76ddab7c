"""Reading with eSpeak NG."""

import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby

from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.any_language.base import GeneralFrontEnd
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import script_of, scripts_in
from hts_py.text.any_language.stress import restressed, without_stress
from hts_py.text.any_language.syllables import Phone
from hts_py.text.any_language.tokens import Token, is_sign, is_spoken
from hts_py.text.espeak.engine import find_engine, known_languages
from hts_py.text.espeak.matching import share_out
from hts_py.text.espeak.phonemes import Spoken, parse_phonemes, plain_ipa
from hts_py.text.espeak.respelling import Respelt, respell
from hts_py.text.front_end import DOUBTFUL_FRONT_END, FRONT_END_CHOICE, TrainingText
from hts_py.text.ipa.notations import fits_ipa
from hts_py.text.languages import (
    closest_code,
    is_language,
    language_name,
    likely_languages,
    suggested_codes,
    without_region,
)
from hts_py.text.lexicon.entries import strip_punctuation
from hts_py.text.words import Word, written_words

log = logging.getLogger(__name__)

_LONGEST_CLAUSE, _LONGEST_PART = 150, 100  # characters; eSpeak's buffers are fixed, and it drops what does not fit
_UNSPACED_PART = 24
_LOOK_ALIKE = {"Latin", "Cyrillic", "Greek"}
_MOST_REMEMBERED = 50_000  # tokens


@cache
def _warn_of_version(trained: str, found: str) -> None:
    log.warning(
        "This voice was trained with eSpeak NG %s, and this is %s, so some words may be pronounced worse. "
        "Install that version, or train the voice again.",
        *(trained, found),
    )


def unknown_language(code: str, texts: Sequence[str]) -> InputError:
    """For a language that eSpeak NG lacks, or for no `code` at all."""
    likely, letters = likely_languages(texts)[0], "--set corpus.front_end=letters"
    looks = f"looks like {language_name(likely)}"
    if code:
        close = [] if is_language(code) else suggested_codes(code, known_languages(), likely)
        question = f"Did you mean {' or '.join(map(language_name, close))}? " if close else ""
        return InputError(
            f"corpus.language is {language_name(code)}, which eSpeak NG does not have. {question}"
            f"The text {looks}. If the name is right, add {letters}, or give a lexicon."
        )
    if closest_code(likely, known_languages()):
        advice = f"It {looks}: if so, add --set corpus.language={likely}. For a language that eSpeak NG lacks, add"
        advice += f" {letters} to read it by its letters, or give"
    else:
        advice = f"It {looks}, which eSpeak NG lacks. To read it by its letters, add"
        advice += f" --set corpus.language={likely} {letters}. Or give"
    return InputError(
        f"its text is not in a language that we can read without being told which. {advice} a pronunciation lexicon "
        "with --set corpus.lexicon=FILE, or phone labels in lab/."
    )


def espeak_voice(code: str) -> str:
    """The code of eSpeak NG's voice for a language that it has."""
    voice = closest_code(code, known_languages()) or code
    # Our English is American. Before 1.52, eSpeak's plain Mandarin voice reads its own pinyin as English.
    voice = {"en": "en-us", "zh": "cmn"}.get(voice, voice)
    return "cmn-latn-pinyin" if voice == "cmn" and find_engine().version < "1.52" else voice


def _parts(text: str) -> list[str]:
    """A token cut wherever its script changes, and into lengths that eSpeak NG can take."""
    if unicodedata.category(text[0]) == "Sc" and text[1:2].isdigit():  # it would say "dollar five"
        return [*_parts(text[1:]), text[0]]
    scripts, current = [], ""
    for char in text:
        current = script_of(char) or current
        scripts.append(current)
    first = next(filter(None, scripts), "")
    pairs = zip(text, scripts, strict=True)
    runs = ["".join(char for char, _ in run) for _, run in groupby(pairs, lambda pair: pair[1] or first)]
    runs = [strip_punctuation(run, is_spoken) for run in runs] if len(runs) > 1 else runs
    return [part for run in runs for part in ([run] if len(run) <= _LONGEST_PART else _cut(run)) if part]


def _cut(text: str) -> Iterator[str]:
    start = 0
    for index, char in enumerate(text):
        length = index - start
        if length >= _LONGEST_PART or (length >= _UNSPACED_PART and unicodedata.category(char)[0] == "L"):
            yield text[start:index]
            start = index
    yield text[start:]


class EspeakFrontEnd(GeneralFrontEnd):
    """A lexicon's entries are in IPA."""

    filler, reads_digits = "Tata", True

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        code = corpus.language
        if not closest_code(code, known_languages()):
            raise unknown_language(code, corpus.texts)
        voice, engine = espeak_voice(code), find_engine()
        message = f"espeak: the text is read as {language_name(voice)} by eSpeak NG {engine.version}."
        corpus.notes.append(Problem(FRONT_END_CHOICE, message))
        likely = likely_languages(corpus.texts)
        if without_region(code) in likely[3:]:
            message = f"corpus.language is {language_name(code)}, but the text looks like {language_name(likely[0])}."
            corpus.notes.append(Problem(DOUBTFUL_FRONT_END, f"{message} If so, set corpus.language={likely[0]}."))
        return replace(super().set_up(corpus), code=voice, version=engine.version)

    def check_corpus(self, words: Sequence[Word]) -> None:
        switched = [word.text for word in words if word.guessed]
        if 2 * len(switched) > len(words):
            raise InputError(
                f"eSpeak NG's {self.profile.code} takes most words, such as {switched[0]!r}, "
                "for another language's. Check corpus.language and the script, or add --set corpus.front_end=letters."
            )

    def load(self) -> None:
        super().load()
        profile = self.profile
        engine = find_engine(profile.version)
        if profile.code not in engine.voices:
            raise InputError(
                f"eSpeak NG {engine.version} has no language {profile.code!r}. Install version {profile.version}."
            )
        if profile.version not in ("", engine.version):
            _warn_of_version(profile.version, engine.version)
        for word, symbols in self.lexicon.items():
            if odd := [symbol for symbol in symbols if not fits_ipa(symbol)]:
                raise InputError(
                    f"the lexicon's entry for {word!r} has {odd[0]!r}, which is not IPA. Entries that correct eSpeak "
                    "are in IPA, as `hts-py read --phones` prints it. To read by this lexicon alone, train with "
                    "corpus.front_end=lexicon."
                )
        self._alone: dict[str, list[Spoken]] = {}
        self._respellings, self._vowels = self.language.entries("respell"), self.language.entries("stress")

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        """Spelt as eSpeak's own phones are."""
        return [replace(phone, name=plain_ipa(phone.name)) for phone in super().read_entry(symbols)]

    def _transcribe(self, texts: Sequence[str]) -> list[list[Spoken]]:
        printed = find_engine(self.profile.version).transcribe(self.profile.code, texts)
        tonal = bool(self.language.setting("tones"))
        return [parse_phonemes(ipa, names, tonal=tonal) for ipa, names in printed]

    def _check_letters(self, text: str) -> None:
        self.check_script(text, also=("Latin",))
        for run in re.findall(r"[^\W\d]+", text):
            if len(mixed := sorted(scripts_in(run) & _LOOK_ALIKE)) > 1:
                raise InputError(f"{run[:40]!r} mixes {' and '.join(mixed)} letters. Type it again in one script.")

    def _check(self, text: str) -> None:
        """Refuse what eSpeak NG passed over, or could only name letter by letter."""
        words, name = self._alone[text], f"eSpeak NG's {self.profile.code}"
        for digits in re.findall(r"\d+", text):
            # Where it lacks a word for the tens or the thousands, it reads the rest of the number alone.
            if not self._alone[digits] or self._alone[digits] == self._alone.get(digits.lstrip("0")[1:]):
                raise InputError(f"{name} cannot read the number {digits[:40]}. Write it in words.")
        is_named = scripts_in(text) - {"Latin"} and any(word.switch == "en" for word in words)
        is_lost = not words and (sum(map(str.isalpha, text)) > 1 or not text.isalpha())  # one letter may be silent
        if is_named or is_lost:
            raise InputError(
                f"{name} cannot read {text[:40]!r}. Spell it another way or add it to a lexicon; if most words fail, "
                "check corpus.language, or train with corpus.front_end=letters."
            )

    def _clause(self, texts: Sequence[str], clause: str) -> list[list[Spoken]]:
        """The words of each text, within the clause that they make up."""
        if len(self._alone) > _MOST_REMEMBERED:
            self._alone = {}
        numbers = [
            part for text in texts for digits in re.findall(r"\d+", text) for part in (digits, digits.lstrip("0")[1:])
        ]
        new = [text for text in dict.fromkeys([*texts, *numbers]) if text and text not in self._alone]
        together, *singly = self._transcribe([clause, *new])
        self._alone |= zip(new, singly, strict=True)
        for text in texts:
            self._check(text)
        return share_out(together, [self._alone[text] for text in texts])

    def _words(self, text: str, spoken: Sequence[Spoken]) -> list[Word]:
        words = [self.word(text, word.phones, guessed=bool(word.switch)) for word in spoken]
        if len(words) == 1 and not any(char.isdigit() or is_sign(char) for char in text):
            return words
        return [replace(word, part=number) for number, word in enumerate(words, 1)]

    def _respell(self, text: str) -> Respelt:
        return respell(text, self._respellings)

    def _as_marked(self, text: str, spoken: list[Spoken]) -> list[Spoken]:
        """Without the phones of letters that only carried others, and with the stress where the writer put it."""
        if spoken and (carriers := self._respell(text).carriers):
            spoken = [replace(spoken[0], phones=spoken[0].phones[carriers:]), *spoken[1:]]
        if without_stress(text) == text:
            return spoken
        phones = iter(restressed([phone for word in spoken for phone in word.phones], text, self._vowels))
        return [replace(word, phones=tuple(next(phones) for _ in word.phones)) for word in spoken]

    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        parts: list[tuple[int, str, str]] = []  # each one's token, its text, and that as it stands in the clause
        for index, token in enumerate(tokens):
            self._check_letters(token.text)
            texts = _parts(token.text)
            for number, text in enumerate(texts, 1):
                # A capital after a full stop would make eSpeak end the sentence there, and misread an ordinal.
                follows_stop = index > 0 and tokens[index - 1].dotted and text.istitle()
                stop = "." if token.dotted and number == len(texts) else ""
                parts.append((index, text, self._respell(text.lower() if follows_stop else text).text + stop))
        words: list[list[Word]] = [[] for _ in tokens]
        while parts:
            lengths = accumulate(len(written) + 1 for *_, written in parts[:_LONGEST_CLAUSE])
            count = sum(length <= _LONGEST_CLAUSE for length in lengths)
            owners, batch, written = zip(*parts[:count], strict=True)
            respelt = [self._respell(text).text for text in batch]
            for index, text, spoken in zip(owners, batch, self._clause(respelt, " ".join(written)), strict=True):
                words[index] += self._words(text, self._as_marked(text, spoken))
            del parts[:count]
        return words

    def spoken_words(self, text: str) -> list[str]:
        """eSpeak NG does not spell out a number or a sign, so its phones follow it, between slashes."""
        said = []
        for parts in written_words(self.words(text)):
            phones = " ".join("".join(word.phones) for word in parts)
            said.append(f"{parts[0].text} /{phones}/" if parts[0].part else parts[0].text)
        return said


FRONT_END = EspeakFrontEnd
