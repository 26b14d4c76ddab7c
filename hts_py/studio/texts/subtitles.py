"""The spoken lines of SubRip, WebVTT, SubViewer and SubStation files. Their times are too rough to be of use."""

import html
import re

Line = tuple[int, str]  # its number in the file, and its text

_TIME = r"(?:\d+:)?\d\d?:\d\d(?:[.,:]\d+)?"
_TIMING = re.compile(rf"\s*{_TIME}\s*(?:-+>\s*{_TIME}.*|,\s*{_TIME}\s*)")
_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*>|<[\d:.]+>|\{\\[^{}]*\}|[♪♫]")
_TURN = re.compile(r"^(?:>>+|[-–] )?\s*(?:[A-Z][A-Z\d .'-]{1,20}:\s+(?=.*[a-z]))?")  # a dash, or a speaker's name


def _substation(lines: list[Line]) -> list[list[Line]]:
    return [
        [(number, re.sub(r"\\[Nnh]", " ", line.split(",", 9)[-1]))]
        for number, line in lines
        if line.startswith("Dialogue:")
    ]


def _timed_blocks(lines: list[Line]) -> list[list[Line]]:
    """A cue runs from its timing to a blank line, so headers, notes and the cues' own names are passed over."""
    cues: list[list[Line]] = []
    inside = False
    for number, line in lines:
        if _TIMING.fullmatch(line):
            if inside and cues[-1] and cues[-1][-1][1].strip().isdecimal():  # the blank line was left out
                cues[-1].pop()
            cues.append([])
            inside = True
        elif not line.strip():
            inside = inside and not cues[-1]
        elif inside:
            cues[-1].append((number, line))
    return cues


def subtitle_lines(lines: list[Line]) -> list[Line] | None:
    """None if these are no subtitles."""
    start = [line.strip() for _, line in lines if line.strip()][:40]
    is_substation = "[Script Info]" in start or "[Events]" in start
    if not is_substation and not any(map(_TIMING.fullmatch, start)):
        return None
    spoken: list[Line] = []
    shown: list[str] = []
    for cue in _substation(lines) if is_substation else _timed_blocks(lines):
        own = [(number, _TURN.sub("", html.unescape(_MARKUP.sub("", line)).strip())) for number, line in cue]
        own = [(number, line) for number, line in own if line]
        # Captions that roll up show the last line again, above the new one.
        rolled = bool(own) and shown[-1:] == [own[0][1]] and (len(own) > 1 or len(own[0][1].split()) > 2)
        spoken += own[rolled:]
        shown = [line for _, line in own]
    return spoken
