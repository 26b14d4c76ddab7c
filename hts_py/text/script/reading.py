"""From a script to sentences: words and labels, with each word's style, and the breaks and marks between them.

A passage's text goes to the front end whole, so that markup never changes how its neighbours are read. What is spelled
or given in phonemes goes with it as one word that is already pronounced.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

from hts_py.errors import InputError
from hts_py.text.reader import Reader
from hts_py.text.script import UNREADABLE, Break, Event, Item, Passage, Phonemes, Spelled, Style, Text
from hts_py.text.script.layout import ENDING, PassageText
from hts_py.text.script.names import character_name
from hts_py.text.script.written import LETTER, token_spans, widened
from hts_py.text.tracing import Span
from hts_py.text.words import LONGEST_SENTENCE, LabelledSentence, Word

_LEFT_OUT: list[Event] = [UNREADABLE, Break(0.05)]
_PARTS = re.compile(r"[A-Za-zÀ-ɏ]+|\d+|(?:(?![A-Za-zÀ-ɏ])[^\W\d_])+")  # Latin letters, digits, other letters
_LONGEST_PART, _LONGEST_SALVAGED = 30, 300  # characters


@dataclass(frozen=True)
class PlacedWord:
    word: Word
    written: str | None  # None where it goes on saying what the word before began, as "dollars" does in $5
    style: Style
    pause: bool  # whether the voice would pause after it, with no markup
    before: list[Event] = field(default_factory=list)


@dataclass(frozen=True)
class ScriptSentence:
    """Breaks and marks that end a script come `after` a last sentence, which has no words and no `utterance`."""

    words: list[PlacedWord]
    utterance: LabelledSentence | None
    after: list[Event] = field(default_factory=list)


class ScriptReader:
    """When `lenient`, what cannot be read is left out and marked UNREADABLE.

    Otherwise a stray character is left out with a warning, and anything more raises InputError.
    """

    def __init__(self, reader: Reader, *, lenient: bool = False) -> None:
        self._reader, self._front_end, self._lenient = reader, reader.front_end, lenient
        self._alone = lru_cache(maxsize=2000)(self._read_alone)

    def _read_alone(self, token: str) -> list[Word] | None:
        try:
            return self._front_end.words(token)
        except InputError:
            return None

    def _is_word(self, letters: str) -> bool:
        words = self._alone(letters) or []
        return len(words) == 1 and words[0].text.lower() == letters.lower() and not words[0].guessed

    def _as_text(self, item: Item) -> Item:
        """The item itself, or a text for it if the front end wants that, or if its phonemes are at fault."""
        if not isinstance(item, Spelled | Phonemes):
            return item
        try:
            if isinstance(item, Spelled):
                text = self._front_end.spelling_as_text(item.characters)
            elif (text := self._front_end.phonemes_as_text(item.phonemes, item.alphabet)) is None:
                self._pronounce(item)  # to meet its faults here
        except InputError as error:
            if not self._lenient:
                raise InputError(f"{item.where}: {error}") from None
            return Text(item.written, item.style)
        return item if text is None else Text(text, item.style, item.written)

    def _character(self, char: str, where: str) -> list[Word] | list[Event]:
        """By the front end's own name for it, or else by its English one."""
        try:
            words = self._front_end.character_words(char)
        except InputError:
            words = []
        if not (words := words or self._alone(character_name(char)) or []) and not self._lenient:
            raise InputError(f"{where}: this voice has no name for {char!r}. Write it as a word.")
        return [replace(word, punctuation="") for word in words] or _LEFT_OUT

    def _pronounce(self, item: Spelled | Phonemes, ending: str = "") -> list[Word | Event]:
        """Its words, and the breaks between groups of characters. The last word takes an `ending` such as 's."""
        parts: list[Word | Event] = []
        if isinstance(item, Phonemes):
            parts.append(self._front_end.word_of_phonemes(item.written, item.phonemes, item.alphabet))
        else:
            for group in item.characters.split() or [item.characters]:
                if parts:
                    parts.append(Break(0.15, at_speed=True))
                parts += [part for char in group for part in self._character(char, item.where)]
        if ending and isinstance(word := parts[-1], Word):
            *syllables, last = word.syllables
            phones = (*last.phones, *self._front_end.ending_phones(word, ending.replace("’", "'")))
            parts[-1] = replace(word, syllables=(*syllables, replace(last, phones=phones)))
        return parts

    def _readings(self, passage: PassageText) -> tuple[dict[Span, str | Word], dict[Span, list[Word | Event]]]:
        """What the front end is to read in place of each replaced item, and the parts of those that are pronounced."""
        readings: dict[Span, str | Word] = {}
        pronounced = {}
        for item, (start, end) in zip(passage.items, passage.spans, strict=True):
            if isinstance(item, Spelled | Phonemes):
                ending = (found[1] or "") if (found := ENDING.match(passage.text, end)) else ""
                span = start, end + len(ending)
                pronounced[span] = parts = self._pronounce(item, ending)
                syllables = [syllable for part in parts if isinstance(part, Word) for syllable in part.syllables]
                readings[span] = Word(item.written, tuple(syllables))
            elif item.written is not None:
                readings[start, end] = item.text
        return readings, pronounced

    def _unreadable(self, text: str, tokens: list[Span], readings: dict[Span, str | Word]) -> list[Span]:
        """The tokens and the replaced items that the front end refuses."""
        plain = _blanked(text, readings)
        texts = {(start, end): plain[start:end] for start, end in tokens} | readings
        return sorted(span for span, said in texts.items() if isinstance(said, str) and self._alone(said) is None)

    def _salvaged(self, text: str, token: Span) -> tuple[str, bool] | None:
        """The parts of a refused token that can be read apart, and whether any is lost. None if no part can be.

        A part that is no word, such as a run of a hex string, is spelled.
        """
        said, is_lost = [], False
        for part in _PARTS.findall(text[slice(*token)]) if token[1] - token[0] <= _LONGEST_SALVAGED else ():
            readings = [part, " ".join(part)] if len(part) <= _LONGEST_PART else [" ".join(part)]
            said += [next((reading for reading in readings if self._alone(reading)), "")]
            is_lost = is_lost or not said[-1]
        return (" ".join(filter(None, said)), is_lost) if any(said) else None

    def _without_strays(self, text: str, readings: Iterable[Span], fault: InputError, where: str) -> str:
        """If the text has none, the fault is raised, with its line."""
        from hts_py.text.unreadable import refused_line, without_strays

        plain = _blanked(text, readings)
        if (mended := without_strays(plain, self._front_end, where)) != plain:
            return _blanked(text, [(place, place + 1) for place, char in enumerate(mended) if char != plain[place]])
        line = refused_line(plain, self._front_end) if "\n" in text.rstrip("\n") else None
        raise InputError(f"line {line}: {fault}") if line else fault

    def _phrased(
        self,
        text: str,
        tokens: list[Span],
        readings: dict[Span, str | Word],
        events: list[tuple[int, Event]],
        where: str,
    ) -> Iterator[tuple[list[Word], list[bool]]]:
        """Leniently, an error takes out what cannot be read and adds `events` for it, and the reading goes on."""
        done = 0
        while True:
            try:
                for words, pauses in self._reader.phrased(text, readings):
                    done = max(done, *(word.span[1] for word in words))
                    yield words, pauses
                return
            except InputError as error:
                fault = error
            text, readings = _blanked(text, [(0, done)]), {span: readings[span] for span in readings if span[0] >= done}
            if not self._lenient:
                text = self._without_strays(text, readings, fault, where)
                continue
            bad = self._unreadable(text, tokens, readings)
            if salvaged := {
                span: said for span in bad if span not in readings and (said := self._salvaged(text, span))
            }:
                readings |= {span: words for span, (words, _) in salvaged.items()}
                events += [(span[1], event) for span, (_, lost) in salvaged.items() if lost for event in _LEFT_OUT]
                events.sort(key=lambda pair: pair[0])
                continue
            for (_, last_end), (start, _) in pairwise([(0, -2), *(bad or [(done, done)])]):
                if start > last_end + 1:  # one mark for a run of them
                    events += [(start, event) for event in _LEFT_OUT]
            events.sort(key=lambda pair: pair[0])
            if not bad:
                return
            text, readings = _blanked(text, bad), {span: readings[span] for span in readings if span not in bad}

    def _parts(self, items: Passage, where: str) -> Iterator[list[PlacedWord | Event]]:
        """The words of each sentence, with the events among them; and last, the events after all words."""
        passage = PassageText([self._as_text(item) for item in items], self._is_word)
        text, events = passage.text, passage.events
        tokens = token_spans(text, [start for start, _ in passage.spans[1:]])
        readings, pronounced = self._readings(passage)
        said, style = -1, Style()  # where the written words so far end, and the style of the last
        for words, pauses in self._phrased(text, tokens, readings, events, where):
            parts: list[PlacedWord | Event] = []
            for word, pause in zip(words, [*pauses, False], strict=True):
                start, end = widened(word.span, tokens)
                first_letter = letter.start() if (letter := LETTER.search(text, start, end)) else start
                while events and events[0][0] <= max(first_letter, word.span[0] if word.pronounced else 0):
                    parts.append(events.pop(0)[1])
                written = text[max(start, said) : end].strip() if end > said else None
                if written is not None or word.pronounced:
                    said, style = end, passage.style(word.span, (start, end))
                placed = PlacedWord(word, written, style, pause)
                parts += _in_place_of(placed, pronounced[word.span]) if word.pronounced else [placed]
            yield parts
        yield [event for _, event in events]

    def can_read(self, text: str) -> bool:
        return self._alone(text) is not None

    def unfinished(self, sentence: ScriptSentence) -> ScriptSentence:
        """The sentence as the first part of a longer one, so that its pitch does not fall at its end."""
        assert sentence.utterance
        *words, last = sentence.utterance.words
        labelled = self._reader.labelled([*words, replace(last, punctuation=",")], sentence.utterance.pauses)
        return replace(sentence, utterance=labelled)

    def _sentences(self, words: list[PlacedWord]) -> Iterator[ScriptSentence]:
        """Spelling may have made a sentence too long."""
        for start in range(0, len(words), LONGEST_SENTENCE):
            part, pauses = words[start : start + LONGEST_SENTENCE], []
            for placed, following in pairwise(part):
                breaks = [event.seconds for event in following.before if isinstance(event, Break)]
                pauses.append(any(breaks) if breaks else placed.pause)
            yield ScriptSentence(part, self._reader.labelled([placed.word for placed in part], pauses))

    def sentences(self, script: Iterable[Passage], where: str = "") -> Iterator[ScriptSentence]:
        waiting: list[Event] = []
        for parts in (parts for passage in script for parts in self._parts(passage, where)):
            words = []
            for part in parts:
                if isinstance(part, PlacedWord):
                    words.append(replace(part, before=waiting))
                    waiting = []
                else:
                    waiting.append(part)
            yield from self._sentences(words)
        if waiting:
            yield ScriptSentence([], None, waiting)


def _blanked(text: str, spans: Iterable[Span]) -> str:
    """Line ends stay, so that lines keep their numbers."""
    characters = list(text)
    for start, end in spans:
        characters[start:end] = (char if char == "\n" else " " for char in text[start:end])
    return "".join(characters)


def _in_place_of(whole: PlacedWord, parts: list[Word | Event]) -> Iterator[PlacedWord | Event]:
    """The first word is written as the whole is, and the last has its punctuation and its pause."""
    spoken = [index for index, part in enumerate(parts) if isinstance(part, Word)]
    for index, part in enumerate(parts):
        if not isinstance(part, Word):
            yield part
            continue
        is_last = index == spoken[-1]
        word = replace(part, span=whole.word.span, punctuation=whole.word.punctuation if is_last else "")
        yield PlacedWord(word, whole.written if index == spoken[0] else None, whole.style, whole.pause and is_last)
