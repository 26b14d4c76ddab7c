"""The base voice's rendering of the corpus's sentences, which shows the flat start what each phone sounds like."""

from collections.abc import Mapping, Sequence

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.hmm.generation.durations import whole_frames
from hts_py.hmm.training.flat_start import STATES
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.types import SPECTRUM, Array

_MOST_SENTENCES = 60


def base_examples(
    context: Context, utterances: Sequence[Utterance], numbers: Mapping[str, int]
) -> list[tuple[Array, Array]]:
    """As `flat_start` takes them; none if there is no base. `numbers` are those of the phones that are not silence."""
    if "base" not in context.inputs:
        return []
    model, examples = Base.load(context.inputs["base"]).model, []
    for utterance in sample(utterances, _MOST_SENTENCES):
        states = model.state_sequence(model.answer(utterance.labels.contexts))
        durations = whole_frames(states.duration_mean)
        by_phone = [
            numbers[phone] * STATES + np.arange(frames) * STATES // frames if phone in numbers else np.full(frames, -1)
            for phone, frames in zip(utterance.labels.phones, durations.sum(axis=1), strict=True)
        ]
        examples.append((states.generate(durations)[SPECTRUM], np.concatenate(by_phone)))
    return examples
