"""From a script to sentences: words and labels, with each word's style, and the breaks and marks between them.

A passage's text goes to the front end whole, so that markup never changes how its neighbours are read. A made-up word
stands in for each piece that is spelled or given in phonemes, and is swapped for it afterwards.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, pairwise

from hts_py.errors import InputError
from hts_py.text.labels import Labels
from hts_py.text.reader import Reader
from hts_py.text.script import UNREADABLE, Break, Event, Item, Mark, Passage, Phonemes, Spelled, Style, Text
from hts_py.text.script.layout import Layout
from hts_py.text.script.names import character_name
from hts_py.text.script.places import Placer, Span, token_spans
from hts_py.text.words import LONGEST_SENTENCE, Utterance, Word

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


class ScriptReader:
    """When `lenient`, what cannot be read is left out and marked UNREADABLE. Otherwise it raises InputError."""

    def __init__(self, reader: Reader, *, lenient: bool = False) -> None:
        self._reader, self._front_end, self._lenient = reader, reader.front_end, lenient
        self._alone = lru_cache(maxsize=2000)(self._read_alone)

    def _read_alone(self, token: str) -> list[Word] | None:
        try:
            return [word for words in self._front_end.sentences(token) for word in words]
        except InputError:
            return None

    def _words_alone(self, token: str) -> list[str]:
        return [word.text for word in self._alone(token) or ()]

    def _is_word(self, letters: str) -> bool:
        words = self._alone(letters) or []
        return len(words) == 1 and words[0].text.lower() == letters.lower() and not words[0].guessed

    def _stand_in(self, passage: Passage) -> str:
        """A word that this voice can read, and that the passage lacks. Empty if none is needed, or none is found."""
        if all(isinstance(item, Text | Break | Mark) for item in passage):
            return ""
        profile, text = self._reader.profile, "".join(item.text for item in passage if isinstance(item, Text)).lower()
        known = ["thing", *profile.frequent, *islice(self._reader.lexicon, 50), "".join(profile.heard[:4])]
        for word in (own * times for times in (2, 3, 1) for own in known):
            if word not in text and [said.lower() for said in self._words_alone(word)] == [word.lower()]:
                return word.capitalize()
        return ""

    def _as_text(self, item: Item, stand_in: str) -> Item:
        """The item itself, or its text if this front end cannot take it as words of its own."""
        if not isinstance(item, Spelled | Phonemes):
            return item
        try:
            if isinstance(item, Spelled):
                text = self._front_end.spelling_as_text(item.characters)
            elif (text := self._front_end.phonemes_as_text(item.phonemes, item.alphabet)) is None:
                self._front_end.word_of_phonemes(item.written, item.phonemes, item.alphabet)  # to meet its faults here
            if text is None and not stand_in:
                raise InputError("this voice cannot spell, or take phonemes. Write the words as they are spoken.")
        except InputError as error:
            if not self._lenient:
                raise InputError(f"{item.where}: {error}") from None
            return Text(item.written, item.style)
        return item if text is None else Text(text, item.style, item.written)

    def _character(self, char: str) -> list[Word]:
        """By the front end's own name for it, or else by its English one."""
        try:
            own = self._front_end.character_words(char)
        except InputError:
            own = []
        return own or self._alone(character_name(char)) or []

    def _expanded(self, item: Spelled | Phonemes, placed: PlacedWord, stand_in: str) -> Iterator[PlacedWord | Event]:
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
                own.word, own.pause = self._with_ending(part, placed.word, stand_in), placed.pause
            yield own

    def _with_ending(self, word: Word, said: Word, stand_in: str) -> Word:
        """With the punctuation of the stand-in as it was `said`, and any ending such as 's."""
        if ending := said.text[len(stand_in) :]:
            phones = self._front_end.ending_phones(word, ending)
            phones = phones or said.phones[len((self._alone(stand_in) or [said])[0].phones) :]
            *syllables, last = word.syllables
            word = replace(word, syllables=(*syllables, replace(last, phones=(*last.phones, *phones))))
        return replace(word, punctuation=said.punctuation)

    def _utterances(self, layout: Layout) -> Iterator[tuple[Utterance, list[Span]]]:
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

    def _parts(
        self, layout: Layout, utterance: Utterance, spans: Sequence[Span], stand_in: str
    ) -> Iterator[PlacedWord | Event]:
        for word, pause, span in zip(utterance.words, [*utterance.pauses, False], spans, strict=True):
            item = None
            if layout.replaced and word.text.lower().startswith(stand_in.lower()):
                index = layout.replaced.popleft()
                item, span = layout.items[index], layout.span_of(index, span)
            while layout.events and layout.events[0][0] <= layout.place(span):
                yield layout.events.popleft()[1]
            placed = PlacedWord(word, *layout.take(span), [], pause)
            yield from self._expanded(item, placed, stand_in) if isinstance(item, Spelled | Phonemes) else [placed]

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
            stand_in = self._stand_in(passage)
            layout = Layout([self._as_text(item, stand_in) for item in passage], stand_in, self._is_word)
            for utterance, spans in self._utterances(layout):
                words = []
                for part in self._parts(layout, utterance, spans, stand_in):
                    if isinstance(part, PlacedWord):
                        words.append(replace(part, before=waiting))
                        waiting = []
                    else:
                        waiting.append(part)
                if words:
                    yield from self._sentences(words, utterance)
            if layout.replaced and not self._lenient:
                raise InputError(
                    f"{layout.items[layout.replaced[0]].written!r} is lost in the text around it. Set it apart."
                )
            waiting += [event for _, event in layout.events]
        if waiting:
            yield Sentence([], Labels(()), waiting)
