"""From a script to sentences: words and labels, with each word's style, and the breaks and marks between them.

A passage's text goes to the front end whole, so that markup never changes how its neighbours are read. An ordinary word
stands in for each piece that is spelled or given in phonemes, and is swapped for it afterwards.
"""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, pairwise

from hts_py.errors import InputError
from hts_py.text.any_language.scripts import is_unspaced
from hts_py.text.labels import Labels
from hts_py.text.reader import Reader
from hts_py.text.script import UNREADABLE, Break, Event, Mark, Passage, Phonemes, Spelled, Style, Text
from hts_py.text.script.names import character_name
from hts_py.text.script.places import Placer, Span, token_spans
from hts_py.text.words import LONGEST_SENTENCE, Utterance, Word

_LETTER = re.compile(r"\w")
_ENDING = re.compile(
    r"""(?:['’][^\W\d]{1,2})?[.,;:!?…)\]}"'”’»。、]*(?!\S)"""
)  # what may touch a stand-in: 's, punctuation
_LEFT_OUT: list[Event] = [UNREADABLE, Break(0.05)]


@dataclass
class PlacedWord:
    word: Word
    written: str | None  # None where it goes on saying what the word before began, as "dollars" does in $5
    style: Style
    before: list[Event]
    pause: bool  # whether the voice would pause after it, with no markup


@dataclass(frozen=True)
class Sentence:
    words: list[PlacedWord]
    labels: Labels
    after: list[Event] = field(default_factory=list)  # only at the script's end, in a sentence with no words


@dataclass
class _Layout:
    """A passage as one text, and where its items stand in that."""

    text: str = ""
    starts: list[int] = field(default_factory=list)
    items: list[Text | Spelled | Phonemes] = field(default_factory=list)
    events: deque[tuple[int, Event]] = field(default_factory=deque)  # those still to come
    said: int = 0  # how far into the text the words so far reach
    latest: int = -1  # the item of the latest word

    def first_letter(self, span: Span) -> int:
        return letter.start() if (letter := _LETTER.search(self.text, *span)) else span[0]

    def with_punctuation(self, index: int, span: Span) -> str:
        """What an item stands for, with the quotes and marks that touch it."""
        after = self.items[index + 1] if index + 1 < len(self.items) else None
        ending = _ENDING.match(self.text, self.starts[index + 1]) if after and after.written is None else None
        return f"{self.text[span[0] : self.starts[index]]}{self.items[index].written}{ending[0] if ending else ''}"


class ScriptReader:
    """When `lenient`, what cannot be read is left out and marked UNREADABLE. Otherwise it raises InputError."""

    def __init__(self, reader: Reader, *, lenient: bool = False) -> None:
        self._reader, self._front_end, self._lenient = reader, reader.front_end, lenient
        self._alone = lru_cache(maxsize=2000)(self._read_alone)
        self._stand_in = ""

    def _read_alone(self, token: str) -> list[Word] | None:
        try:
            return [word for words in self._front_end.sentences(token) for word in words]
        except InputError:
            return None

    def _words_alone(self, token: str) -> list[str]:
        return [word.text for word in self._alone(token) or ()]

    def _find_stand_in(self) -> str:
        profile = self._reader.profile
        known = [*profile.frequent, *islice(self._reader.lexicon, 50), "".join(profile.heard[:4])]
        for word in ("Thing", *(word.capitalize() for word in known if len(word) > 1), *known):
            if [said.lower() for said in self._words_alone(word)] == [word.lower()]:
                return word
        raise InputError("this voice cannot spell, or take phonemes. Write the words as they are spoken.")

    def _as_text(self, item: Text | Spelled | Phonemes) -> Text | Spelled | Phonemes:
        """The item itself, or its text if this front end cannot take it as words of its own."""
        try:
            if isinstance(item, Phonemes):
                text = self._front_end.phonemes_as_text(item.phonemes, item.alphabet)
                if text is None:
                    self._front_end.word_of_phonemes(item.written, item.phonemes, item.alphabet)
            else:
                text = None if isinstance(item, Text) else self._front_end.spelling_as_text(item.characters)
            if text is None and not isinstance(item, Text):
                self._stand_in = self._stand_in or self._find_stand_in()
        except InputError as error:
            if not self._lenient:
                raise InputError(f"{getattr(item, 'where', '')}: {error}") from None
            return Text(item.written or "", item.style)
        return item if text is None else Text(text, item.style, item.written)

    def _lay_out(self, passage: Passage) -> _Layout:
        layout, pieces, length, last, after_tag = _Layout(), [], 0, " ", False
        for item in passage:
            if isinstance(item, Break | Mark):
                layout.events.append((length, item))
                continue
            item = self._as_text(item)
            text = item.text if isinstance(item, Text) else self._stand_in
            if not text:
                after_tag = True
                continue
            if not isinstance(item, Text):
                apart = last not in " \"'“‘«("
            elif layout.items and not isinstance(layout.items[-1], Text):
                apart = not _ENDING.match(text)
            else:
                joins = last.isalnum() or (after_tag and last not in " $£€¥#'\"“‘(-")
                apart = joins and text[0].isalnum() and not is_unspaced(last + text[0])
            text = " " * apart + text
            layout.starts.append(length)
            layout.items.append(item)
            pieces.append(text)
            length, last, after_tag = length + len(text), text[-1], False
        layout.text = "".join(pieces)
        return layout

    def _character(self, char: str) -> list[Word]:
        """By the front end's own name for it, or else by its English one."""
        try:
            own = self._front_end.character_words(char)
        except InputError:
            own = []
        return own or self._alone(character_name(char)) or []

    def _expanded(self, item: Spelled | Phonemes, placed: PlacedWord) -> Iterator[PlacedWord | Event]:
        """What takes the place of a stand-in."""
        parts: list[Word | Event] = []
        if isinstance(item, Phonemes):
            parts.append(self._front_end.word_of_phonemes(item.written, item.phonemes, item.alphabet))
        else:
            for group in item.characters.split() or [item.characters]:
                parts += [Break(0.15, at_speed=True)] * bool(parts)
                for char in group:
                    if not (words := self._character(char)) and not self._lenient:
                        raise InputError(f"{item.where}: this voice has no name for {char!r}. Write it as a word.")
                    parts += words or _LEFT_OUT
        spoken = [index for index, part in enumerate(parts) if isinstance(part, Word)]
        for index, part in enumerate(parts):
            if not isinstance(part, Word):
                yield part
                continue
            own = PlacedWord(replace(part, punctuation=""), None, item.style, [], pause=False)
            if index == spoken[0]:
                own.written = placed.written
            if index == spoken[-1]:
                own.word, own.pause = self._with_ending(part, placed.word), placed.pause
            yield own

    def _with_ending(self, word: Word, stand_in: Word) -> Word:
        """With the stand-in's punctuation, and the phones of an ending such as 's."""
        ending = stand_in.phones[len((self._alone(self._stand_in) or [stand_in])[0].phones) :]
        last = word.syllables[-1]
        last = replace(last, phones=(*last.phones, *ending)) if len(stand_in.text) > len(self._stand_in) else last
        return replace(word, syllables=(*word.syllables[:-1], last), punctuation=stand_in.punctuation)

    def _utterances(self, layout: _Layout) -> Iterator[tuple[Utterance, list[Span]]]:
        """Leniently, an error takes out the tokens that cannot be read, and the reading goes on from where it was."""
        text = layout.text
        while True:
            tokens = token_spans(text, layout.starts[1:])
            placer = Placer(text, tokens, self._words_alone)
            try:
                for utterance in self._reader.utterances(text):
                    yield utterance, placer.place([word.text for word in utterance.words])
                return
            except InputError:
                if not self._lenient:
                    raise
            done = placer.position
            bad = [(a, b) for a, b in tokens if a >= done and self._alone(text[a:b]) is None] or [(done, len(text))]
            characters, last_end = [" "] * done + list(text[done:]), -2
            for start, end in bad:
                characters[start:end] = " " * (end - start)
                if start > last_end + 1:  # one mark for a run of them
                    layout.events += [(start, event) for event in _LEFT_OUT]
                last_end = end
            layout.events = deque(sorted(layout.events, key=lambda pair: pair[0]))
            if not (text := "".join(characters)).strip():
                return

    def _parts(self, layout: _Layout, utterance: Utterance, spans: Sequence[Span]) -> Iterator[PlacedWord | Event]:
        for word, pause, span in zip(utterance.words, [*utterance.pauses, False], spans, strict=True):
            place = layout.first_letter(span)
            while layout.events and layout.events[0][0] <= place:
                yield layout.events.popleft()[1]
            index = bisect_right(layout.starts, place) - 1
            item, is_new = layout.items[index], index != layout.latest
            if item.written is None:
                written = layout.text[max(span[0], layout.said) : span[1]].strip() or None
            else:
                written = layout.with_punctuation(index, span) if is_new else None
            layout.said, layout.latest = max(span[1], layout.said), index
            placed = PlacedWord(word, written, item.style, [], pause)
            if isinstance(item, Text) or not word.text.lower().startswith(self._stand_in.lower()):
                yield placed
            else:
                yield from self._expanded(item, placed)

    def _sentences(self, words: list[PlacedWord], utterance: Utterance) -> Iterator[Sentence]:
        paused = []
        for placed, following in pairwise(words):
            breaks = [event.seconds for event in following.before if isinstance(event, Break)]
            paused.append(any(breaks) if breaks else placed.pause)
        if [placed.word for placed in words] == list(utterance.words) and paused == list(utterance.pauses):
            yield Sentence(words, utterance.labels)
            return
        for start in range(0, len(words), LONGEST_SENTENCE):
            own = words[start : start + LONGEST_SENTENCE]
            labels = self._reader.labels([placed.word for placed in own], paused[start:][: len(own) - 1])
            yield Sentence(own, labels)

    def sentences(self, script: Iterable[Passage]) -> Iterator[Sentence]:
        waiting: list[Event] = []
        for passage in script:
            layout = self._lay_out(passage)
            for utterance, spans in self._utterances(layout):
                words = []
                for part in self._parts(layout, utterance, spans):
                    if isinstance(part, PlacedWord):
                        words.append(replace(part, before=waiting))
                        waiting = []
                    else:
                        waiting.append(part)
                if words:
                    yield from self._sentences(words, utterance)
            waiting += [event for _, event in layout.events]
        if waiting:
            yield Sentence([], Labels(()), waiting)
