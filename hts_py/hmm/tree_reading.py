"""What a model's trees do, for people to read: the way of one label through them, and what they ask about."""

import re
from collections import Counter
from collections.abc import Sequence

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.text.questions import Question
from hts_py.types import Array

_UNIT = r"(?![a-z]*(syl|word|phrase|mora|acc(ent)?[-_]|breath))"
# By their names, in the HTS demo's English and Japanese files and in generated sets. The first that matches decides.
_KINDS = {
    "Style": r"^style",
    "This phone": rf"^c(-{_UNIT}|==)|^syl_part",
    "Nearby phones": rf"^(ll|l|r|rr)(-{_UNIT}|==)",
    "Stress, accent and tone": r"stress|accent|acc[-_]|tone|tobi|rise|question|^[aefg]\d",
    "Utterance": r"^total|utterance|sentence|^k\d",
    "Phrase": r"phrase|breath|^[hij]\d",
    "Word": r"word|content|^[bcd]\d",
    "Syllable": r"syl|seg|mora|^phone_",
    "Other": "",
}


def tied_streams(model: AcousticModel) -> dict[str, TiedStream]:
    """Each stream by name, with the durations."""
    return {**model.streams, model.duration.stream.name: model.duration}


def tree_path(forest: Forest, tree: int, answers: Array) -> list[int]:
    """The nodes that one label's answers (questions,) lead through, and then the reference of its leaf."""
    path = [int(forest.roots[tree])]
    while path[-1] >= 0:
        question, no, yes = forest.nodes[path[-1]].tolist()
        path.append(yes if answers[question] else no)
    return path


def leaves_under(forest: Forest) -> list[int]:
    """For each node."""
    counts = [0] * len(forest.nodes)
    for node in reversed(range(len(counts))):  # children come after their parent
        counts[node] = sum(counts[child] if child >= 0 else 1 for child in forest.nodes[node, 1:].tolist())
    return counts


def question_kind(name: str) -> str:
    return next(kind for kind, pattern in _KINDS.items() if re.search(pattern, name.lower()))


def _reliance(forest: Forest, questions: Sequence[Question]) -> Counter[str]:
    weights = Counter[str]()
    for question, leaves in zip(forest.nodes[:, 0].tolist(), leaves_under(forest), strict=True):
        weights[question_kind(questions[question].name)] += leaves
    return weights


def question_shares(model: AcousticModel) -> dict[str, dict[str, float]]:
    """By kind of question and by stream: its share of the questions that are asked on the way to all the leaves."""
    by_stream = {name: _reliance(tied.forest, model.questions) for name, tied in tied_streams(model).items()}
    return {
        kind: {name: weights[kind] / weights.total() for name, weights in by_stream.items() if weights}
        for kind in _KINDS
        if any(kind in weights for weights in by_stream.values())
    }
