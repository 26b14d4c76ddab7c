"""Train a network on the aligned states, to speak in place of the decision trees."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.hmm.model import AcousticModel
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.inputs import PhoneInputs
from hts_py.network.objective import Example
from hts_py.network.optimiser import Adam
from hts_py.network.outputs import StreamOutputs
from hts_py.network.training import Progress
from hts_py.problems import Problem
from hts_py.sequences import chunks, sample
from hts_py.stages.alignment import aligned
from hts_py.stages.context import Context
from hts_py.stages.network_examples import source_streams, training_features
from hts_py.stages.networks.training import first_weights, halved, train, trainer_from_scratch
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import load_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.networks import save_network
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts
from hts_py.types import DURATION, Features

_SAMPLE = 1200  # sentences that decide the inputs, and the outputs' means and scales
_LEAST_MINUTES = 5  # of speech; with less, the trees were better. See docs/methods/network.md


def _training_segments(context: Context, store: FeatureStore) -> list[Segment]:
    """A network learns where its aligner puts the states, so it trains on the same kind that it is tested on."""
    segments = Segmentation.load(context.inputs["segmentation"]).training
    if context.config.align.test_with == "own":
        return segments
    return aligned(
        Monophones.load(context.inputs["monophones"]), segments, store, 8 * context.config.model.band, context.map
    )


def _examples(
    context: Context, model: AcousticModel, segments: Sequence[Segment], features: Sequence[Features]
) -> tuple[AcousticNetwork, list[Example]]:
    """The network's inputs, with no outputs or weights yet, and what it is to learn from."""
    seen = model.answer(all_contexts(sample(segments, _SAMPLE)), context.map).to_questions
    inputs, asked = PhoneInputs.fit([question.name for question in model.questions], seen)
    examples: list[Example] = []
    for part in chunks(segments, _SAMPLE // 4):
        answers, start = model.answer(all_contexts(part), context.map), 0
        for segment in part:
            phones = slice(start, start := start + len(segment.contexts))
            # Half precision is ample for inputs, and they take most of the memory.
            values = inputs(answers.to_questions[phones][:, asked]).astype(np.float16)
            examples.append(
                Example(values, segment.trimmed().durations, answers.silent[phones], features[len(examples)])
            )
    return AcousticNetwork(tuple(model.questions[index] for index in asked), inputs, (), {}, {}), examples


def run(context: Context) -> None:
    settings, store = context.config.network, FeatureStore(context.inputs["features"])
    model, segments = load_model(context.inputs["hsmm"]), _training_segments(context, store)
    streams = [*(tied.stream for tied in model.streams.values()), *source_streams(context.inputs)]
    features = training_features(context.inputs, store, segments)
    network, examples = _examples(context, model, segments, features)
    assert network.inputs
    outputs = tuple(StreamOutputs.fit(stream, sample(features, _SAMPLE // 6)) for stream in streams)
    trainer = trainer_from_scratch(settings, examples, outputs, network.inputs.is_number)
    progress = train(
        context, trainer, Progress(Adam.starting_at(first_weights(settings, examples[0], outputs)), outputs)
    )
    shares = dict.fromkeys([DURATION, *(stream.name for stream in streams)], 1.0)
    weights = halved(progress.optimiser.weights)
    save_network(context.folder, replace(network, streams=progress.streams, weights=weights, shares=shares))
    minutes = sum(int(example.durations.sum()) for example in examples) * store.analysis.grid.seconds / 60
    if minutes < _LEAST_MINUTES:
        message = f"{minutes:.1f} minutes of speech is little for a network. Compare with network.enabled=false."
        context.problems.append(Problem("little speech", message))
