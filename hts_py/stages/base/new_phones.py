"""Leaves of their own for the phones that a base lacks.

Such a phone starts as its nearest neighbour. If the two shared their leaves, adaptation could never part them, and
German's "Tür" would stay "Tier". So each tree first asks for the new phone, and then goes on in a copy of its
neighbour's branches.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.sequences import grouped
from hts_py.stages.records.corpus import Prepared
from hts_py.text.any_language.labels import escape_phone
from hts_py.text.any_language.translation import stand_ins
from hts_py.text.questions import Question
from hts_py.text.reader import Reader

_FEWEST_USES = 3  # a rarer phone learns more from its neighbour's speech than from its own

_Known = dict[int, bool]  # the answers to some questions, by their numbers


def new_phones(base: Reader, prepared: Prepared) -> list[str]:
    """Of the phones that share a stand-in, all but the most like it. They are spelt as in labels."""
    uses = Counter(phone for own in prepared.utterances[: prepared.training] for phone in own.labels.phones)
    found = stand_ins(base, prepared.reader)
    common = sorted((phone for phone in found if uses[escape_phone(phone)] >= _FEWEST_USES), key=lambda p: found[p][1])
    return [escape_phone(phone) for own in grouped(common, lambda p: found[p][0]).values() for phone in own[1:]]


def _with_copies(tied: TiedStream, copies: dict[int, _Known]) -> TiedStream:
    """`copies` holds the number of the question for each new phone, and what its "yes" settles."""
    old, trees, rows = tied.forest.nodes.tolist(), [], list[int]()

    def copy(reference: int, known: _Known, nodes: list[list[int]], leaves: list[int]) -> int:
        while reference >= 0 and old[reference][0] in known:
            reference = old[reference][1 + known[old[reference][0]]]
        if reference < 0:
            leaves.append(~reference)
            return ~(len(leaves) - 1)
        place, (question, *children) = len(nodes), old[reference]
        nodes.append([])
        nodes[place] = [question, *(copy(child, known, nodes, leaves) for child in children)]
        return place

    for root in tied.forest.roots.tolist():
        nodes, leaves = [[question, place + 1, 0] for place, question in enumerate(copies)], list[int]()
        nodes[len(copies) - 1][1] = copy(root, {}, nodes, leaves)
        for place, known in enumerate(copies.values()):
            nodes[place][2] = copy(root, known, nodes, leaves)
        trees.append(Forest(np.array([0]), np.array(nodes, np.int64), np.array([len(leaves)])))
        rows += leaves
    return TiedStream(tied.stream, Forest.join(trees), tied.gaussians.take(np.array(rows)))


def with_own_leaves(model: AcousticModel, phones: Sequence[str]) -> AcousticModel:
    """The same model, whose questions must already be about the labels that hold these `phones`."""
    if not phones:
        return model
    about_centre = {
        number: question.patterns
        for number, question in enumerate(model.questions)
        if all(pattern.startswith("*-") and pattern.endswith("+*") for pattern in question.patterns)
    }
    added = [Question(f"C=={phone}", (f"*-{phone}+*",)) for phone in phones]
    copies = {
        number: {asked: question.patterns[0] in patterns for asked, patterns in about_centre.items()}
        for number, question in enumerate(added, len(model.questions))
    }
    return replace(
        model.with_each_stream(lambda tied: _with_copies(tied, copies)), questions=(*model.questions, *added)
    )
