"""A rise at the end of yes/no questions, for a voice whose corpus had too few of them to learn it from.

It is grafted onto the trees of log F0, and not applied afterwards, so that every engine plays it. Each tree first asks
whether the phone is in a question's last syllable. If so, a cut-down copy of the tree still decides the voicing, and
the pitch is a fixed target. A pause's label does not say what came before it, so any voicing at the edge of a pause
just carries on at the pitch beside it.
"""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.text.formats import QuestionEnding
from hts_py.text.questions import Question
from hts_py.types import LOG_F0, Array

_SEMITONE = np.log(2) / 12
_ONSET, _VOWEL_START = 0.2, 0.35  # shares of the whole rise
# How closely the pitch keeps to its target, and how little it may change in a frame: a glide of some 40 ms.
_STATIC_DEVIATION, _DYNAMIC_DEVIATION = _SEMITONE, _SEMITONE / 8
_FREE = 12 * _SEMITONE

# A leaf's number, or a question with its "no" and "yes" subtrees.
_Tree: TypeAlias = "int | tuple[int, _Tree, _Tree]"


def _nested(forest: Forest, reference: int, leaves: Array) -> _Tree:
    """The tree under `reference`, with leaf i renamed `leaves[i]`, less the questions that then do not matter."""
    if reference < 0:
        return int(leaves[~reference])
    question, no, yes = forest.nodes[reference].tolist()
    subtrees = _nested(forest, no, leaves), _nested(forest, yes, leaves)
    return subtrees[0] if subtrees[0] == subtrees[1] else (question, *subtrees)


def _flat(tree: _Tree) -> tuple[Forest, list[int]]:
    """As a forest of one tree, and the name that each of its leaves had. Leaves of one name become one."""
    nodes: list[list[int]] = []
    numbers: dict[int, int] = {}

    def add(subtree: _Tree) -> int:
        if isinstance(subtree, int):
            return ~numbers.setdefault(subtree, len(numbers))
        place = len(nodes)
        nodes.append([])
        nodes[place] = [subtree[0], add(subtree[1]), add(subtree[2])]
        return place

    root = add(tree)
    return Forest(np.array([root]), np.array(nodes, np.int64).reshape(-1, 3), np.array([len(numbers)])), list(numbers)


def _with_targets(tied: TiedStream, targets: Array, deviations: Array) -> Gaussians:
    """The stream's Gaussians, then an unvoiced and a voiced one for each target log F0."""
    windows, old = tied.stream.windows, tied.gaussians
    mean = np.outer(np.repeat(targets, 2), [sum(window) for window in windows])
    variance = np.full(mean.shape, _DYNAMIC_DEVIATION**2)
    variance[:, 0] = np.repeat(deviations, 2) ** 2
    voiced_weight = np.tile([[0.001], [0.999]], (len(targets), len(windows)))
    return Gaussians(
        *map(np.vstack, zip((old.mean, old.variance, old.voiced_weight), (mean, variance, voiced_weight), strict=True))
    )


def with_question_rise(
    model: AcousticModel, ending: QuestionEnding, usual: float, semitones: float, voicing_threshold: float
) -> AcousticModel:
    """Questions climb through their last vowel to `semitones` above the `usual` log F0."""
    tied = model.streams[LOG_F0]
    added = (ending.syllable, ending.vowel, ending.before_vowel, Question("C-Silent", model.silence_patterns))
    in_syllable, is_vowel, before_vowel, is_silent = range(len(model.questions), len(model.questions) + len(added))
    # The targets: the onset's, each state's of the vowel, and the pauses'.
    shares = np.array([_ONSET, *np.linspace(1, _VOWEL_START, model.states)[::-1], 0])
    deviations = np.append(np.full(len(shares) - 1, _STATIC_DEVIATION), _FREE)
    gaussians = _with_targets(tied, usual + semitones * _SEMITONE * shares, deviations)
    count, voiced = len(tied.gaussians), tied.gaussians.voiced_weight[:, 0] > voicing_threshold
    trees, rows = [], []
    for state, root in enumerate(tied.forest.roots.tolist()):
        targets = (0, 1 + state, model.states, model.states + 1)
        onset, vowel, coda, pause = (_nested(tied.forest, root, count + 2 * target + voiced) for target in targets)
        ordinary = (is_silent, _nested(tied.forest, root, np.arange(count)), pause)
        tree, leaves = _flat((in_syllable, ordinary, (is_vowel, (before_vowel, coda, onset), vowel)))
        trees.append(tree)
        rows += leaves
    grafted = TiedStream(tied.stream, Forest.join(trees), gaussians.take(np.array(rows)))
    return replace(model, questions=(*model.questions, *added), streams=model.streams | {LOG_F0: grafted})
