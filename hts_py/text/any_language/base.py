"""What eSpeak, lexicons and letters have in common: all but how an unlisted word is pronounced."""

import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby
from typing import ClassVar

from hts_py.errors import InputError
from hts_py.problems import some
from hts_py.text.any_language.full_contexts import full_context_labels
from hts_py.text.any_language.letter_marks import LetterMarks
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import clean, is_unspaced, scripts_in, usual_scripts
from hts_py.text.any_language.stress import with_stress_marks
from hts_py.text.any_language.syllables import Phone, syllabify
from hts_py.text.any_language.tokens import Token, is_spoken, split_sentences
from hts_py.text.formats import GENERAL
from hts_py.text.front_end import FrontEnd, TrainingText
from hts_py.text.ipa.classes import feature_classes
from hts_py.text.ipa.fitting import fit_phonemes
from hts_py.text.ipa.notations import ARPABET, IPA, as_ipa, read_symbols
from hts_py.text.ipa.sounds import phone_distance
from hts_py.text.labels import Labels
from hts_py.text.lexicon.entries import Entries, strip_punctuation
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.pipeline import normalise
from hts_py.text.normaliser.table import Table
from hts_py.text.punctuation import with_dandas
from hts_py.text.tracing import TracedText
from hts_py.text.words import PRONOUNCED, Word


class GeneralFrontEnd(FrontEnd):
    """A front end with full contexts in any language. The words of the lexicon override its own pronunciations."""

    label_format = GENERAL.name
    vowels_merge: ClassVar[bool] = False  # whether vowels in a row are one syllable
    # One that reads whole clauses needs some word in the place of a word that is already pronounced.
    filler: ClassVar[str] = ""
    reads_digits: ClassVar[bool] = False  # whether it can read what the normaliser has no words for

    def load(self) -> None:
        profile = self.profile
        self._marks = LetterMarks(profile.letter_marks)
        self.language = Language(
            profile.table or Table(profile.code),
            profile.scripts,
            reads_digits=self.reads_digits,
            keeps_digits=not profile.table,  # such a voice was trained on its front end's own numbers
            is_listed=self._is_listed,
        )
        lexicon = {self.as_letters(word): phones for word, phones in self.lexicon.items()}
        self._entries = Entries(lexicon, dotless_i=bool(self.language.setting("dotless_i")))
        self._ranks = {text: rank for rank, text in enumerate(self.profile.frequent, 1)}
        self._nearest = {phone: phone for phone in self.profile.heard}

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        """Its phones are taken to be in IPA."""
        return Profile(corpus.language, notation=IPA, scripts=usual_scripts(corpus.texts), table=Table(corpus.language))

    def as_letters(self, word: str) -> str:
        """A word as it reaches `pronounce`."""
        return word if word.isascii() and word.isalpha() else self._marks.as_letters(clean(TracedText(word))).text

    def _is_listed(self, token: str) -> bool:
        """A single letter's entry is not one for an abbreviation."""
        bare = strip_punctuation(token, is_spoken)
        return bool(
            self.lexicon and self._entries.as_written(token, bare if len(bare) > 1 or bare.isdigit() else token)
        )

    def check_corpus(self, words: Sequence[Word]) -> None:
        """Raises InputError if a corpus's words, as it has read them, show that it does not suit the corpus."""

    @abstractmethod
    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        """The words, without punctuation, of each of a run of tokens that the lexicon lacks. It is within a clause."""

    def ipa(self, phone: str) -> str:
        """A phone in IPA: exactly if the profile's notation is IPA or ARPAbet, and otherwise roughly."""
        return as_ipa(phone, self.profile.notation)

    def phone_classes(self) -> dict[str, list[str]]:
        """The phonetic classes of the phones that were heard; none if their notation does not tell what they are."""
        exact = self.profile.notation in (IPA, ARPABET)
        return feature_classes({phone: self.ipa(phone) for phone in self.profile.heard}) if exact else {}

    def read_entry(self, symbols: Sequence[str]) -> list[Phone]:
        """The phones of a lexicon's entry, with the stress and tone that its symbols mark."""
        marked = read_symbols(symbols, self.profile.notation)
        return [Phone(name, self.ipa(name), stress, tone) for name, stress, tone in marked]

    def word(self, text: str, phones: Sequence[Phone], *, guessed: bool = False) -> Word:
        return Word(text, syllabify(phones, vowels_merge=self.vowels_merge), guessed=guessed)

    def word_of_phonemes(self, text: str, phonemes: str, alphabet: str) -> Word:
        fitted = fit_phonemes(phonemes, alphabet, {self.ipa(phone): phone for phone in reversed(self.profile.heard)})
        return self.word(text, [Phone(name, self.ipa(name), stress, tone) for name, stress, tone in fitted])

    def ending_phones(self, word: Word, ending: str) -> list[str]:
        return [self.nearest(letter) for letter in ending if letter.isalpha()]

    def check_script(self, text: str, also: Collection[str] = ()) -> None:
        if self.profile.scripts and (foreign := scripts_in(text) - {*self.profile.scripts, *also}):
            raise InputError(
                f"{text[:40]!r} has {min(foreign)} letters, and this voice reads {' and '.join(self.profile.scripts)} "
                "ones. Write it in those, or add it to a lexicon."
            )

    def _pieces(self, tokens: list[Token]) -> Iterator[tuple[Token, list[str] | None]]:
        """Tokens joined or split to fit the lexicon's entries, each with its entry if it has one."""
        for start, end in self._entries.spans([token.written for token in tokens]):
            first, last = tokens[start], tokens[end - 1]
            written = " ".join(token.written for token in tokens[start:end])
            text = first.text if first is last else strip_punctuation(written)
            if is_unspaced(text):
                pieces = self._entries.unspaced_pieces(text)
            else:
                pieces = self._entries.as_written(written, text) or self._entries.pieces(text, is_spoken)
            if not any(entry for _, entry in pieces):
                yield first, None
                continue
            whole = first if first is last else Token(text, written, (first.span[0], last.span[1]))
            spans = whole.spans_of([part for part, _ in pieces])
            for number, ((part, entry), span) in enumerate(zip(pieces, spans, strict=True), 1):
                yield Token(part, part, span, last.mark if number == len(pieces) else ""), entry

    def _sentence(self, tokens: list[Token]) -> list[Word]:
        pieces = list(self._pieces(tokens))
        by_piece: list[list[Word]] = []
        run: list[Token] = []
        for token, entry in pieces:
            is_settled = entry or (token.text == PRONOUNCED and not self.filler)
            if not is_settled:
                run.append(replace(token, text=self.filler) if token.text == PRONOUNCED else token)
            if run and (is_settled or token.mark):  # the last token of a sentence has a mark
                by_piece += self.pronounce(run)
                run = []
            if is_settled:
                phones = self.read_entry(entry or ())
                by_piece.append([self.word(token.text, phones)] if phones else [])
        words: list[Word] = []
        for (token, _), found in zip(pieces, by_piece, strict=True):
            said = [Word(PRONOUNCED, ())] if token.text == PRONOUNCED else found
            spans = token.spans_of([word.text for word in said])
            words += [replace(word, span=span) for word, span in zip(said, spans, strict=True)]
            # A token with no words was said with the one before, as "Uhr" is in "14:30 Uhr".
            if words and not said and words[-1].text != PRONOUNCED:
                words[-1] = replace(words[-1], span=(words[-1].span[0], token.span[1]))
            if words and token.mark:
                words[-1] = replace(words[-1], punctuation=token.mark)
        return words

    def read(self, text: TracedText) -> Iterator[list[Word]]:
        if broken := re.search("[\ud800-\udfff\ufffd]", text.text):
            near = text.text[max(broken.start() - 15, 0) : broken.end() + 15]
            raise InputError(
                f"{near!r} has a character that was lost in decoding. Type it again, and save it as UTF-8."
            )
        for paragraph in self._marks.as_letters(with_stress_marks(clean(with_dandas(text)))).paragraphs():
            normalised = self._marks.as_letters(normalise(paragraph, self.language))  # its words may have marks too
            for tokens in split_sentences(normalised, self.language):
                if words := self._sentence(tokens):
                    yield self.as_trained(list(map(self._marks.as_written, words)))

    def unlikeness(self, phone: str, other: str) -> float:
        """How unlike two phones' IPA features are. Where those are rough or tie, the spelling of the names decides."""
        return phone_distance(self.ipa(phone), self.ipa(other)) - 0.05 * SequenceMatcher(None, phone, other).ratio()

    def nearest(self, phone: str) -> str:
        """The phone itself if it was heard in training, and otherwise the most similar one that was."""
        if self.profile.heard and phone not in self._nearest:
            self._nearest[phone] = min(self.profile.heard, key=lambda other: self.unlikeness(phone, other))
        return self._nearest.get(phone, phone)

    def as_trained(self, words: Sequence[Word]) -> list[Word]:
        """With only the phones that the voice can say, and with the classes of its frequent words."""
        said: Callable[[str], str] = str if self.profile.any_phone else self.nearest
        return [
            replace(
                word,
                syllables=tuple(replace(old, phones=tuple(map(said, old.phones))) for old in word.syllables),
                word_class="content" if word.part else self.profile.frequent.get(word.text.lower(), "content"),
            )
            for word in words
        ]

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return full_context_labels(words, pauses, self._ranks, edge=self.edge, pause=self.pause)

    def phone_labels(self, bare: Labels, silences: Collection[str]) -> Labels:
        """Full contexts for bare phones. What lies between two silences is taken for one word."""
        runs = [list(run) for silent, run in groupby(bare.contexts, lambda phone: phone in silences) if not silent]
        words = [self.word("", phones) for run in runs if (phones := self.read_entry(run))]
        spoken = [phone for word in words for phone in word.phones]
        if not spoken or len(spoken) != sum(map(len, runs)):
            raise InputError("has no phones to speak, or a mark of stress or tone on a line of its own. Mend that.")
        unknown = [phone for phone in spoken if self.nearest(phone) != phone]
        if len(set(unknown)) >= 3 and len(unknown) > 0.2 * len(spoken):
            raise InputError(
                f"{len(unknown)} of its {len(spoken)} phones are unknown to this voice ({some(sorted(set(unknown)))}), "
                f"which has {some(sorted(self.profile.heard))}. Choose a voice for this language and phone set."
            )
        made = iter(self.labels(self.as_trained(words), [True] * len(words)).contexts)
        contexts, silence = [], next(made)
        for silent, run in groupby(bare.contexts, lambda phone: phone in silences):
            contexts += [silence if silent else next(made) for _ in run]
            silence = silence if silent else next(made)
        return Labels(tuple(contexts), bare.ends)
