"""The base voice's rendering of the corpus's sentences, which shows the flat start what each phone sounds like."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.hmm.generation.durations import whole_frames
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.flat_start import STATES
from hts_py.network.acoustic import AcousticNetwork
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base, BaseNetwork
from hts_py.types import SPECTRUM, Array

_MOST_SENTENCES = 60


def _by_trees(model: AcousticModel, contexts: Sequence[str]) -> tuple[Array, Array]:
    states = model.state_sequence(model.answer(contexts))
    durations = whole_frames(states.duration_mean)
    return states.generate(durations)[SPECTRUM], durations


def _by_network(network: AcousticNetwork, contexts: Sequence[str]) -> tuple[Array, Array]:
    vectors = network.phone_vectors(contexts)
    durations = whole_frames(network.durations(vectors))
    means = network.gaussians(contexts, vectors, durations, contrast=False)[SPECTRUM].mean
    (size,) = [outputs.stream.size for outputs in network.streams if outputs.stream.name == SPECTRUM]
    return means[:, :size], durations


def _renderer(context: Context) -> Callable[[Sequence[str]], tuple[Array, Array]] | None:
    """From labels to mel-cepstra and state durations. A network knows the sounds of more languages than trees do."""
    if "base_network" in context.inputs and (base := BaseNetwork.load(context.inputs["base_network"])).knows_sounds:
        return partial(_by_network, base.network)
    return partial(_by_trees, Base.load(context.inputs["base"]).model) if "base" in context.inputs else None


def base_examples(
    context: Context, utterances: Sequence[Utterance], numbers: Mapping[str, int]
) -> list[tuple[Array, Array]]:
    """As `flat_start` takes them; none if there is no base. `numbers` are those of the phones that are not silence."""
    if not (render := _renderer(context)):
        return []
    examples = []
    for utterance in sample(utterances, _MOST_SENTENCES):
        spectra, durations = render(utterance.labels.contexts)
        by_phone = [
            numbers[phone] * STATES + np.arange(frames) * STATES // frames if phone in numbers else np.full(frames, -1)
            for phone, frames in zip(utterance.labels.phones, durations.sum(axis=1), strict=True)
        ]
        examples.append((spectra, np.concatenate(by_phone)))
    return examples
