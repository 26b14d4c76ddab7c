"""Leaves of their own for the phones that a base lacks.

Such a phone starts as its nearest neighbour. If the two shared their leaves, adaptation could never part them, and
German's "Tür" would stay "Tier". So each tree first asks for the new phone, and then goes on in a copy of its
neighbour's branches.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import TiedStream
from hts_py.sequences import grouped
from hts_py.stages.records.corpus import Prepared
from hts_py.text.any_language.labels import escape_phone
from hts_py.text.any_language.translation import stand_ins
from hts_py.text.questions import Question
from hts_py.text.reader import Reader

_FEWEST_USES = 3  # a rarer phone learns more from its neighbour's speech than from its own


def new_phones(base: Reader, prepared: Prepared) -> list[str]:
    """Of the phones that share a stand-in, all but the most like it. They are spelt as in labels."""
    uses = Counter(phone for utterance in prepared.utterances[: prepared.training] for phone in utterance.labels.phones)
    found = stand_ins(base, prepared.reader)
    common = sorted((phone for phone in found if uses[escape_phone(phone)] >= _FEWEST_USES), key=lambda p: found[p][1])
    return [escape_phone(phone) for alike in grouped(common, lambda p: found[p][0]).values() for phone in alike[1:]]


def with_new_leaves(model: AcousticModel, phones: Sequence[str]) -> AcousticModel:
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

    def with_copies(tied: TiedStream) -> TiedStream:
        forest, rows = tied.forest.with_copies(copies)
        return TiedStream(tied.stream, forest, tied.gaussians.take(rows))

    return replace(model.with_each_stream(with_copies), questions=(*model.questions, *added))
