"""How a voice turns text or phones into the labels that it was trained on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from hts_py.errors import InputError
from hts_py.plain import from_plain
from hts_py.text.any_language.labels import add_contexts, escape_phone, unescape_phone
from hts_py.text.any_language.profile import Profile
from hts_py.text.formats import ENGLISH, ESCAPED_FORMATS, GENERAL, JAPANESE, QUINPHONE, festival_spelling
from hts_py.text.front_end import FrontEnd, front_end_class
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, overlay
from hts_py.text.normaliser.table import Table, TableRow
from hts_py.text.phrasing import find_pauses
from hts_py.text.styles import with_style
from hts_py.text.tracing import Span
from hts_py.text.words import LONGEST_SENTENCE, LabelledSentence, Word

if TYPE_CHECKING:
    from hts_py.text.any_language.base import GeneralFrontEnd

# The front end that writes each of the standard formats of labels, and its language.
STANDARD_FRONT_ENDS = {ENGLISH.name: ("english", "en"), JAPANESE.name: ("japanese", "ja")}
# Files keep the front end under the key "language", and some under another name.
_STORED_NAMES = {"english": "en", "japanese": "ja", "quinphone": "lexicon", "": "none"}


@dataclass(frozen=True)
class Reader:
    front_end_name: str  # empty for a voice that only takes labels
    label_format: str
    silences: tuple[str, ...]
    lexicon: Lexicon = field(default_factory=dict)
    edge: str = "pau"  # the silence at both ends of an utterance
    pause: str = "pau"  # and the one inside it
    festival_spelling: bool = False
    longest_stretch: int = 0  # syllables without a pause; 0 for no limit
    profile: Profile = field(default_factory=Profile)
    styles: tuple[str, ...] = ()  # those that the voice was trained in, with the usual one first
    style: str = ""  # the one that its labels are written in; empty for the usual one

    @classmethod
    def for_format(cls, label_format: str, silences: tuple[str, ...]) -> "Reader":
        """For a voice that was trained on labels. It reads text if they are in a standard format."""
        name, language = STANDARD_FRONT_ENDS.get(label_format, ("", ""))
        return cls(name, label_format, silences, profile=Profile(language))

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Reader":
        fields = dict(stored)
        name = fields.pop("language")
        reader = from_plain(cls, fields | {"front_end_name": name})
        if name == "lexicon" and reader.label_format == GENERAL.name:
            return reader
        if name in ("en", "ja") and not reader.language:
            # A Japanese voice with no code may hold a lexicon that it was not trained by.
            reader = replace(reader, profile=Profile(name), lexicon={} if name == "ja" else reader.lexicon)
        return replace(reader, front_end_name={old: new for new, old in _STORED_NAMES.items()}.get(name, name))

    def stored(self) -> dict[str, Any]:
        """As plain values, for a file."""
        fields = asdict(self)
        for name in ("letter_marks", "table", "any_phone"):  # releases that lack these refuse a voice that names them
            if not fields["profile"][name]:
                del fields["profile"][name]
        for name in ("styles", "style"):
            if not fields[name]:
                del fields[name]
        return {"language": _STORED_NAMES.get(self.front_end_name, fields.pop("front_end_name")), **fields}

    @property
    def language(self) -> str:
        """Its code; empty if that is not known."""
        return self.profile.code

    @property
    def reads_text(self) -> bool:
        return bool(self.front_end_name)

    def labels_only(self) -> "Reader":
        """For a voice whose phones turn out not to be those of its front end."""
        return replace(self, front_end_name="", lexicon={}, profile=Profile())

    @property
    def is_general(self) -> bool:
        """Whether its front end is a `GeneralFrontEnd`."""
        return self.reads_text and self.label_format == GENERAL.name

    @cached_property
    def front_end(self) -> FrontEnd:
        if not self.reads_text:
            raise InputError(
                "this voice cannot read text: it was trained from labels alone, or its phones are not those of our "
                "English or Japanese front end. Give it label files with `hts-py synth`, or train it from text, with "
                "corpus.lexicon or corpus.front_end."
            )
        kind = front_end_class(self.front_end_name)
        if kind.label_format != self.label_format:
            raise InputError(f"the front end {self.front_end_name} does not write this voice's labels. Copy it again.")
        return kind(self.lexicon, self.profile, edge=self.edge, pause=self.pause)

    @property
    def general_front_end(self) -> "GeneralFrontEnd":
        return cast("GeneralFrontEnd", self.front_end)

    @property
    def silent_phones(self) -> tuple[str, ...]:
        """The silences as they are spelt inside labels."""
        return tuple(map(escape_phone, self.silences)) if self.label_format in ESCAPED_FORMATS else self.silences

    @property
    def description(self) -> str:
        version = f", eSpeak NG {self.profile.version}" if self.profile.version else ""
        details = f" ({self.language}{version})" if self.is_general and self.language else ""
        return _STORED_NAMES.get(self.front_end_name, self.front_end_name) + details

    def with_any_phone(self, any_phone: bool) -> "Reader":
        """If not, a phone that training did not hear is replaced by the nearest one that it did."""
        return replace(self, profile=replace(self.profile, any_phone=any_phone))

    def in_style(self, typed: str) -> "Reader":
        if not self.styles:
            raise InputError("this voice has no styles. To train one that has, give its transcript a column `style`.")
        if (name := typed.strip().casefold()) not in self.styles:
            raise InputError(f"this voice has no style {typed!r}. Choose one of: {', '.join(self.styles)}.")
        return replace(self, style="" if name == self.styles[0] else name)

    def styled(self, labels: Labels) -> Labels:
        return with_style(labels, self.style) if self.style else labels

    def with_words(self, lexicon: Lexicon) -> "Reader":
        return replace(self, lexicon=overlay(self.lexicon, lexicon))

    def with_rows(self, rows: Sequence[TableRow], source: str) -> "Reader":
        """With these rows before those of its table. `source` names them in errors."""
        from hts_py.text.normaliser.checking import check_rows

        if not self.is_general:
            raise InputError(f"{source}: the front end {self.front_end_name} takes no table. Use a lexicon.")
        table = self.profile.table or Table(self.language)
        table = replace(table, rows=(*rows, *table.rows))
        check_rows(rows, table, source)
        return replace(self, profile=replace(self.profile, table=table))

    def phrased(
        self, text: str, readings: Mapping[Span, str | Word] | None = None
    ) -> Iterator[tuple[list[Word], list[bool]]]:
        """The words of each sentence, and whether a pause follows each but the last. A long sentence is cut up."""
        longest = 0 if self.front_end.finds_all_pauses else self.longest_stretch
        for words in self.front_end.sentences(text, readings):
            while words:
                breaks = [i + 1 for i, word in enumerate(words[:LONGEST_SENTENCE]) if word.punctuation]
                cut = breaks[-1] if len(words) > LONGEST_SENTENCE and breaks else LONGEST_SENTENCE
                yield words[:cut], find_pauses(words[:cut], longest)
                words = words[cut:]

    def labelled(self, words: Sequence[Word], pauses: Sequence[bool]) -> LabelledSentence:
        labels = self.front_end.labels(words, pauses)
        if self.festival_spelling:
            labels = Labels(tuple(map(festival_spelling, labels.contexts)))
        return LabelledSentence(words, pauses, self.styled(labels))

    def sentence_labels(self, text: str) -> Iterator[Labels]:
        return (self.labelled(words, pauses).labels for words, pauses in self.phrased(text))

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
