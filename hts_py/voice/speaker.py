"""Speaking a script as it is read: audio in blocks, with the times of its words and marks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hts_py.errors import InputError
from hts_py.hmm.generation.timing import Timing
from hts_py.text.any_language.labels import escape_phone
from hts_py.text.labels import Labels
from hts_py.text.script import Break, Event, Mark, Passage, Script, Style, Text
from hts_py.text.script.reading import ScriptReader, Sentence
from hts_py.text.script.ssml import is_ssml, parse_ssml, warn_of_loose_tags
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import NO_WORDS, Delivery, TrainedVoice, checked_text

_GLIDE_SECONDS = 0.04  # from one word's pitch or volume to the next
_PROMPT_START_SECONDS = 0.005


@dataclass(frozen=True)
class Take:
    """One sentence, with the breaks before it. Places are in samples from its start."""

    length: int
    words: list[tuple[str | None, int, int]]  # as written, or None for more of the word before; start; end
    marks: list[tuple[str, int]]
    audio: Callable[[], Iterator[Array]]


def _seconds(events: Sequence[Event], speed: float) -> float:
    return sum(event.seconds / (speed if event.at_speed else 1) for event in events if isinstance(event, Break))


def _marks(events: Sequence[Event], start: int, end: int) -> list[tuple[str, int]]:
    """Marks stand at the end of the gap between two words, unless breaks follow them."""
    total, marks = _seconds(events, 1), []
    to_come = total
    for event in events:
        if isinstance(event, Mark):
            marks.append((event.name, end - round((end - start) * to_come / total) if total else end))
        else:
            to_come -= event.seconds
    return marks


def _silence(samples: int, block: int) -> Iterator[Array]:
    return (np.zeros(min(block, samples - start)) for start in range(0, samples, block))


class Speaker:
    """A `lenient` one, for a screen reader, speaks what it can of anything."""

    def __init__(self, voice: TrainedVoice, *, lenient: bool = False) -> None:
        self.voice, self._lenient = voice, lenient

    @cached_property
    def _reader(self) -> ScriptReader:
        return ScriptReader(self.voice.reader, lenient=self._lenient)

    @cached_property
    def _usual_hz(self) -> float:
        leaves = self.voice.model.streams[LOG_F0].gaussians
        voiced = leaves.mean[leaves.voiced_weight[:, 0] > 0.5, 0]
        return float(np.exp(np.median(voiced).clip(3, 7))) if len(voiced) else 150.0

    def script(self, text: str, ssml: bool | None = None, source: str = "SSML") -> Script:
        """With no word on `ssml`, a text is SSML if it starts with <speak>. `source` names it in errors."""
        if not (is_ssml(checked_text(text)) if ssml is None else ssml):
            if ssml is None:
                warn_of_loose_tags(text)
            return [[Text(checked_text(text))]]
        code = self.voice.reader.code
        return parse_ssml(checked_text(text), source, code=code, usual_hz=self._usual_hz, lenient=self._lenient)

    def _phones_of_words(self, sentence: Sentence) -> list[tuple[int, int]]:
        """Each word's first phone, and the one after its last."""
        reader, phones, spans, place = self.voice.reader, sentence.labels.phones, [], 0
        silences = {*reader.silent_phones, reader.edge, reader.pause, escape_phone(reader.pause)}
        spare = len(phones) - sum(len(placed.word.phones) for placed in sentence.words) - 1  # silences before the last
        for placed in sentence.words:
            while spare > 0 and phones[place] in silences:
                place, spare = place + 1, spare - 1
            spans.append((place, place + len(placed.word.phones)))
            place = spans[-1][1]
        return spans

    def _audio(self, labels: Labels, timing: Timing, styles: Sequence[Style], delivery: Delivery) -> Iterator[Array]:
        """`styles` has one for each phone."""
        voice = self.voice
        features = dict(voice.tracks(labels, timing))
        held = timing.wanted > timing.generated  # for a break. A pause may hold a last trace of voice, which would hum
        if held.any() or any(replace(style, speed=1.0) != Style() for style in styles):
            by_phone = np.array([(s.pitch, s.pitch_range, 10 ** (min(s.volume, 40) / 20)) for s in styles])
            by_state = np.repeat(by_phone, held.shape[1], axis=0)
            by_state[held.ravel(), 2] = 0
            reach = max(round(_GLIDE_SECONDS / 2 / voice.grid.seconds), 1)
            by_frame = np.pad(np.repeat(by_state, timing.spoken.ravel(), axis=0), ((reach, reach), (0, 0)), "edge")
            window = np.hanning(2 * reach + 3)[1:-1]
            pitch, spread, gain = (np.convolve(row, window / window.sum(), "valid")[:, None] for row in by_frame.T)
            log_f0, spectrum = features[LOG_F0], features[SPECTRUM].copy()
            centre = 0.0 if np.isnan(log_f0).all() else np.nanmean(log_f0)
            features[LOG_F0] = centre + (log_f0 - centre) * spread + pitch * np.log(2) / 12
            spectrum[:, :1] += np.log(gain + 1e-9)
            features[SPECTRUM] = spectrum
        return voice.vocoder.stream(features, **voice.vocoding(labels, timing, delivery))

    def _timing(self, sentence: Sentence, spans: Sequence[tuple[int, int]], speeds: Array, prompt: bool) -> Timing:
        timing, frame_seconds = self.voice.timing(sentence.labels, speed=speeds), self.voice.grid.seconds
        wanted = timing.wanted.astype(np.float64)
        for before, placed, (_, gap), (start, _) in zip(
            sentence.words, sentence.words[1:], spans, spans[1:], strict=False
        ):
            if start > gap and (frames := _seconds(placed.before, speeds[gap]) / frame_seconds):
                if not before.pause:  # the pause is there only for the break
                    wanted[gap] *= min(frames / wanted[gap].sum(), 1)
                    frames -= wanted[gap].sum()
                wanted[gap, wanted.shape[1] // 2] += max(frames, 0)  # its other states lead out of speech and into it
        if prompt and spans[0][0]:
            wanted[0, :-1], wanted[0, -1] = 0, max(_PROMPT_START_SECONDS / frame_seconds, 1)
        self.voice.check_length(wanted.sum())
        return Timing(timing.generated, wanted)

    def _take(self, sentence: Sentence, delivery: Delivery, prompt: bool) -> Take:
        rate, words = self.voice.grid.sample_rate, sentence.words
        leading = words[0].before if words else sentence.after
        lead = round(rate * _seconds(leading, delivery.speed * (words[0].style.speed if words else 1)))
        if not words:
            return Take(lead, [], _marks(leading, 0, lead), partial(_silence, lead, rate))
        spans = self._phones_of_words(sentence)
        # A silence has the style of the word before it.
        owners = np.searchsorted([start for start, _ in spans[1:]], np.arange(len(sentence.labels.contexts)), "right")
        styles = [words[owner].style for owner in owners]
        speeds = (delivery.speed * np.array([style.speed for style in styles])).clip(0.1, 10)
        timing = self._timing(sentence, spans, speeds, prompt)
        edges = (lead + self.voice.grid.shift * np.append(0, np.cumsum(timing.spoken.sum(axis=1)))).tolist()
        times = [(placed.written, edges[start], edges[end]) for placed, (start, end) in zip(words, spans, strict=True)]
        gaps = zip(words, [0, *(end for *_, end in times)], times, strict=False)
        marks = [mark for placed, gap, (_, start, _) in gaps for mark in _marks(placed.before, gap, start)]

        def audio() -> Iterator[Array]:
            yield from _silence(lead, rate)
            yield from self._audio(sentence.labels, timing, styles, delivery)

        return Take(edges[-1], times, marks, audio)

    def takes(self, script: Iterable[Passage], delivery: Delivery, *, prompt: bool = False) -> Iterator[Take]:
        """A `prompt` start leaves out the silence before the first word."""
        length = 0
        for number, sentence in enumerate(self._reader.sentences(script)):
            take = self._take(sentence, delivery, prompt and not number)
            length += take.length
            yield take
        if not (length or self._lenient):
            raise InputError(NO_WORDS)
