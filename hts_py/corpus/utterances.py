"""Reading and checking one utterance."""

from dataclasses import dataclass

from hts_py.corpus.audio import Recording, clipped_share, read_native, speech_level
from hts_py.corpus.layouts import Entry, read_labels
from hts_py.corpus.tags import without_tags
from hts_py.errors import InputError, located
from hts_py.problems import Problem
from hts_py.text.formats import FORMATS, demo_spelling
from hts_py.text.labels import TICKS_PER_SECOND, Labels
from hts_py.text.reader import Reader
from hts_py.text.unreadable import explained
from hts_py.text.words import Word, at_punctuation
from hts_py.types import Array

_MOST_PHONES_A_SECOND = 40
_LONGEST_EXPLAINED = 2000  # characters
_SILENT_LEVEL = -90.0  # dB
_MOST_OVERSHOOT = 0.5  # seconds that a segment may end after its recording, as in Kaldi


@dataclass(frozen=True)
class Utterance:
    id: str
    speaker: str
    recording: Recording
    rate: int  # the file's own
    seconds: float
    level: float  # dB
    text: str
    labels: Labels
    words: tuple[Word, ...] = ()  # only where the labels came from text, and pauses are still to be found
    style: str = ""  # empty for the usual one


@dataclass(frozen=True)
class UtteranceReader:
    reader: Reader
    from_text: bool
    encoding: str | None
    raw_rate: int | None
    channel: int | None
    max_seconds: float

    def _from_text(self, entry: Entry) -> tuple[Labels, tuple[Word, ...]]:
        front_end, text = self.reader.front_end, without_tags(entry.text or "")
        with located(entry.text_source):
            if len(text) > _MOST_PHONES_A_SECOND * self.max_seconds:
                raise InputError("the text is too long for one recording. Split both into sentences.")
            try:
                words = tuple(front_end.words(text))
            except InputError as error:
                raise InputError(explained(error, text[:_LONGEST_EXPLAINED], front_end)) from None
            if words:
                return front_end.labels(words, at_punctuation(words)), words
            raise InputError("the text holds no words. Write what the recording says.")

    def _from_file(self, entry: Entry) -> Labels:
        labels = read_labels(entry, self.encoding)
        with located(entry.label_file):
            labels = self.reader.with_contexts(labels)
            known = FORMATS.get(self.reader.label_format)
            if known and not known.parse(demo_spelling(labels.contexts[-1])):
                raise InputError(f"its last line is not a {known.name} label like the rest. It may be cut short.")
        return labels

    def _check_length(self, entry: Entry, labels: Labels, samples: Array, rate: int) -> None:
        seconds = len(samples) / rate
        source = entry.text_source if self.from_text else entry.label_file
        remedy = f"but {entry.audio.name} lasts {seconds:.1f} s. Check that they belong together and both are whole."
        if len(labels.contexts) > _MOST_PHONES_A_SECOND * seconds:
            raise InputError(f"{source}: has {len(labels.contexts)} phones, {remedy}")
        if labels.ends:
            silent = self.reader.silent_phones
            spoken = [end for end, phone in zip(labels.ends, labels.phones, strict=True) if phone not in silent]
            speech_end, end = (spoken or [0])[-1] / TICKS_PER_SECOND, labels.ends[-1] / TICKS_PER_SECOND
            # Audio past the labels is fine while it is silence.
            rest = samples[round(end * rate) :]
            unlabelled = len(rest) > rate / 2 and speech_level(rest, rate) > speech_level(samples, rate) - 10
            if speech_end > seconds + 0.25 or unlabelled:
                raise InputError(f"{source}: lasts {end:.1f} s, {remedy}")

    def __call__(self, entry: Entry) -> tuple[Utterance | None, list[Problem]]:
        recording = Recording(str(entry.audio), entry.start, entry.end, self.raw_rate, entry.channel or self.channel)
        kind = "unreadable audio"
        try:
            samples, rate = read_native(recording, max_seconds=self.max_seconds)
            if entry.end and entry.end - entry.start > len(samples) / rate + _MOST_OVERSHOOT:
                raise InputError(f"{entry.audio}: is over before {entry.id} ends at {entry.end:g} s. Correct the time.")
            level = speech_level(samples, rate)
            if level < _SILENT_LEVEL:
                raise InputError(f"{entry.audio}: is silent. Record it again.")
            kind = "unreadable text" if self.from_text else "unreadable labels"
            labels, words = self._from_text(entry) if self.from_text else (self._from_file(entry), ())
            kind = "length mismatch"
            self._check_length(entry, labels, samples, rate)
        except InputError as error:
            return None, [Problem(kind, str(error), entry.id)]
        problems = []
        if (share := clipped_share(samples)) > 0.001:
            problems.append(
                Problem("clipped audio", f"{entry.audio}: {share:.1%} is clipped. Record it at a lower gain.")
            )
        seconds, text = len(samples) / rate, without_tags(entry.text or "")
        return Utterance(
            entry.id, entry.speaker, recording, rate, seconds, level, text, labels, words, entry.style
        ), problems
