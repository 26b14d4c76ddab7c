"""Every context's answer to every question, in a form that makes sums by answer cheap.

Neighbouring questions mostly ask about one field of the label. Two hundred about the left phone can only tell forty
kinds of context apart. So questions are cut into *groups*, within which contexts that answer alike are of one *kind*.
Statistics are summed by kind, at one addition for each context and group, and a question's sum is that of its kinds.
Nothing is assumed of the questions: in another order they make more groups, and give the same sums.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.types import Array

_KINDS = 64  # the most in a group
_BLOCK = 256  # contexts at a time, so that their statistics stay in cache from group to group


def _group(packed: Array, questions: int) -> tuple[list[Array], Array]:
    """Each group's kinds (contexts,) and each question's group, from answers as bits (bytes, contexts)."""
    kinds, groups = [np.zeros(packed.shape[1], np.uint8)], np.zeros(questions, np.int64)
    for question in range(questions):
        answers = packed[question // 8] >> (7 - question % 8) & 1
        finer = 2 * kinds[-1] + answers
        occurs = np.bincount(finer) > 0
        if np.count_nonzero(occurs) > _KINDS:
            kinds.append(answers)
        else:
            kinds[-1] = (np.cumsum(occurs) - 1).astype(np.uint8).take(finer)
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
    # not cleared until it is met.
    by_kind, met = np.empty((len(asked), _KINDS, width)), np.zeros((len(asked), _KINDS), np.bool_)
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
    def of(cls, parts: Iterable[Array]) -> "AnswerTable":
        """Build the table from boolean answers (contexts, questions), which come in parts to save memory."""
        bits, widths = zip(*((np.packbits(part, axis=1), part.shape[1]) for part in parts), strict=True)
        packed = np.ascontiguousarray(np.vstack(bits).T)
        kinds, groups = _group(packed, widths[0])
        says_yes = np.zeros((len(groups), _KINDS), bool)
        for group, group_kinds in enumerate(kinds):
            present, examples = np.unique(group_kinds, return_index=True)
            answers = np.unpackbits(packed[:, examples], axis=0, count=len(groups))
            says_yes[np.ix_(groups == group, present)] = answers[groups == group]
        yes_kinds = np.sort(np.where(says_yes, np.arange(_KINDS), _KINDS), axis=1).astype(np.uint8)
        return cls(np.column_stack(kinds), groups, says_yes, yes_kinds)

    def answers(self, contexts: Array, question: int) -> Array:
        return self.says_yes[question][self.kinds[contexts, self.groups[question]]]

    def yes_sums(self, statistics: Array, contexts: Array, questions: Array) -> Array:
        """For each question, the sum of `statistics` over the `contexts` that answer yes, as (questions, width)."""
        return _yes_sums(self.kinds, self.groups, self.yes_kinds, statistics, contexts, questions)
