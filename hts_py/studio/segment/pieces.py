"""From an alignment to pieces: which phrases can be trusted, and in which pauses to cut."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hts_py.studio.segment.doubts import Review
from hts_py.studio.segment.script import SENTENCE
from hts_py.studio.segment.sound import FRAMES
from hts_py.studio.segment.tracking import TextAlignment
from hts_py.types import Array

# Why a phrase is left out.
DOUBTFUL, BESIDE_MISMATCH = "may differ from the text", "runs into a mismatch"
READ_AGAIN, NO_PAUSE, TOO_SHORT = "read again", "too long without a pause", "too short"
# In frames.
LONGEST = 15 * FRAMES
_SHORTEST, _BRIEF = 70, 150  # of speech in a piece; and a length under which it would rather join a neighbour
# The shortest pause to cut in: after a sentence, in a phrase that is too long, elsewhere, and beside a mismatch.
_STOP_PAUSE, _SLIGHT_PAUSE, _PAUSE, _CLEAR_PAUSE = 6, 9, 17, 25
_SHARED_PAUSE, _LONG_PAUSE = 45, 100  # up to the first, the pieces on both sides meet at one cut
_LEAST_MARGIN, _MARGIN = 20, 40  # of silence at each end of a piece
_HUSH = 0.5  # a short pause must fall to this level, or it may be a weak sound of speech
# So much of the speech is given up to doubts: more if the evidence is strong, and less if it is weak.
_DOUBTED_SHARE, _SURE_SLIP, _LEAST_EVIDENCE = 0.04, 9.0, 4.5
_STRICT_EVIDENCE = 3.5
_CUT_COSTS = (4.0, 2.0, -1.0)  # by the break in the text


@dataclass(frozen=True)
class Phrase:
    """Words that were read in a row, with the number of quiet frames before and after them."""

    first: int  # word
    last: int
    start: int  # frame
    end: int
    before: int
    after: int
    fault: str = ""
    evidence: float = 0.0  # of a slip

    def until(self, other: "Phrase") -> "Phrase":
        return replace(self, last=other.last, end=other.end, after=other.after)


def _quiet_frames(outward: Array) -> int:
    """How many frames of silence lie next to a word. A few of its own last sound may come first."""
    nearby = outward[: 2 * _LONG_PAUSE]
    slack = int(np.flatnonzero(nearby).min(initial=min(3, len(nearby))))
    return int(slack + np.flatnonzero(~nearby[slack:]).min(initial=len(nearby) - slack))


def _slight_cuts(starts: Array, ends: Array, pauses: Array, first: int, end: int) -> list[int]:
    """The words, between `first` and `end`, before which a phrase that is too long can be cut."""
    inner = pauses[first + 1 : end]
    if ends[end - 1] - starts[first] <= LONGEST - 2 * _MARGIN or inner.max(initial=0) < _SLIGHT_PAUSE:
        return []
    best = first + 1 + int(inner.argmax())
    return [*_slight_cuts(starts, ends, pauses, first, best), best, *_slight_cuts(starts, ends, pauses, best, end)]


def _run_phrases(alignment: TextAlignment, review: Review, level: Array, run: Array, again: range) -> Iterator[Phrase]:
    script, (words, starts, ends) = alignment.script, alignment.words_in(*run)
    if not len(words):
        return
    # Gap i comes before word i, and the last gap after the last word.
    opens = np.append(starts[0] - _quiet_frames(review.quiet[: starts[0]][::-1]), ends)
    gaps = np.append(starts, ends[-1] + _quiet_frames(review.quiet[ends[-1] :])) - opens
    between, owners = np.append(words, words[-1] + 1), np.concatenate([[-1], script.owners, [-1]])
    parts_tokens = owners[between] != owners[between + 1]  # the text of a long number cannot be cut
    lowest = np.array([level[at : at + gap].min(initial=1) for at, gap in zip(opens, gaps, strict=True)])
    is_hushed = (lowest < _HUSH) | (gaps > _SHARED_PAUSE)
    is_firm = [at not in review.unsafe_cuts for at in (starts[0], *ends)]
    pauses = gaps * (parts_tokens & is_hushed & is_firm)
    at_stop = script.break_before(between) == SENTENCE
    cuts = [0, *np.flatnonzero(pauses[1:-1] >= np.where(at_stop, _STOP_PAUSE, _PAUSE)[1:-1]) + 1, len(words)]
    cuts = sorted([*cuts, *(cut for pair in pairwise(cuts) for cut in _slight_cuts(starts, ends, pauses, *pair))])

    def is_clear(edge: int) -> bool:
        """Whether the run's first or last gap is a pause. A tightly trimmed recording needs none at its ends."""
        at_limit = opens[edge] <= 0 or opens[edge] + gaps[edge] >= len(level)
        return bool((at_limit and at_stop[edge]) or pauses[edge] >= (_STOP_PAUSE if at_stop[edge] else _CLEAR_PAUSE))

    for first, end in pairwise(cuts):
        start, stop = int(starts[first]), int(ends[end - 1])
        faults = {
            READ_AGAIN: words[end - 1] in again,
            BESIDE_MISMATCH: (first == 0 and not is_clear(0)) or (end == len(words) and not is_clear(-1)),
            NO_PAUSE: stop - start > LONGEST - 2 * _LEAST_MARGIN,
        }
        fault = next((name for name, holds in faults.items() if holds), "")
        before, after = int(gaps[first]), int(gaps[end])
        evidence = review.evidence[start - min(before, _MARGIN) : stop + min(after, _MARGIN)].max()
        yield Phrase(int(words[first]), int(words[end - 1]), start, stop, before, after, fault, float(evidence))


def _most_evidence(phrases: Sequence[Phrase], usual: float) -> float:
    """The most evidence of a slip that a phrase may have and still be kept.

    Slips and odd pronunciations give similar evidence, so the limit is as low as it can be without losing much speech.
    """
    lengths = [phrase.end - phrase.start for phrase in phrases]
    by_frame = np.repeat([0.0, *(phrase.evidence for phrase in phrases)], [1, *lengths])
    return max(min(float(np.quantile(by_frame, 1 - _DOUBTED_SHARE)), usual + _SURE_SLIP), _LEAST_EVIDENCE)


def find_phrases(alignment: TextAlignment, review: Review, level: Array, *, strict: bool) -> list[Phrase]:
    """The phrases that surely follow the text, in the order of the recording. Of two tries, the second counts."""
    runs = alignment.sure_runs
    spans = [alignment.script.word_of(alignment.path[[start, end - 1]]) for start, end in runs]
    again = [range(new[0], new[1] + 1) if new[0] <= old[1] <= new[1] else range(0) for old, new in pairwise(spans)]
    phrases = [
        phrase
        for run, repeated in zip(runs, [*again, range(0)], strict=False)
        for phrase in _run_phrases(alignment, review, level, run, repeated)
    ]
    faultless = [phrase for phrase in phrases if not phrase.fault]
    most = _STRICT_EVIDENCE if strict else _most_evidence(faultless, review.usual)
    return [replace(one, fault=one.fault or DOUBTFUL) if one.evidence > most else one for one in phrases]


def _cut_cost(phrase: Phrase, kind: int) -> float:
    """The cost of cutting after a phrase. Under 0, that is better than not cutting."""
    is_slight = phrase.after < (_PAUSE if kind == SENTENCE else _CLEAR_PAUSE)
    return _CUT_COSTS[kind] - 5 * min(phrase.after / _LONG_PAUSE, 2) + (4 if is_slight else 0)


def _length_cost(frames: int) -> float:
    return (5 if frames < _BRIEF else 0) + (20 if frames < _SHORTEST else 0) + 3 * (frames / LONGEST) ** 2


def _grouped(phrases: Sequence[Phrase], breaks: Array) -> list[Phrase]:
    """Consecutive phrases joined into pieces at the least cost: whole sentences, neither brief nor too long."""
    costs, previous = [0.0], [0]
    for end, last in enumerate(phrases, 1):
        options: list[tuple[float, int]] = []
        for first in reversed(range(end)):
            if options and last.end - phrases[first].start > LONGEST - 2 * _MARGIN:
                break
            options.append((costs[first] + _length_cost(last.end - phrases[first].start), first))
        costs.append(min(options)[0] + _cut_cost(last, breaks[last.last]))
        previous.append(min(options)[1])
    pieces, end = [], len(phrases)
    while end:
        piece, end = phrases[previous[end]].until(phrases[end - 1]), previous[end]
        pieces.append(replace(piece, fault=TOO_SHORT if piece.end - piece.start < _SHORTEST else ""))
    return pieces[::-1]


def join_phrases(phrases: Sequence[Phrase], breaks: Array) -> list[Phrase]:
    """Faultless phrases become pieces, and neighbours with the same fault become one."""
    chains: list[list[Phrase]] = []
    for phrase in phrases:
        last = chains[-1][-1] if chains else None
        if last and (last.last + 1, last.end + last.after, last.fault) == (phrase.first, phrase.start, phrase.fault):
            chains[-1].append(phrase)
        else:
            chains.append([phrase])
    return [phrase for c in chains for phrase in ([c[0].until(c[-1])] if c[0].fault else _grouped(c, breaks))]


def _shared_cut(pause: Array) -> int:
    """Where to cut a short pause, given its levels: in its last quiet part. An earlier one may be a stop's closure."""
    hushes = np.flatnonzero(np.diff(pause < _HUSH, prepend=False, append=False))
    start, end = hushes[-2:] if len(hushes) else (0, len(pause))
    if start == end:
        return 0
    places = np.arange(start, end)
    return int(places[(pause[places].clip(0) + 0.01 * np.abs(places - places.mean())).argmin()])


def with_margins(piece: Phrase, level: Array) -> tuple[int, int]:
    """The frames to cut at: the quietest that leave some silence."""

    def margin(outward: Array, gap: int, is_start: bool) -> int:
        if gap >= len(outward):  # nothing lies beyond
            return min(len(outward), _MARGIN)
        if gap <= _SHARED_PAUSE:
            return gap - _shared_cut(outward[:gap][::-1]) if is_start else _shared_cut(outward[:gap])
        most = min(gap // 2, _MARGIN)
        return most - int(outward[_LEAST_MARGIN : most + 1][::-1].argmin())

    spare = (LONGEST - (piece.end - piece.start)) // 2
    before = margin(level[: piece.start][::-1], piece.before, is_start=True)
    after = margin(level[piece.end :], piece.after, is_start=False)
    return piece.start - min(before, spare), piece.end + min(after, spare)
