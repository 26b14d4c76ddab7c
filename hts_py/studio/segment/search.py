"""The two recursions of segmenting: a Viterbi search that may leave the text, and a search for where to rejoin it."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

OFF_TEXT = -1
_IMPOSSIBLE = np.float32(-1e30)
_STAY, _STEP, _OVER_PAUSE, _JUMP = range(4)


@kernel()
def best_path(
    scores: Array, filler: Array, classes: Array, starts: Array, follows: Array, enter: Array, leave: Array, resume: int
) -> Array:
    """The state of each frame, or OFF_TEXT, given `scores` (frames, classes) and the `filler`'s (frames,).

    Word w has the states from `starts[w]`, the last being a pause that may be passed over. It continues word w - 1 if
    `follows[w]`. The path may also go from any word, at the cost `leave[w]`, through any number of the filler's frames,
    to any word, at the cost `enter[w]`. It begins in the filler, or for nothing in the state `resume`, if that is not
    negative. It may end anywhere.
    """
    frames, states, words = len(scores), len(classes), len(follows)
    moves = np.empty((frames, states), np.uint8)
    left_from = np.full(frames, OFF_TEXT)  # the state that the best path off the text was in, a frame earlier
    before, now = np.full(states + 1, _IMPOSSIBLE), np.full(states + 1, _IMPOSSIBLE)  # state j is at j + 1
    off = np.float32(0)
    if resume >= 0:
        before[resume + 1], off = 0, _IMPOSSIBLE
    for t in range(frames):
        for w in range(words):
            for j in range(starts[w + 1] - 2, starts[w + 1]):
                if before[j + 1] - leave[w] > off:
                    off, left_from[t] = before[j + 1] - leave[w], j
        frame_scores, move = scores[t], moves[t]
        for j in range(states):
            move[j] = before[j] > before[j + 1]
            now[j + 1] = max(before[j], before[j + 1]) + frame_scores[classes[j]]
        for w in range(words):
            j = starts[w]
            best, how = before[j + 1], _STAY
            if follows[w] and before[j] > best:
                best, how = before[j], _STEP
            if follows[w] and before[j - 1] > best:
                best, how = before[j - 1], _OVER_PAUSE
            if off - enter[w] > best:
                best, how = off - enter[w], _JUMP
            now[j + 1], move[j] = best + frame_scores[classes[j]], how
        off += filler[t]
        before, now = now, before
    path = np.empty(frames, np.int64)
    state = np.argmax(before) - 1 if before.max() > off else OFF_TEXT
    for t in range(frames - 1, -1, -1):
        path[t] = state
        state = left_from[t] if state == OFF_TEXT or moves[t, state] == _JUMP else state - moves[t, state]
    return path


@kernel()
def best_match(gains: Array, phones: Array, gap: float) -> tuple[float, int]:
    """The best local alignment (Smith and Waterman, 1981) of some heard sounds with a text's `phones`.

    `gains` is (heard, phone numbers), and a sound or a phone without a partner costs `gap`. Returns the score, and the
    index of the phone at which it ends.
    """
    before, now = np.zeros(len(phones) + 1, np.float32), np.zeros(len(phones) + 1, np.float32)
    paired = np.zeros(len(phones) + 1, np.float32)
    cost, nothing = np.float32(gap), np.float32(0)
    best, end = nothing, 0
    for gain in gains:
        for j in range(len(phones)):
            paired[j + 1] = max(before[j] + gain[phones[j]], before[j + 1] - cost, nothing)
        # Only one phone in a row may go unheard, which leaves no loop that waits on its own last result.
        for j in range(len(phones)):
            now[j + 1] = max(paired[j + 1], paired[j] - cost)
        place = int(np.argmax(now))
        if now[place] > best:
            best, end = now[place], place - 1
        before, now = now, before
    return float(best), end


@kernel()
def pass_through(scores: Array, arrivals: Array, classes: Array, starts: Array) -> Array:
    """The best score of having said one more word, and any pause after it, by each boundary between frames.

    `arrivals` (frames + 1,) is the same before that word. It may be any of those in `classes` and `starts`, which are
    as for `best_path`.
    """
    exits = np.full(len(arrivals), _IMPOSSIBLE)
    states = np.full(len(classes), _IMPOSSIBLE)
    for t in range(len(scores)):
        frame_scores = scores[t]
        for w in range(len(starts) - 1):
            first, pause = starts[w], starts[w + 1] - 1
            for j in range(pause, first, -1):
                states[j] = max(states[j], states[j - 1]) + frame_scores[classes[j]]
            states[first] = max(states[first], arrivals[t]) + frame_scores[classes[first]]
            exits[t + 1] = max(exits[t + 1], states[pause], states[pause - 1])
    return exits
