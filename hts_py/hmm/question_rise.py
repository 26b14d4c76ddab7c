"""A rise at the end of yes/no questions, for a voice whose corpus had too few of them to learn it from.

It is grafted onto the trees of log F0, and not applied afterwards, so that every engine plays it. Each tree first asks
whether the phone is in a question's last syllable. If so, a cut-down copy of the tree still decides the voicing, and
the pitch is a fixed target. A pause's label does not say what came before it, so any voicing at the edge of a pause
just carries on at the pitch beside it. A network's frames are given the same targets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, NestedTree, TiedStream
from hts_py.hmm.windows import Windows
from hts_py.text.formats import QuestionEnding
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.types import LOG_F0, Array

_SEMITONE = np.log(2) / 12
_ONSET, _VOWEL_START = 0.2, 0.35  # shares of the whole rise
# How closely the pitch keeps to its target, and how little it may change in a frame: a glide of some 40 ms.
_STATIC_DEVIATION, _DYNAMIC_DEVIATION = _SEMITONE, _SEMITONE / 8
_FREE = 12 * _SEMITONE


@dataclass(frozen=True)
class QuestionRise:
    """A question's last vowel climbs to `semitones` above the `usual` log F0."""

    questions: tuple[Question, ...]  # is a phone in that syllable, a vowel, before the vowel, and silent?
    usual: float
    semitones: float

    @classmethod
    def of(cls, ending: QuestionEnding, silences: tuple[str, ...], usual: float, semitones: float) -> "QuestionRise":
        return cls(
            (ending.syllable, ending.vowel, ending.before_vowel, Question("C-Silent", silences)), usual, semitones
        )

    def targets(self, states: int, windows: Windows) -> tuple[Array, Array]:
        """Means and variances (states + 2, windows): for the onset, for each state of the vowel, and for pauses."""
        shares = np.array([_ONSET, *np.linspace(1, _VOWEL_START, states)[::-1], 0])
        mean = np.outer(self.usual + self.semitones * _SEMITONE * shares, [sum(window) for window in windows])
        variance = np.full(mean.shape, _DYNAMIC_DEVIATION**2)
        variance[:, 0] = np.append(np.full(len(shares) - 1, _STATIC_DEVIATION), _FREE) ** 2
        return mean, variance

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher([question.patterns for question in self.questions])

    def on_frames(self, log_f0: Gaussians, windows: Windows, contexts: Sequence[str], durations: Array) -> Gaussians:
        """An utterance's Gaussians, which have a row for each frame, with the targets in place of those that rise."""
        in_syllable, is_vowel, before_vowel, is_silent = self._matcher(contexts).T[:, :, None]
        if not in_syllable.any():
            return log_f0
        states = durations.shape[1]
        rising = np.where(is_vowel, 1 + np.arange(states), np.where(before_vowel, 0, states))
        by_state = np.where(in_syllable, rising, np.where(is_silent, states + 1, -1))
        rows = np.repeat(by_state.ravel(), durations.ravel())
        pairs = zip(self.targets(states, windows), (log_f0.mean, log_f0.variance), strict=True)
        mean, variance = (np.where(rows[:, None] < 0, predicted, target[rows]) for target, predicted in pairs)
        return replace(log_f0, mean=mean, variance=variance)


def _with_targets(tied: TiedStream, rise: QuestionRise, states: int) -> Gaussians:
    """The stream's Gaussians, then an unvoiced and a voiced one for each target."""
    windows, old = tied.stream.windows, tied.gaussians
    mean, variance = (np.repeat(array, 2, axis=0) for array in rise.targets(states, windows))
    voiced_weight = np.tile([[0.001], [0.999]], (len(mean) // 2, len(windows)))
    return Gaussians(
        *map(np.vstack, zip((old.mean, old.variance, old.voiced_weight), (mean, variance, voiced_weight), strict=True))
    )


def with_question_rise(model: AcousticModel, rise: QuestionRise, voicing_threshold: float) -> AcousticModel:
    """The model, with the rise grafted onto its trees."""
    tied, added = model.streams[LOG_F0], rise.questions
    in_syllable, is_vowel, before_vowel, is_silent = range(len(model.questions), len(model.questions) + len(added))
    gaussians = _with_targets(tied, rise, model.states)
    count, voiced = len(tied.gaussians), tied.gaussians.voiced_weight[:, 0] > voicing_threshold
    trees: list[NestedTree] = []
    for state, root in enumerate(tied.forest.roots.tolist()):
        targets = (0, 1 + state, model.states, model.states + 1)
        onset, vowel, coda, pause = (tied.forest.nested(root, count + 2 * target + voiced) for target in targets)
        ordinary = (is_silent, tied.forest.nested(root, np.arange(count)), pause)
        trees.append((in_syllable, ordinary, (is_vowel, (before_vowel, coda, onset), vowel)))
    forest, rows = Forest.from_nested(trees)
    grafted = TiedStream(tied.stream, forest, gaussians.take(rows))
    return replace(model, questions=(*model.questions, *added), streams=model.streams | {LOG_F0: grafted})
