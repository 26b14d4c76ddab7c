"""Finding slips: places where the text can be forced onto the speech, but something else fits far better."""

from dataclasses import dataclass

import numpy as np

from hts_py.studio.segment.rivals import Rivals, said
from hts_py.studio.segment.scoring import LOUD, FrameScorer
from hts_py.studio.segment.script import PAUSE, SENTENCE, STATES, WORD
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures
from hts_py.studio.segment.tracking import TextAlignment, free_path
from hts_py.types import Array

_BLOCK, _STRETCH = 60 * FRAMES, 2 * FRAMES
_ALLOWANCE = 0.65  # what a frame may lose without counting against the text
_HURRIED = 0.3  # added for a state that lasts one frame, as those of an unread word do
# What each kind of evidence reaches by chance: a word left out, replaced or added; and any other phones.
_CHANCE, _FREE_CHANCE = np.array([0.0, 4.0, 2.0]), 12.0
_NEIGHBOURS = 2  # words on each side that are aligned again with a word
_ADDED_FRAMES = 10
_PAUSE_FRAMES, _EDGE_FRAMES = 6, 15  # the shortest pause that is looked at; and how much is taken in beyond a run
# By how much the words on each side of a cut must fit better than with one moved across. A short word that ends up
# before a pause has mostly been squeezed in there, since readers draw out their last word.
_FIRM_END, _FIRM_START, _FIRM_EDGE = 9.0, 3.0, 6.0
_LAST_PHONE_FRAMES, _LAST_WORD_FRAMES = 7, 25  # the least for such a word: for each of its phones, or in all


@dataclass(frozen=True)
class Review:
    evidence: Array  # (frames,): of a slip
    usual: float  # what four stretches of speech in five stay under
    quiet: Array  # (frames,): whether it is heard as a pause when the text is not known
    unsafe_cuts: set[int]  # starts of runs and ends of words, in frames, where the text might really part elsewhere


def excursions(evidence: Array) -> tuple[Array, Array, Array]:
    """The start, end and sum of each stretch over which a running total, kept from going negative, climbs to a peak.

    This is Page's cumulative sum test.
    """
    total = np.append(0, np.cumsum(evidence, dtype=np.float64))
    total -= np.minimum.accumulate(total)
    runs = np.flatnonzero(np.diff(total > 0, prepend=False, append=False)).reshape(-1, 2)
    peaks = np.array([start + total[start:end].argmax() for start, end in runs], int)
    return runs[:, 0] - 1, peaks, total[peaks]


def _by_any_phones(alignment: TextAlignment, free_loss: Array) -> Array:
    """The evidence at each frame that other phones were said."""
    changes = np.diff(alignment.path, prepend=-2, append=-2) != 0
    hurried = changes[:-1] & changes[1:] & (alignment.classes != PAUSE)
    against = np.where(alignment.sure, alignment.loss - free_loss + _HURRIED * hurried - _ALLOWANCE, -1)
    evidence = np.full(len(against), -_FREE_CHANCE / 2)
    for start, end, total in zip(*excursions(against), strict=True):
        evidence[start:end] = (total - _FREE_CHANCE) / 2
    return evidence


class _Run:
    """Words that were read in a row, with scores for a minute of them at a time."""

    def __init__(self, alignment: TextAlignment, scorer: FrameScorer, sound: CoarseFeatures, run: Array) -> None:
        self._script, self._scorer, self._sound = alignment.script, scorer, sound
        self.words, self.starts, self.ends = alignment.words_in(*run)
        self._at, self._held = 0, np.zeros((0, 0))

    def _scores(self, start: int, end: int) -> Array:
        start, end = max(start, 0), min(end, len(self._sound))
        if start < self._at or end > self._at + len(self._held):
            self._at = max(start - _STRETCH, 0)
            ahead = min(end + _BLOCK, self.ends[-1] + _EDGE_FRAMES, len(self._sound))
            self._held = self._scorer(self._sound, self._at, max(ahead, end))
        return self._held[start - self._at : end - self._at]

    def _classes(self, first: int, end: int) -> list[Array]:
        """The states' classes of each word between these places in the run, which may lie outside it."""
        words = range(max(self.words[0] + first, 0), min(self.words[0] + end, self._script.words))
        return [self._script.states_of(word) for word in words]

    def _fit(self, start: int, end: int, first_word: int, end_word: int) -> float:
        return float(said(self._scores(start, end), self._classes(first_word, end_word))[-1])

    def _around(self, index: int) -> tuple[int, int]:
        return max(index - _NEIGHBOURS, 0), min(index + _NEIGHBOURS + 1, len(self.words))

    def slips(self, index: int, rivals: Rivals) -> list[tuple[float, slice]]:
        """The evidence that a word was left out or replaced, and that one was added after it, each with its frames."""
        (first, end), word = self._around(index), self._classes(index, index + 1)[0]
        scores = self._scores(self.starts[first], self.ends[end - 1])
        gains, added = rivals.gains(scores, self._classes(first, index), word, self._classes(index + 1, end))
        gains, added = gains - _CHANCE, added + self.starts[first]
        return [
            (gains[:2].max(), slice(self.starts[index], self.ends[index])),
            (gains[2], slice(added, added + _ADDED_FRAMES)),
        ]

    def _is_hurried(self, index: int) -> bool:
        phones = len(self._script.states_of(self.words[index])) // STATES
        is_brief = self.ends[index] - self.starts[index] < min(_LAST_PHONE_FRAMES * phones, _LAST_WORD_FRAMES)
        return is_brief and self._script.breaks[self.words[index]] == WORD

    def is_unsafe_after(self, index: int) -> bool:
        """Whether a cut in the pause after this word might part the text at another word."""
        if self.starts[index + 1] - self.ends[index] < _PAUSE_FRAMES:
            return False
        # A word or two at the edge of a run may have been found in the speech that does not match.
        is_stub = min(index + 1, len(self.words) - index - 1) <= _NEIGHBOURS
        if self._is_hurried(index) or (is_stub and self._script.breaks[self.words[index]] != SENTENCE):
            return True
        first, end = self._around(index)[0], self._around(index + 1)[1]
        middle = (self.ends[index] + self.starts[index + 1]) // 2
        sooner, fit, later = (
            self._fit(self.starts[first], middle, first, at) + self._fit(middle, self.ends[end - 1], at, end)
            for at in range(index, index + 3)
        )
        if self._script.breaks[self.words[index]] != WORD:  # the text itself speaks for a pause here
            return fit < max(sooner, later)
        return fit < max(sooner + _FIRM_END, later + _FIRM_START)

    def _is_near_stop(self, before: int) -> bool:
        """Whether the text has the start of a sentence within a word or two. A run is then likelier to start there."""
        words = np.arange(before - _NEIGHBOURS, before + _NEIGHBOURS + 1).clip(0, self._script.words)
        return SENTENCE in self._script.break_before(words)

    def has_unsafe_start(self) -> bool:
        """Whether the run's speech fits nearly as well if it starts at a neighbouring word of the text."""
        if self._is_near_stop(self.words[0]):
            return self._script.break_before(self.words[0]) != SENTENCE
        end = self._around(0)[1]
        fit, *others = (self._fit(self.starts[0] - _EDGE_FRAMES, self.ends[end - 1], at, end) for at in (0, -2, -1, 1))
        return fit < max(others) + _FIRM_EDGE

    def has_unsafe_end(self) -> bool:
        if self._is_near_stop(self.words[-1] + 1):
            return self._script.breaks[self.words[-1]] != SENTENCE
        first, end = self._around(len(self.words) - 1)
        fit, *others = (
            self._fit(self.starts[first], self.ends[-1] + _EDGE_FRAMES, first, end + by) for by in (0, -1, 1)
        )
        return self._is_hurried(end - 1) or fit < max(others) + _FIRM_EDGE


def review(alignment: TextAlignment, scorer: FrameScorer, sound: CoarseFeatures) -> Review:
    free_loss, quiet = np.zeros(len(sound)), np.zeros(len(sound), bool)
    for start in range(0, len(sound), _BLOCK):
        scores = scorer(sound, start, min(start + _BLOCK, len(sound)))
        classes, block = free_path(scores), slice(start, start + _BLOCK)
        free_loss[block] = -scores[np.arange(len(scores)), classes]
        quiet[block] = (classes == PAUSE) | ((scores[:, PAUSE] > -0.7) & (sound.height[block] < LOUD))
    evidence, rivals, unsafe_cuts = _by_any_phones(alignment, free_loss), Rivals.of(alignment.script), set()
    for frames in alignment.sure_runs:
        run = _Run(alignment, scorer, sound, frames)
        if not len(run.words):
            continue
        if run.has_unsafe_start():
            unsafe_cuts.add(run.starts[0])
        for index, end in enumerate(run.ends):
            for gain, near in run.slips(index, rivals):
                evidence[near] = np.maximum(evidence[near], gain)
            if run.has_unsafe_end() if end == run.ends[-1] else run.is_unsafe_after(index):
                unsafe_cuts.add(end)
    stretches = np.arange(0, len(sound), _STRETCH)
    spoken = np.maximum.reduceat(alignment.sure & ~quiet, stretches)
    usual = np.percentile(np.maximum.reduceat(evidence, stretches)[spoken], 80) if spoken.any() else 0.0
    return Review(evidence, float(usual), quiet, unsafe_cuts)
