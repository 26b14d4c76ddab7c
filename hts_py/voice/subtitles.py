"""When each word and mark is spoken, and subtitles from that."""

import html
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hts_py.text.any_language.scripts import is_unspaced
from hts_py.voice.sentence import SpokenSentence

_LONGEST_LINE, _LONGEST_CUE, _PAUSE = 42, 6.0, 0.2  # characters, seconds, seconds


class WordTime(NamedTuple):
    """When one written word is spoken. `Voice.word_times` returns a list of these.

    Attributes
    ----------
    text : str
        The word as it was written, with its punctuation. "$5" is one word, although it is spoken as two.
    start, end : float
        Seconds from the start of the audio.

    Examples
    --------
    >>> [(text, start, end)] = hts_py.load_voice().word_times("Hello!")
    >>> text, 0 < start < end
    ('Hello!', True)
    """

    text: str
    start: float
    end: float


class Timeline:
    def __init__(self, sample_rate: int, sentences: Iterable[SpokenSentence] = ()) -> None:
        self.words: list[WordTime] = []
        self.marks: list[tuple[str, float]] = []
        self._rate, self._samples = sample_rate, 0
        for sentence in sentences:
            self.add(sentence)

    def add(self, sentence: SpokenSentence) -> None:
        def seconds(place: int) -> float:
            return (self._samples + place) / self._rate

        for written, start, end in sentence.words:
            if written:
                self.words.append(WordTime(written, seconds(start), seconds(end)))
            elif written is None and self.words:
                self.words[-1] = self.words[-1]._replace(end=seconds(end))
        self.marks += [(name, seconds(place)) for name, place in sentence.marks]
        self._samples += sentence.length


def _lines(words: Sequence[WordTime]) -> list[WordTime]:
    """A line ends at a pause, or when it is full."""
    lines: list[WordTime] = []
    for word in words:
        last = lines[-1] if lines else WordTime("", 0, -1)
        joined = last.text + ("" if is_unspaced(last.text[-1:] + word.text[0]) else " ") + word.text
        if word.start - last.end < _PAUSE and len(joined) <= _LONGEST_LINE and word.end - last.start <= _LONGEST_CUE:
            lines[-1] = WordTime(joined, last.start, word.end)
        else:
            lines.append(word)
    return lines


def _subrip_text(line: str) -> str:
    """SubRip has no escapes. So an invisible word joiner breaks up whatever a player would take for a tag, an entity,
    a line break or a timing. Players built on libass hide anything in braces, so those become their full-width forms.
    """
    line = re.sub(r"<(?=.*>)|&(?=#?\w+;)|\\(?=[Nnh])|\[(?=(?i:br)\])|-(?=->)", "\\g<0>\u2060", line)
    return line.replace("{", "｛").replace("}", "｝")


def _webvtt_text(line: str) -> str:
    """Some players hand the text on to libass, which takes \\N for a line break."""
    return re.sub(r"\\(?=[Nnh])", "\\g<0>\u2060", html.escape(line, False))


def format_subtitles(words: Sequence[WordTime], *, web: bool, by_word: bool) -> str:
    """SubRip or, if `web`, WebVTT. Each cue is a line or, if `by_word`, a word."""

    def clock(seconds: float) -> str:
        whole, thousandths = divmod(round(1000 * seconds), 1000)
        return f"{whole // 3600:02d}:{whole // 60 % 60:02d}:{whole % 60:02d}{'.' if web else ','}{thousandths:03d}"

    cues = (
        f"{number}\n{clock(start)} --> {clock(end)}\n{_webvtt_text(line) if web else _subrip_text(line)}\n\n"
        for number, (text, start, end) in enumerate(words if by_word else _lines(words), 1)
        for line in [" ".join(text.split())]
    )
    return ("WEBVTT\n\n" if web else "") + "".join(cues)
