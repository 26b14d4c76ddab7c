"""Cutting a text file into passages: stretches that no sentence runs out of."""

import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from hts_py.corpus.books import BOOK_SUFFIXES, read_book
from hts_py.corpus.hyphens import WORD, Hyphens
from hts_py.corpus.names import AUDIO_SUFFIXES, FFMPEG_SUFFIXES
from hts_py.corpus.tags import without_tags
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.studio.texts.subtitles import Line, subtitle_lines
from hts_py.text.punctuation import FOOTNOTE, sentence_end, with_dandas
from hts_py.text.tracing import TracedText

_DOCUMENTS = (".pdf", ".docx", ".doc", ".odt", ".rtf", ".xlsx")
# A line with an id: Festvox's, one with a bar or a tab, LibriSpeech's or Kaldi's, a spreadsheet's, or a line of JSON.
_LISTED = re.compile(r'\s*(\(\s*\S+\s+"|[^|\s][^|]*\||\S+\t\S|\S*\d[-_]\d\S* +\S|[^\W\d][\w-]*\d[ ,;]|\{")')
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f]")  # a terminal's colours, and control characters


@dataclass(frozen=True)
class Passage:
    lines: list[Line]
    id: str = ""  # in a list of prompts
    source: str = ""  # its file, if the passages of several are mixed

    @property
    def text(self) -> str:
        return " ".join(line for _, line in self.lines)


def _is_list(path: Path, lines: list[Line]) -> bool:
    return path.suffix.lower() in (".csv", ".tsv") or 2 * sum(bool(_LISTED.match(t)) for _, t in lines) > len(lines)


def _tidied(line: str) -> str:
    """The line without tags, bars or repeated spaces, so that it can stand in metadata.csv."""
    return " ".join(without_tags(FOOTNOTE.sub("", line)).replace("|", " ").split())


def _mended(lines: list[Line], hyphens: Hyphens) -> list[Line]:
    """With words that a line end broke put together."""
    mended: list[Line] = []
    for number, line in lines:
        head = re.search(rf"({WORD.pattern})-$", mended[-1][1][-80:]) if mended else None
        if head and (tail := WORD.match(line)):
            rest, _, line = line.partition(" ")
            mended[-1] = (mended[-1][0], mended[-1][1][:-1] + hyphens.between(head[1], tail[0]) + rest)
        if line:
            mended.append((number, line))
    return mended


def _stand_alone(lines: list[Line]) -> bool:
    """Whether each line is a passage: most end a sentence, or there is no punctuation to go by. Else they wrap."""
    ends = sum(bool(sentence_end(line)) for _, line in lines)
    stops = sum(bool(sentence_end(token)) for _, line in lines for token in line.split())
    return ends > 0.7 * len(lines) or stops < 0.05 * len(lines)


def read_passages(path: Path, encoding: str | None = None) -> list[Passage]:
    """From a book, prose, a sentence a line, subtitles, or a list of prompts. Tags such as [music] are dropped."""
    if path.suffix.lower() in BOOK_SUFFIXES:
        paragraphs = (one for chapter in read_book(path, encoding).chapters for one in chapter.paragraphs)
        return [Passage([(one.line, line)]) for one in paragraphs if (line := _tidied(one.text))]
    if path.suffix.lower() in (*_DOCUMENTS, *AUDIO_SUFFIXES, *FFMPEG_SUFFIXES):
        raise InputError(f"{path}: is not plain text. Give .txt, .epub or .html, or subtitles as .srt or .vtt.")
    text = with_dandas(TracedText(_UNSEEN.sub("", read_text(path, encoding=encoding)))).text
    lines = list(enumerate(text.split("\n"), 1))
    cues, filled = subtitle_lines(lines), [(number, line) for number, line in lines if line.strip()]
    if cues is None and filled and _is_list(path, filled):
        return [
            Passage([(int(prompt.where.rpartition(":")[2]), _tidied(prompt.text))], prompt.id)
            for prompt in prompts_to_speak(text, str(path))
        ]
    lines = [(n, _tidied(line)) for n, line in (lines if cues is None else cues)]
    filled = [(number, line) for number, line in lines if line]
    if not any(char.isalnum() for _, line in filled for char in line):
        raise InputError(f"{path}: holds no words. Check that it is the right file.")
    if cues is None and _stand_alone(filled):
        return [Passage([line]) for line in filled]
    if cues is not None:
        return [Passage(filled)]
    hyphens = Hyphens(text)
    return [Passage(_mended(list(run), hyphens)) for full, run in groupby(lines, lambda line: bool(line[1])) if full]
