"""What eSpeak, lexicons and letters have in common: all but how an unlisted word is pronounced."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby

from hts_py.errors import InputError
from hts_py.problems import some
from hts_py.text.any_language.full_contexts import full_context_labels
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import cleaned, is_unspaced, scripts_in
from hts_py.text.any_language.syllables import Phone, syllabify
from hts_py.text.any_language.tokens import Token, is_spoken, split_sentences
from hts_py.text.ipa.classes import feature_classes
from hts_py.text.ipa.fitting import fit_phonemes
from hts_py.text.ipa.notations import ARPABET, IPA, as_ipa, read_symbols
from hts_py.text.ipa.sounds import phone_distance
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon
from hts_py.text.lexicon.entries import Entries, strip_punctuation
from hts_py.text.words import Word, WordFrontEnd


class GeneralFrontEnd(WordFrontEnd):
    """A front end with full contexts in any language. The words of `lexicon` override its own pronunciations."""

    vowels_merge = False  # whether vowels in a row are one syllable

    def __init__(self, lexicon: Lexicon, profile: Profile, *, edge: str = "pau", pause: str = "pau") -> None:
        self.profile, self._edge, self._pause = profile, edge, pause
        self._entries = Entries({word if word.isascii() else cleaned(word): own for word, own in lexicon.items()})
        self._ranks = {text: rank for rank, text in enumerate(profile.frequent, 1)}
        self._nearest = {phone: phone for phone in profile.heard}

    @abstractmethod
    def pronounce(self, tokens: Sequence[Token]) -> list[list[Word]]:
        """The words, without punctuation, of each of a run of tokens that the lexicon lacks. It is within a clause."""

    def ipa(self, phone: str) -> str:
        """A phone in IPA: exactly if the profile's notation is IPA or ARPAbet, and otherwise roughly."""
        return as_ipa(phone, self.profile.notation)

    def phone_classes(self) -> dict[str, list[str]]:
        """Of the phones that were heard; none if their notation does not tell what they are."""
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
            for number, (part, entry) in enumerate(pieces, 1):
                yield Token(part, part, last.mark * (number == len(pieces))), entry

    def _sentence(self, tokens: list[Token]) -> list[Word]:
        pieces = list(self._pieces(tokens))
        by_piece: list[list[Word]] = []
        run: list[Token] = []
        for index, (token, entry) in enumerate(pieces):
            if entry:
                phones = self.read_entry(entry)
                by_piece.append([self.word(token.text, phones)] if phones else [])
                continue
            run.append(token)
            if token.mark or index == len(pieces) - 1 or pieces[index + 1][1]:
                by_piece += self.pronounce(run)
                run = []
        words: list[Word] = []
        for (token, _), own in zip(pieces, by_piece, strict=True):
            words += own
            if words and token.mark:
                words[-1] = replace(words[-1], punctuation=token.mark)
        return words

    def sentences(self, text: str) -> Iterator[list[Word]]:
        for tokens in split_sentences(text, self.profile.code):
            if words := self._sentence(tokens):
                yield self.as_trained(words)

    def unlikeness(self, phone: str, other: str) -> float:
        """By IPA features. Where those are rough or tie, the spelling of the two names decides."""
        return phone_distance(self.ipa(phone), self.ipa(other)) - 0.05 * SequenceMatcher(None, phone, other).ratio()

    def nearest(self, phone: str) -> str:
        """The phone itself if it was heard in training, and otherwise the most similar one that was."""
        if self.profile.heard and phone not in self._nearest:
            self._nearest[phone] = min(self.profile.heard, key=lambda other: self.unlikeness(phone, other))
        return self._nearest.get(phone, phone)

    def as_trained(self, words: Sequence[Word]) -> list[Word]:
        """With only the phones that the voice has heard, and with the classes of its frequent words."""
        return [
            replace(
                word,
                syllables=tuple(replace(own, phones=tuple(map(self.nearest, own.phones))) for own in word.syllables),
                word_class="content" if word.part else self.profile.frequent.get(word.text.lower(), "content"),
            )
            for word in words
        ]

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return full_context_labels(words, pauses, self._ranks, edge=self._edge, pause=self._pause)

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
