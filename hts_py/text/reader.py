"""How a voice turns text or phones into the labels that it was trained on."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from hts_py.errors import InputError
from hts_py.text.any_language.front_end import LexiconFrontEnd
from hts_py.text.any_language.labels import add_contexts, escape_phone
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.formats import QUINPHONE, festival_spelling
from hts_py.text.japanese.front_end import JapaneseFrontEnd
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, overlay
from hts_py.text.phrasing import find_pauses
from hts_py.text.words import FrontEnd


@dataclass(frozen=True)
class Reader:
    language: str  # "en", "ja", "lexicon", or "none" for a voice that only takes labels
    label_format: str
    silences: tuple[str, ...]
    lexicon: Lexicon = field(default_factory=dict)
    edge: str = "pau"  # the silence at both ends of an utterance
    pause: str = "pau"  # and the one inside it
    festival_spelling: bool = False
    longest_stretch: int = 0  # syllables without a pause; 0 for no limit

    @cached_property
    def front_end(self) -> FrontEnd:
        if self.language == "ja":
            return JapaneseFrontEnd()
        if self.language == "none":
            raise InputError(
                "this voice cannot read text: it was trained from labels alone, or its phones are not those of our "
                "English or Japanese front end. "
                "Give it label files with `hts-py synth`, or train it with corpus.lexicon."
            )
        kind = EnglishFrontEnd if self.language == "en" else LexiconFrontEnd
        return kind(self.lexicon, edge=self.edge, pause=self.pause)

    @property
    def silent_phones(self) -> tuple[str, ...]:
        """The silences as they are spelt inside labels."""
        return tuple(map(escape_phone, self.silences)) if self.label_format == QUINPHONE.name else self.silences

    def with_words(self, lexicon: Lexicon) -> "Reader":
        return replace(self, lexicon=overlay(self.lexicon, lexicon))

    def sentence_labels(self, text: str) -> Iterator[Labels]:
        for labels in self.front_end.sentence_labels(text, partial(find_pauses, longest=self.longest_stretch)):
            yield Labels(tuple(map(festival_spelling, labels.contexts))) if self.festival_spelling else labels

    def with_contexts(self, labels: Labels) -> Labels:
        if labels.has_context:
            return labels
        if self.label_format != QUINPHONE.name:
            raise InputError(f"holds bare phones, but this voice needs {self.label_format} full-context labels.")
        return add_contexts(labels, self.silences)
