"""Every context's answer to every question, in a form that makes sums by answer cheap.

Neighbouring questions mostly ask about one field of the label. Two hundred about the left phone can only tell forty
kinds of context apart. So questions are cut into *groups*, within which contexts that answer alike are of one *kind*.
Statistics are summed by kind, at one addition for each context and group, and a question's sum is that of its kinds.
Nothing is assumed of the questions: in another order they make more groups, and give the same sums.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

_KINDS = 64  # the most in a group
_BLOCK = 256  # contexts at a time, so that their statistics stay in cache from group to group


def _refined(kinds: Array, answers: Array, choices: int) -> Array | None:
    """The kinds, told apart further by answers that have so many `choices`. None if that would make too many."""
    finer = choices * kinds.astype(np.intp) + answers
    occurs = np.bincount(finer) > 0
    return (np.cumsum(occurs) - 1).astype(np.uint8).take(finer) if np.count_nonzero(occurs) <= _KINDS else None


def _group(packed: Array, questions: int) -> tuple[list[Array], Array]:
    """Each group's kinds (contexts,) and each question's group, from answers as bits (bytes, contexts)."""
    kinds, groups = [np.zeros(packed.shape[1], np.uint8)], np.zeros(questions, np.int64)
    for first, eight in zip(range(0, questions, 8), packed, strict=True):
        if (finer := _refined(kinds[-1], eight, 256)) is not None:  # most bytes fit whole
            kinds[-1], groups[first : first + 8] = finer, len(kinds) - 1
            continue
        for question in range(first, min(first + 8, questions)):
            answers = eight >> (7 - question % 8) & 1
            if (finer := _refined(kinds[-1], answers, 2)) is None:
                kinds.append(answers)
            else:
                kinds[-1] = finer
            groups[question] = len(kinds) - 1
    return kinds, groups


@kernel()
def _yes_sums(
    kinds: Array, groups: Array, yes_kinds: Array, statistics: Array, contexts: Array, questions: Array
) -> Array:
    width, asked = statistics.shape[1], np.zeros(kinds.shape[1], np.bool_)
    for question in questions:
        asked[groups[question]] = True

    # In double precision, because siblings come by subtraction. Few kinds occur in a small node, so a kind's sum is
    # not cleared until it is met. Its rows are whole cache lines.
    by_kind, met = np.empty((len(asked), _KINDS, -(-width // 8) * 8)), np.zeros((len(asked), _KINDS), np.bool_)
    for start in range(0, len(contexts), _BLOCK):
        for group in range(len(asked)):
            if asked[group]:
                for context in contexts[start : start + _BLOCK]:
                    kind = kinds[context, group]
                    if not met[group, kind]:
                        met[group, kind] = True
                        by_kind[group, kind] = 0.0
                    for i in range(width):
                        by_kind[group, kind, i] += statistics[context, i]

    sums = np.zeros((len(questions), width))
    for k, question in enumerate(questions):
        group = groups[question]
        for kind in yes_kinds[question]:
            if kind == _KINDS:
                break
            if met[group, kind]:
                for i in range(width):
                    sums[k, i] += by_kind[group, kind, i]
    return sums


@dataclass(frozen=True)
class AnswerTable:
    kinds: Array  # (contexts, groups)
    groups: Array  # (questions,)
    says_yes: Array  # (questions, _KINDS): the answer of each kind in the question's group
    yes_kinds: Array  # the same as lists of kinds, padded with _KINDS

    @classmethod
    def of(cls, answers: Array) -> "AnswerTable":
        """From booleans, (contexts, questions)."""
        return cls.of_packed(np.packbits(answers, axis=1), answers.shape[1])

    @classmethod
    def of_packed(cls, packed: Array, questions: int) -> "AnswerTable":
        """From answers that `np.packbits` has packed, (contexts, bytes)."""
        kinds, groups = _group(np.ascontiguousarray(packed.T), questions)
        says_yes, contexts = np.zeros((questions, _KINDS), bool), np.arange(len(packed))
        for group, group_kinds in enumerate(kinds):
            examples = np.full(_KINDS, -1)
            examples[group_kinds] = contexts  # any context of a kind will do
            present = np.flatnonzero(examples >= 0)
            answers = np.unpackbits(packed[examples[present]], axis=1, count=questions).T
            says_yes[np.ix_(groups == group, present)] = answers[groups == group]
        yes_kinds = np.sort(np.where(says_yes, np.arange(_KINDS), _KINDS), axis=1).astype(np.uint8)
        return cls(np.column_stack(kinds), groups, says_yes, yes_kinds)

    def answers(self, contexts: Array, question: int) -> Array:
        return self.says_yes[question][self.kinds[contexts, self.groups[question]]]

    def yes_sums(self, statistics: Array, contexts: Array, questions: Array) -> Array:
        """For each question, the sum of `statistics` over the `contexts` that answer yes, as (questions, width)."""
        return _yes_sums(self.kinds, self.groups, self.yes_kinds, statistics, contexts, questions)
