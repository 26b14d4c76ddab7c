"""How a voice turns text or phones into the labels that it was trained on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hts_py.errors import InputError
from hts_py.text.any_language.labels import add_contexts, escape_phone, unescape_phone
from hts_py.text.any_language.profile import Profile
from hts_py.text.formats import ESCAPED_FORMATS, GENERAL, QUINPHONE, festival_spelling
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, overlay, unmarked
from hts_py.text.phrasing import find_pauses
from hts_py.text.words import Utterance, Word, WordFrontEnd

# A front end is imported only when it is used, since each one lengthens the wait for the first word.
if TYPE_CHECKING:
    from hts_py.text.any_language.base import GeneralFrontEnd

GENERAL_FRONT_ENDS = ("espeak", "lexicon", "letters")  # those that write labels in the general format


def _general_kind(name: str) -> "type[GeneralFrontEnd]":
    from hts_py.text.espeak.front_end import EspeakFrontEnd
    from hts_py.text.letters.front_end import LettersFrontEnd
    from hts_py.text.lexicon.front_end import GuessingFrontEnd

    kinds: tuple[type[GeneralFrontEnd], ...] = EspeakFrontEnd, GuessingFrontEnd, LettersFrontEnd
    return kinds[GENERAL_FRONT_ENDS.index(name)]


@dataclass(frozen=True)
class Reader:
    language: str  # its front end: "en", "ja", one of GENERAL_FRONT_ENDS, or "none" for a voice that only takes labels
    label_format: str
    silences: tuple[str, ...]
    lexicon: Lexicon = field(default_factory=dict)
    edge: str = "pau"  # the silence at both ends of an utterance
    pause: str = "pau"  # and the one inside it
    festival_spelling: bool = False
    longest_stretch: int = 0  # syllables without a pause; 0 for no limit
    profile: Profile = field(default_factory=Profile)

    @property
    def is_general(self) -> bool:
        """Whether its front end is a `GeneralFrontEnd`."""
        return self.label_format == GENERAL.name and self.language in GENERAL_FRONT_ENDS

    @cached_property
    def general_front_end(self) -> "GeneralFrontEnd":
        return _general_kind(self.language)(self.lexicon, self.profile, edge=self.edge, pause=self.pause)

    @cached_property
    def front_end(self) -> WordFrontEnd:
        if self.is_general:
            return self.general_front_end
        if self.language == "ja":
            from hts_py.text.japanese.front_end import JapaneseFrontEnd

            return JapaneseFrontEnd(self._applied_lexicon)
        if self.language == "none":
            raise InputError(
                "this voice cannot read text: it was trained from labels alone, or its phones are not those of our "
                "English or Japanese front end. Give it label files with `hts-py synth`, or train it from text, with "
                "corpus.lexicon or corpus.front_end."
            )
        if self.language == "en":
            from hts_py.text.english.front_end import EnglishFrontEnd

            return EnglishFrontEnd(unmarked(self.lexicon), edge=self.edge, pause=self.pause)
        from hts_py.text.any_language.front_end import LexiconFrontEnd

        return LexiconFrontEnd(unmarked(self.lexicon), edge=self.edge, pause=self.pause)

    @property
    def _applied_lexicon(self) -> Lexicon:
        """A Japanese voice with no code in its profile may hold a lexicon that it was not trained by."""
        return {} if self.language == "ja" and not self.profile.code else self.lexicon

    @property
    def silent_phones(self) -> tuple[str, ...]:
        """The silences as they are spelt inside labels."""
        return tuple(map(escape_phone, self.silences)) if self.label_format in ESCAPED_FORMATS else self.silences

    @property
    def description(self) -> str:
        details = [self.profile.code] * (self.is_general and bool(self.profile.code))
        details += [f"eSpeak NG {self.profile.version}"] * bool(self.profile.version)
        return self.language + f" ({', '.join(details)})" * bool(details)

    def with_words(self, lexicon: Lexicon) -> "Reader":
        profile = replace(self.profile, code="ja") if self.language == "ja" else self.profile
        return replace(self, lexicon=overlay(self._applied_lexicon, lexicon), profile=profile)

    @property
    def code(self) -> str:
        """Of its language; empty if that is not known."""
        return self.language if self.language in ("en", "ja") else self.profile.code

    def _as_spelt(self, labels: Labels) -> Labels:
        return Labels(tuple(map(festival_spelling, labels.contexts))) if self.festival_spelling else labels

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return self._as_spelt(self.front_end.labels(words, pauses))

    def utterances(self, text: str) -> Iterator[Utterance]:
        for utterance in self.front_end.utterances(text, partial(find_pauses, longest=self.longest_stretch)):
            yield replace(utterance, labels=self._as_spelt(utterance.labels))

    def sentence_labels(self, text: str) -> Iterator[Labels]:
        return (utterance.labels for utterance in self.utterances(text))

    def with_contexts(self, labels: Labels) -> Labels:
        if self.is_general and labels.contexts and QUINPHONE.parse(labels.contexts[0]):
            labels = replace(labels, contexts=tuple(map(unescape_phone, labels.phones)))
        if labels.has_context:
            return labels
        if self.is_general:
            merged = add_contexts(labels, self.silences)
            bare = replace(merged, contexts=tuple(map(unescape_phone, merged.phones)))
            return self.general_front_end.phone_labels(bare, self.silences)
        if self.label_format != QUINPHONE.name:
            raise InputError(f"holds bare phones, but this voice needs {self.label_format} full-context labels.")
        return add_contexts(labels, self.silences)
