"""One recording's pieces, and what was left out of it and of its text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.studio.segment.doubts import review
from hts_py.studio.segment.pieces import Phrase, find_phrases, join_phrases, with_margins
from hts_py.studio.segment.scoring import LOUD, FrameScorer
from hts_py.studio.segment.script import StateChain
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures
from hts_py.studio.segment.tracking import TextAlignment
from hts_py.studio.texts.tokens import written
from hts_py.types import Array

NOT_IN_TEXT, NOT_HEARD = "not in the text", "not heard"
_LEAST_SOUND = 15  # loud frames, for a stretch that no text accounts for to be listed


@dataclass(frozen=True)
class Stretch:
    """A part of a recording, of its text, or of both."""

    start: float | None  # seconds
    end: float | None
    line: int | None = None
    text: str = ""
    reason: str = ""  # why it is left out; empty for a piece

    @property
    def seconds(self) -> float:
        return (self.end or 0) - (self.start or 0)


@dataclass(frozen=True)
class Cutting:
    pieces: list[Stretch]
    left_out: list[Stretch]
    read: Array  # (words,): whether each word of the text was heard, even if it is in no piece
    speech_share: float  # of the recording's speech, that is in the pieces
    heard_share: float  # of that speech, that follows the text


def _stretch(script: StateChain, phrase: Phrase, start: int, end: int) -> Stretch:
    tokens = script.tokens[script.owners[phrase.first] : script.owners[phrase.last] + 1]
    return Stretch(start / FRAMES, end / FRAMES, tokens[0].line, written(tokens), phrase.fault)


def _unexplained(phrases: Sequence[Phrase], loud: Array) -> Iterator[Stretch]:
    for start, end in zip(
        [0, *(phrase.end for phrase in phrases)], [*(phrase.start for phrase in phrases), len(loud)], strict=True
    ):
        if len(frames := np.flatnonzero(loud[start:end])) >= _LEAST_SOUND:
            yield Stretch((start + frames[0]) / FRAMES, (start + frames[-1] + 1) / FRAMES, reason=NOT_IN_TEXT)


def unheard(script: StateChain, read: Array) -> Iterator[Stretch]:
    """The text that was not `read`."""
    for first, end in np.flatnonzero(np.diff(~read, prepend=False, append=False)).reshape(-1, 2):
        tokens = script.tokens[script.owners[first] : script.owners[end - 1] + 1]
        fault = next((token.fault for token in tokens if token.fault), "")
        yield Stretch(None, None, tokens[0].line, written(tokens), f"{NOT_HEARD}; {fault}" if fault else NOT_HEARD)


def cut(alignment: TextAlignment, scorer: FrameScorer, sound: CoarseFeatures, *, strict: bool) -> Cutting:
    script, loud, seen = alignment.script, sound.height > LOUD, review(alignment, scorer, sound)
    phrases = join_phrases(find_phrases(alignment, seen, sound.level, strict=strict), script.breaks)
    read, pieces, left_out = np.zeros(script.words, bool), [], list(_unexplained(phrases, loud & ~seen.quiet))
    for phrase in phrases:
        read[phrase.first : phrase.last + 1] = True
        if phrase.fault:
            left_out.append(_stretch(script, phrase, phrase.start, phrase.end))
        else:
            pieces.append(_stretch(script, phrase, *with_margins(phrase, sound.level)))
    speech = [np.count_nonzero(loud[phrase.start : phrase.end]) / max(int(loud.sum()), 1) for phrase in phrases]
    kept = sum(share for phrase, share in zip(phrases, speech, strict=True) if not phrase.fault)
    return Cutting(pieces, sorted(left_out, key=lambda stretch: stretch.start or 0), read, kept, sum(speech))
