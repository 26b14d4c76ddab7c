"""Following a reader through a text, half a minute at a time, so that the cost grows with the recording's length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts_py.studio.segment.scoring import LOUD, FrameScorer
from hts_py.studio.segment.script import FIRST_CLASS, PAUSE, STATES, StateChain, phone_classes
from hts_py.studio.segment.search import OFF_TEXT, best_match, best_path
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures
from hts_py.types import Array

_WINDOW, _LOOK_AHEAD = 25 * FRAMES, 5 * FRAMES
_BEHIND, _AHEAD = 600, 2000  # states that are searched around the reader's place
_JUMP_COSTS = np.array([9.0, 7.0, 4.0], np.float32)  # to leave or join the text, by the break there
_USUAL_PENALTY = 0.62
_PHONE_COST = 1.5  # in listening for phones without the text
_LEAST_LOST, _PROBE = 80, 8 * FRAMES  # loud frames that are worth a search of the whole text; frames in one search
_SURE_STATES = 60  # about five words


@dataclass(frozen=True)
class TextAlignment:
    script: StateChain
    path: Array  # (frames,): the script's state, or OFF_TEXT
    loss: Array  # (frames,): how much worse that state scores than the best

    @cached_property
    def runs(self) -> Array:
        """The first frame and the end of each stretch that follows the text without a jump, (runs, 2)."""
        path, step = self.path, np.diff(self.path)
        on = path != OFF_TEXT
        over_pause = (step == 2) & (self.script.classes[path[1:] - 1] == PAUSE)
        goes_on = on[:-1] & on[1:] & ((step == 0) | (step == 1) | over_pause)
        starts, ends = on & ~np.append(False, goes_on), on & ~np.append(goes_on, False)
        return np.column_stack([np.flatnonzero(starts), np.flatnonzero(ends) + 1])

    @cached_property
    def sure_runs(self) -> Array:
        """The runs that are too long to be chance."""
        return self.runs[self.path[self.runs[:, 1] - 1] - self.path[self.runs[:, 0]] >= _SURE_STATES]

    @cached_property
    def sure(self) -> Array:
        """(frames,): whether each frame is in a sure run."""
        sure = np.zeros(len(self.path), bool)
        for start, end in self.sure_runs:
            sure[start:end] = True
        return sure

    def words_in(self, start: int, end: int) -> tuple[Array, Array, Array]:
        """The index, first frame and end of each word that a run holds whole."""
        script, path = self.script, self.path[start:end]
        frames = np.flatnonzero(script.classes[path] != PAUSE)
        words, firsts, counts = np.unique(script.word_of(path[frames]), return_index=True, return_counts=True)
        starts, lasts = frames[firsts], frames[firsts + counts - 1]
        whole = (path[starts] == script.starts[words]) & (path[lasts] == script.starts[words + 1] - 2)
        return words[whole], start + starts[whole], start + lasts[whole] + 1

    @property
    def classes(self) -> Array:
        """The class of each frame's state, (frames,). It means nothing for a frame that is not in the text."""
        return self.script.classes[self.path]


def free_path(scores: Array, cost: float = _PHONE_COST) -> Array:
    """Each frame's class on the best path through any phones."""
    count = (scores.shape[1] - FIRST_CLASS) // STATES
    classes = np.column_stack([phone_classes(np.arange(count)).reshape(count, -1), np.full(count, PAUSE)])
    classes, half = classes.ravel().astype(np.int32), np.full(count, cost / 2, np.float32)
    starts = np.arange(count + 1) * (STATES + 1)
    path = best_path(scores, scores[:, PAUSE].copy(), classes, starts, np.zeros(count, bool), half, half, -1)
    return np.where(path == OFF_TEXT, PAUSE, classes[path])


def _locate(scores: Array, script: StateChain) -> int:
    """The state at which the text is most like the end of these frames."""
    classes = free_path(scores)
    spoken = np.flatnonzero(classes != PAUSE)
    if not len(spoken):
        return 0
    phones, states = np.divmod(classes[spoken] - FIRST_CLASS, STATES)
    starts = np.flatnonzero((np.diff(states, prepend=STATES) < 0) | (np.diff(phones, prepend=-1) != 0))
    by_phone = scores[spoken, FIRST_CLASS:].reshape(len(spoken), -1, STATES).max(axis=2)
    gains = np.add.reduceat(by_phone, starts) / np.diff(starts, append=len(spoken))[:, None]
    # As a standard score among the text's phones, less enough that chance loses.
    shares = np.bincount(script.phones, minlength=gains.shape[1]) / len(script.phones)
    gains = np.exp(1.5 * gains)
    gains -= (gains @ shares)[:, None]
    gains = gains / np.sqrt(gains**2 @ shares + 1e-9)[:, None] - 0.7
    return int(script.phone_starts[best_match(gains.astype(np.float32), script.phones, 1.2)[1]])


def _decode(
    scores: Array, insertion_penalty: float, script: StateChain, places: Sequence[int], resume: int
) -> TextAlignment:
    """The best alignment of these frames with the words around `places`, which are states of the text."""
    spans = [script.word_of(np.clip([at - _BEHIND, at + _AHEAD], 0, len(script.classes) - 1)) for at in places]
    words = np.unique(np.concatenate([np.arange(first, last + 1) for first, last in spans]))
    sizes = script.starts[words + 1] - script.starts[words]
    starts = np.append(0, sizes.cumsum())
    states = np.arange(starts[-1]) + np.repeat(script.starts[words] - starts[:-1], sizes)
    # A poor model is sooner misled, so its jumps cost more.
    costs = _JUMP_COSTS * np.float32(max(insertion_penalty / _USUAL_PENALTY, 1) ** 2)
    path = best_path(
        scores,
        np.maximum(scores[:, PAUSE], np.float32(-insertion_penalty)),
        script.classes[states],
        starts,
        np.diff(words, prepend=-2) == 1,
        costs[script.break_before(words)],
        costs[script.breaks[words]],
        OFF_TEXT if resume == OFF_TEXT else int(np.searchsorted(states, resume)),
    )
    path = np.where(path == OFF_TEXT, OFF_TEXT, states[path])
    return TextAlignment(script, path, -scores[np.arange(len(path)), np.where(path < 0, PAUSE, script.classes[path])])


def _lost(alignment: TextAlignment, loud: Array) -> Iterator[slice]:
    for start, end in np.flatnonzero(np.diff(~alignment.sure, prepend=False, append=False)).reshape(-1, 2):
        edges = np.linspace(start, end, -(-(end - start) // _PROBE) + 1).astype(int)
        yield from (part for part in map(slice, edges, edges[1:]) if loud[part].sum() >= _LEAST_LOST)


def track(
    scorer: FrameScorer, insertion_penalty: float, sound: CoarseFeatures, script: StateChain, start: int, end: int
) -> TextAlignment:
    """Align the frames from `start` to `end`. Speech that loses over `insertion_penalty` is not in the text."""
    path, loss = np.full(end - start, OFF_TEXT), np.zeros(end - start, np.float32)
    place, resume = 0, OFF_TEXT
    for first in range(start, end, _WINDOW):
        last = min(first + _WINDOW + _LOOK_AHEAD, end)
        scores, places = scorer(sound, first, last), [place] if resume == OFF_TEXT else [place, resume]
        found = _decode(scores, insertion_penalty, script, places, resume)
        elsewhere = [_locate(scores[part], script) for part in _lost(found, sound.height[first:last] > LOUD)]
        if elsewhere:
            found = _decode(scores, insertion_penalty, script, places + elsewhere, resume)
        kept, states = slice(first - start, first - start + _WINDOW), found.path[:_WINDOW]
        path[kept], loss[kept], resume = states, found.loss[:_WINDOW], int(states[-1])
        place = int(np.append(place, states[found.sure[:_WINDOW]])[-1])
    return TextAlignment(script, path, loss)
