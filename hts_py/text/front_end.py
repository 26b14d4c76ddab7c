"""What a front end is, and how one is found by its name.

Each of ours is the module `front_end` of a folder here. It defines `FRONT_END`, and is named after that folder. A
plugin adds one in the same way.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from hts_py import plugins
from hts_py.errors import InputError, suggest
from hts_py.problems import Problem
from hts_py.text.any_language.profile import Profile
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon
from hts_py.text.tracing import Span, TracedText
from hts_py.text.words import PRONOUNCED, Word

# Kinds of problem. The user is told of the second at once.
FRONT_END_CHOICE, DOUBTFUL_FRONT_END = "front end", "front end may not fit"


@dataclass
class TrainingText:
    """What a front end is set up from, before a voice is trained."""

    language: str  # its code; empty if that is not known
    texts: Sequence[str]
    lexicon: Lexicon
    digraphs: Sequence[str] = ()
    letter_marks: Sequence[str] | None = None  # None if they are to be found in the texts
    notes: list[Problem] = field(default_factory=list)  # the front end adds what the user should be told


class FrontEnd(ABC):
    """Turns text into words, and words into labels. Training labels the words again once it has found the pauses.

    `lexicon` holds the user's entries. `edge` and `pause` name the silences around an utterance and inside it.
    """

    label_format: ClassVar[str]
    only_language: ClassVar[str] = ""  # its code, for a front end that reads no other
    phones_are_sounds: ClassVar[bool] = True  # and not letters, which tell little of how a recording should align
    uses_digraphs: ClassVar[bool] = False
    uses_letter_marks: ClassVar[bool] = False
    finds_all_pauses: ClassVar[bool] = False  # so that none is added to a long phrase
    usual_edge: ClassVar[str] = "pau"

    def __init__(
        self, lexicon: Lexicon | None = None, profile: Profile | None = None, *, edge: str = "pau", pause: str = "pau"
    ) -> None:
        self.lexicon, self.profile, self.edge, self.pause = lexicon or {}, profile or Profile(), edge, pause
        self.load()

    def load(self) -> None:  # noqa: B027
        """Get ready to read. Raises InputError if the lexicon does not suit, or if a program is missing."""

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        """What a voice that is trained on this text will carry, so that it reads as it did in training."""
        return Profile(corpus.language)

    @abstractmethod
    def read(self, text: TracedText) -> Iterator[list[Word]]:
        """The words of each sentence, with their spans. Raises InputError on text that it cannot read.

        The character PRONOUNCED, which always stands between spaces, becomes a word of that text with no syllables.
        """

    @abstractmethod
    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        """A label for each phone, a silence at both ends, and one after each word but the last that `pauses` marks."""

    def sentences(self, text: str, readings: Mapping[Span, str | Word] | None = None) -> Iterator[list[Word]]:
        """The words of each sentence. `readings` gives, for spans of the text, another text to read or a whole word."""
        readings = readings or {}
        edits = [(*span, new if isinstance(new, str) else f" {PRONOUNCED} ") for span, new in readings.items()]
        waiting = {span: word for span, word in readings.items() if isinstance(word, Word)}
        # A PRONOUNCED in the text itself, where a document had a picture, becomes another silent symbol.
        for words in self.read(TracedText(text.replace(PRONOUNCED, "◌")).edited(sorted(edits))):
            for index, word in enumerate(words):
                if word.text == PRONOUNCED:
                    given = waiting.pop(word.span)
                    words[index] = replace(given, span=word.span, punctuation=word.punctuation, pronounced=True)
            yield words
        for lost in waiting.values():
            raise InputError(f"{lost.text!r} is lost in the text around it. Set it apart.")

    def words(self, text: str) -> list[Word]:
        return [word for sentence in self.sentences(text) for word in sentence]

    def spoken_words(self, text: str) -> list[str]:
        """The words of a text as they will be spoken, for people to check."""
        return [word.text for word in self.words(text)]

    def ipa(self, phone: str) -> str:
        """One of its phones in IPA, as nearly as it can tell."""
        return phone

    def character_words(self, char: str) -> list[Word]:
        """A character's name. If it has none here, there are no words or an InputError."""
        return self.words(char)

    def word_of_phonemes(self, text: str, phonemes: str, alphabet: str) -> Word:
        """The word that SSML's `phoneme` element asks for."""
        raise InputError("this voice takes no phonemes. Use <sub>, or add the word to a lexicon.")

    def ending_phones(self, word: Word, ending: str) -> list[str]:
        """The phones that an ending such as 's adds to a word that is already pronounced."""
        raise InputError(f"this voice cannot add {ending!r} to a word. Put a space before it.")

    def spelling_as_text(self, characters: str) -> str | None:
        """A front end whose words depend on their neighbours gives a text to read, in place of `character_words`."""
        return None

    def phonemes_as_text(self, phonemes: str, alphabet: str) -> str | None:
        """Like `spelling_as_text`: a text to read in place of calling `word_of_phonemes`, or None."""
        return None


def builtin_front_ends() -> list[str]:
    return sorted(path.parent.name for path in Path(__file__).parent.glob("*/front_end.py"))


def front_end_module(name: str) -> str | None:
    """The module that defines a front end. None for an unknown name, so that a voice file cannot import other code."""
    if name in builtin_front_ends():
        return f"{__package__}.{name}.front_end"
    plugin = plugins.find("FRONT_END", name)
    return plugin.module if plugin else None


def front_end_class(name: str) -> type[FrontEnd]:
    """Only this front end is imported, since each one lengthens the wait for the first word."""
    if not (module := front_end_module(name)):
        known = ["auto", *builtin_front_ends(), *plugins.names("FRONT_END")]
        raise InputError(f"unknown front end {name}. {suggest(name, known)}")
    kind = import_module(module).FRONT_END
    if not (isinstance(kind, type) and issubclass(kind, FrontEnd) and hasattr(kind, "label_format")):
        raise InputError(f"{name}: its FRONT_END must be a subclass of a front end's class. See docs/plugins.md.")
    if missing := sorted(kind.__abstractmethods__):
        raise InputError(f"{name}: its FRONT_END must define {' and '.join(missing)}. See docs/plugins.md.")
    return kind
