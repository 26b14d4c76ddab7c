"""The spoken lines of SubRip, WebVTT, SubViewer, SubStation and MicroDVD files. Their times are too rough to use."""

import html
import re
from itertools import groupby

Line = tuple[int, str]  # its number in the file, and its text
Cue = list[Line]

_TIME = r"(?:\d+:)?\d\d?:\d\d(?:[.,:]\d+)?"
_ARROW_TIMING = re.compile(rf"\s*{_TIME}\s*-+>\s*{_TIME}.*")
_COMMA_TIMING = re.compile(rf"\s*{_TIME}\s*,\s*{_TIME}\s*")
_FRAME_TIMING = re.compile(r"\s*(?:\{\d+\}\{\d*\}|\[\d+\]\[\d*\])(.*)")
_WEB_NOTE = re.compile(r"NOTE(\s.*)?|(STYLE|REGION)\s*")
_SUBSTATION_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]

# Ruby text gives the reading of the words before it. Its end tag may be left out.
_ASIDE = re.compile(r"(?is)<r[tp]\b[^<>]*>.*?(?:</r[tp]>|(?=</ruby>|<rb\b)|\Z)|<!--.*?(?:-->|\Z)")
_LINE_BREAK = re.compile(r"(?i:\[br\]|<br\s*/?>)|\\[Nnh]")
_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*>|<[\d:.]+>|\{(?:\\|[a-zA-Z]:)[^{}]*\}|[♪♫]")
_UNSEEN = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060]")  # marks of direction, and of where a line may break
_TURN = re.compile(r"^(?:>>+|[-–] )?\s*(?:[A-Z][A-Z\d .'-]{1,20}:\s+(?=.*[a-z]))?")  # a dash, or a speaker's name


def _substation_text(text: str) -> str:
    """Braces hold tags or a note. From the tag \\p1 to \\p0, what stands outside them is a drawing."""
    kept, drawing = [], False
    for index, part in enumerate(re.split(r"(?<!\\)\{([^{}]*)\}", text)):
        if index % 2 == 0:
            kept.append(" " if drawing else re.sub(r"\\([{}])", r"\1", part))
        elif scales := re.findall(r"\\p\s*(\d+)", part):
            drawing = bool(scales[-1].strip("0"))
    return "".join(kept)


def _substation(lines: list[Line]) -> list[Cue]:
    """In the order of time, which need not be the file's. A line that is drawn in several layers counts once."""
    fields, events = _SUBSTATION_FIELDS, {}
    for number, line in lines:
        kind, _, rest = line.strip().partition(":")
        if kind.lower() == "format" and "start" in rest.lower():  # the styles have a Format line too
            fields = [*(name.strip() for name in rest.lower().split(",")[:-1]), "text"]
        elif kind.lower() == "dialogue":
            event = dict(zip(fields, rest.split(",", len(fields) - 1), strict=False))
            start = tuple(map(float, re.findall(r"\d+(?:\.\d+)?", event.get("start", ""))))
            events[number] = start, _substation_text(event.get("text", ""))
    first_lines = {event: number for number, event in reversed(events.items())}
    in_order = sorted((start, number, text) for (start, text), number in first_lines.items())
    return [[(number, text)] for _, number, text in in_order]


def _timed_blocks(lines: list[Line], timing: re.Pattern[str], *, web: bool) -> list[Cue]:
    """A cue runs from its timing to the next cue's name or timing. In WebVTT a blank line ends it, once it has text."""
    blocks = [list(block) for filled, block in groupby(lines, lambda line: bool(line[1].strip())) if filled]
    # Each line, and whether it starts a block and whether it ends one.
    placed = [
        (line, line is block[0], line is block[-1])
        for block in blocks
        if not _WEB_NOTE.fullmatch(block[0][1])
        for line in block
    ]
    cues: list[Cue] = []
    inside = numbered = False
    for index, (line, starts_block, ends_block) in enumerate(placed):
        if timing.fullmatch(line[1]):
            cues.append([])
            inside = True
            continue
        if index + 1 < len(placed) and timing.fullmatch(placed[index + 1][0][1]):
            is_number = line[1].strip().isdecimal()
            numbered = numbered or (is_number and not cues)
            is_name = starts_block and not ends_block and timing is _ARROW_TIMING
            # Where cues are numbered, the blank line before a number may be missing, or another may follow it.
            if is_name or (numbered and is_number and (starts_block or not ends_block)):
                continue
        inside = inside and not (web and starts_block and cues[-1])
        if inside:
            cues[-1].append(line)
    return cues


def _cues(lines: list[Line]) -> list[Cue] | None:
    start = [line.strip() for _, line in lines if line.strip()][:40]
    if {"[script info]", "[events]"} & set(map(str.lower, start)):
        return _substation(lines)
    if start and re.match(r"WEBVTT\b", start[0]):
        return _timed_blocks(lines, _ARROW_TIMING, web=True)
    for timing in (_ARROW_TIMING, _COMMA_TIMING):
        if any(map(timing.fullmatch, start)):
            return _timed_blocks(lines, timing, web=False)
    if 2 * sum(bool(_FRAME_TIMING.match(line)) for line in start) > len(start):
        timed = [(number, found[1]) for number, line in lines if (found := _FRAME_TIMING.match(line))]
        rate = re.fullmatch(r"\d\d\.\d+|2[45]|30", timed[0][1].strip())  # the first cue may give the frames a second
        return [[(number, re.sub(r"(^|\|)/?", " ", text))] for number, text in (timed[1:] if rate else timed)]
    return None


def _spoken(cue: Cue) -> Cue:
    text = "\n".join(line for _, line in cue)  # an element may run over several lines
    text = _ASIDE.sub(lambda aside: "\n" * aside[0].count("\n"), text)
    spoken = []
    for (number, _), line in zip(cue, text.split("\n"), strict=False):
        parts = (_UNSEEN.sub("", html.unescape(_MARKUP.sub("", part))) for part in _LINE_BREAK.split(line))
        if words := " ".join(_TURN.sub("", part.strip()) for part in parts).split():
            spoken.append((number, " ".join(words)))
    return spoken


def subtitle_lines(lines: list[Line]) -> list[Line] | None:
    """None if these are no subtitles."""
    if (cues := _cues(lines)) is None:
        return None
    spoken: list[Line] = []
    shown: list[str] = []
    for cue in map(_spoken, cues):
        # Captions that roll up show the last line again, above the new one.
        rolled = cue and shown[-1:] == [cue[0][1]] and (len(cue) > 1 or len(cue[0][1].split()) > 2)
        spoken += cue[1:] if rolled else cue
        shown = [line for _, line in cue]
    return spoken
