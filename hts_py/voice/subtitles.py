"""When each word and mark is spoken, and subtitles from that."""

import html
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hts_py.text.any_language.scripts import is_unspaced
from hts_py.voice.speaker import Take

_LONGEST_LINE, _LONGEST_CUE, _PAUSE = 42, 6.0, 0.2  # characters, seconds, seconds


class WordTime(NamedTuple):
    """A word as it was written, with its punctuation, and the seconds at which it starts and ends.

    What is written as one is one, however many words it is spoken as.
    """

    text: str
    start: float
    end: float


class Timeline:
    def __init__(self, sample_rate: int, takes: Iterable[Take] = ()) -> None:
        self.words: list[WordTime] = []
        self.marks: list[tuple[str, float]] = []
        self._rate, self._samples = sample_rate, 0
        for take in takes:
            self.add(take)

    def add(self, take: Take) -> None:
        def seconds(place: int) -> float:
            return (self._samples + place) / self._rate

        for written, start, end in take.words:
            if written:
                self.words.append(WordTime(written, seconds(start), seconds(end)))
            elif written is None and self.words:
                self.words[-1] = self.words[-1]._replace(end=seconds(end))
        self.marks += [(name, seconds(place)) for name, place in take.marks]
        self._samples += take.length


def _lines(words: Sequence[WordTime]) -> list[WordTime]:
    """A line ends at a pause, or when it is full."""
    lines: list[WordTime] = []
    for word in words:
        last = lines[-1] if lines else WordTime("", 0, -1)
        joined = last.text + " " * (not is_unspaced(last.text[-1:] + word.text[0])) + word.text
        if word.start - last.end < _PAUSE and len(joined) <= _LONGEST_LINE and word.end - last.start <= _LONGEST_CUE:
            lines[-1] = WordTime(joined, last.start, word.end)
        else:
            lines.append(word)
    return lines


def format_subtitles(words: Sequence[WordTime], *, web: bool, by_word: bool) -> str:
    """SubRip or, if `web`, WebVTT. Each cue is a line or, if `by_word`, a word."""

    def clock(seconds: float) -> str:
        whole, thousandths = divmod(round(1000 * seconds), 1000)
        return f"{whole // 3600:02d}:{whole // 60 % 60:02d}:{whole % 60:02d}{'.' if web else ','}{thousandths:03d}"

    cues = (
        f"{number}\n{clock(start)} --> {clock(end)}\n{html.escape(line, False) if web else line}\n\n"
        for number, (text, start, end) in enumerate(words if by_word else _lines(words), 1)
        for line in [" ".join(text.split())]
    )
    return "WEBVTT\n\n" * web + "".join(cues)
