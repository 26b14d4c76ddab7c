"""Reading with eSpeak NG."""

import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby

from hts_py.errors import InputError
from hts_py.text.any_language.base import GeneralFrontEnd
from hts_py.text.any_language.habits import habit
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import script_of, scripts_in
from hts_py.text.any_language.syllables import Phone
from hts_py.text.any_language.tokens import Token, is_sign, is_spoken
from hts_py.text.espeak.engine import find_engine
from hts_py.text.espeak.matching import share_out
from hts_py.text.espeak.phonemes import Spoken, parse_phonemes, plain_ipa
from hts_py.text.ipa.notations import fits_ipa
from hts_py.text.lexicon import Lexicon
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


def _in_hundreds(text: str, code: str) -> list[str]:
    """1984 as "19 hundert 84", where years are said so and other numbers may be."""
    year, hundred = re.fullmatch(r"(1[1-9])0?(\d\d?)(?<=\d{4})([^\W\d].*)?", text), habit(code, "hundred_in_years")
    if not (year and hundred):
        return [text]
    return (
        [year[1], min(hundred) + (year[3] or "")] if year[2] == "0" else [year[1], *hundred, year[2] + (year[3] or "")]
    )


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

    def __init__(self, lexicon: Lexicon, profile: Profile, *, edge: str = "pau", pause: str = "pau") -> None:
        super().__init__(lexicon, profile, edge=edge, pause=pause)
        engine = find_engine(profile.version)
        if profile.code not in engine.voices:
            raise InputError(
                f"eSpeak NG {engine.version} has no language {profile.code!r}. Install version {profile.version}."
            )
        if profile.version not in ("", engine.version):
            _warn_of_version(profile.version, engine.version)
        for word, symbols in lexicon.items():
            if odd := [symbol for symbol in symbols if not fits_ipa(symbol)]:
                raise InputError(
                    f"the lexicon's entry for {word!r} has {odd[0]!r}, which is not IPA. Entries that correct eSpeak "
                    "are in IPA, as `hts-py read --phones` prints it. To read by this lexicon alone, train with "
                    "corpus.front_end=lexicon."
                )
        self._alone: dict[str, list[Spoken]] = {}

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        """Spelt as eSpeak's own phones are."""
        return [replace(phone, name=plain_ipa(phone.name)) for phone in super().read_entry(symbols)]

    def _transcribe(self, texts: Sequence[str]) -> list[list[Spoken]]:
        printed = find_engine(self.profile.version).transcribe(self.profile.code, texts)
        tonal = bool(habit(self.profile.code, "tones"))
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
        words = [self.word(text, own.phones, guessed=bool(own.switch)) for own in spoken]
        if len(words) == 1 and not any(char.isdigit() or is_sign(char) for char in text):
            return words
        return [replace(word, part=number) for number, word in enumerate(words, 1)]

    def _inflected(self, spoken: list[Spoken], tokens: Sequence[Token], index: int) -> list[Spoken]:
        """eSpeak NG says "am dritte Mai"."""
        takes_n = index > 0 and tokens[index - 1].text.lower() in habit(self.profile.code, "ordinal_takes_n")
        if takes_n and tokens[index].dotted and tokens[index].text.isdigit() and spoken[-1].phones[-1].name == "ə":
            return [*spoken[:-1], replace(spoken[-1], phones=(*spoken[-1].phones, Phone("n", "n")))]
        return spoken

    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        parts: list[tuple[int, str, str]] = []  # each one's token, its text, and that as it stands in the clause
        for index, token in enumerate(tokens):
            self._check_letters(token.text)
            follows_time = index > 0 and re.fullmatch(r"\d\d?:\d\d", tokens[index - 1].text)
            if follows_time and token.text.lower() in habit(self.profile.code, "said_with_times"):
                continue
            own = [part for text in _in_hundreds(token.text, self.profile.code) for part in _parts(text)]
            for number, text in enumerate(own, 1):
                # A capital after a full stop would make eSpeak end the sentence there, and misread an ordinal.
                follows_stop = index > 0 and tokens[index - 1].dotted and text.istitle()
                stop = "." * (token.dotted and number == len(own))
                parts.append((index, text, (text.lower() if follows_stop else text) + stop))
        words: list[list[Word]] = [[] for _ in tokens]
        while parts:
            lengths = accumulate(len(written) + 1 for *_, written in parts[:_LONGEST_CLAUSE])
            count = sum(length <= _LONGEST_CLAUSE for length in lengths)
            owners, texts, written = zip(*parts[:count], strict=True)
            for index, text, spoken in zip(owners, texts, self._clause(texts, " ".join(written)), strict=True):
                words[index] += self._words(text, self._inflected(spoken, tokens, index))
            del parts[:count]
        return words

    def spoken_words(self, text: str) -> list[str]:
        """eSpeak NG does not spell out a number or a sign, so its phones follow it, between slashes."""
        return [
            own[0].text + f" /{' '.join(''.join(word.phones) for word in own)}/" * bool(own[0].part)
            for words in self.sentences(text)
            for own in written_words(words)
        ]
