"""Cutting a text file into passages: stretches that no sentence runs out of."""

import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from hts_py.corpus.names import AUDIO_SUFFIXES, UNDECODABLE_SUFFIXES
from hts_py.corpus.tags import without_tags
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.studio.texts.subtitles import Line, subtitle_lines

SENTENCE_END = re.compile(r"""[.!?…。！？।؟։።]["'”’»«“)\]_*」』]*\s*$""")
_DOCUMENTS = (".pdf", ".epub", ".docx", ".doc", ".odt", ".rtf", ".xlsx", ".html", ".htm")
# A line with an id: Festvox's, one with a bar or a tab, LibriSpeech's or Kaldi's, a spreadsheet's, or a line of JSON.
_LISTED = re.compile(r'\s*(\(\s*\S+\s+"|[^|\s][^|]*\||\S+\t\S|\S*\d[-_]\d\S* +\S|[^\W\d][\w-]*\d[ ,;]|\{")')
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f]")  # a terminal's colours, and control characters


@dataclass(frozen=True)
class Passage:
    lines: list[Line]
    id: str = ""  # in a list of prompts

    @property
    def text(self) -> str:
        return " ".join(line for _, line in self.lines)


def _is_list(path: Path, lines: list[Line]) -> bool:
    return path.suffix.lower() in (".csv", ".tsv") or 2 * sum(bool(_LISTED.match(t)) for _, t in lines) > len(lines)


def _tidied(line: str) -> str:
    """Fit for a line of metadata.csv."""
    return " ".join(without_tags(line).replace("|", " ").split())


def _mended(lines: list[Line], whole: str) -> list[Line]:
    """With words that a line end broke put together. One keeps its hyphen if the text has it so elsewhere."""
    mended: list[Line] = []
    for number, line in lines:
        if mended and line[:1].islower() and (head := re.search(r"[^\W\d]+-$", mended[-1][1])):
            tail, _, line = line.partition(" ")
            keeps_hyphen = head[0] + tail.rstrip(".,;:!?") in whole
            mended[-1] = (mended[-1][0], mended[-1][1][: None if keeps_hyphen else -1] + tail)
        mended += [(number, line)] * bool(line)
    return mended


def _stand_alone(lines: list[Line]) -> bool:
    """Whether each line is a passage: most end a sentence, or there is no punctuation to go by. Else they wrap."""
    ends = sum(bool(SENTENCE_END.search(line)) for _, line in lines)
    stops = sum(bool(SENTENCE_END.search(token)) for _, line in lines for token in line.split())
    return ends > 0.7 * len(lines) or stops < 0.05 * len(lines)


def read_passages(path: Path, encoding: str | None = None) -> list[Passage]:
    """From prose, a sentence a line, subtitles, or a list of prompts with ids. Tags such as [music] are dropped."""
    if path.suffix.lower() in (*_DOCUMENTS, *AUDIO_SUFFIXES, *UNDECODABLE_SUFFIXES):
        raise InputError(f"{path}: is not plain text. Give a .txt file, or subtitles as .srt or .vtt.")
    text = _UNSEEN.sub("", read_text(path, encoding=encoding))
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
    return [Passage(_mended(list(run), text)) for full, run in groupby(lines, lambda line: bool(line[1])) if full]
