"""Train one network on every speaker of every corpus, with inputs that mean the same in all their languages."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from hts_py.adaptation.conversion import conversion_matrix
from hts_py.dsp.analysis import Analysis
from hts_py.engine.graph import DECLINED, in_branch, without_branch
from hts_py.errors import InputError
from hts_py.hmm.streams import Stream
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.base.pooling import as_average_speaker, moments, spoken_frames, with_measured_tones
from hts_py.network.objective import Example, Hiding
from hts_py.network.optimiser import Adam
from hts_py.network.outputs import StreamOutputs
from hts_py.network.phonetic import ACCENT, COUNT, HAS_CONTOUR, TONE_INPUTS, PhoneticInputs, input_names
from hts_py.network.speakers import initial_speakers, projections, speaker_layers
from hts_py.network.training import Progress
from hts_py.problems import Problem
from hts_py.sequences import chunks, grouped, sample
from hts_py.stages.context import Context
from hts_py.stages.network_examples import phonetic_examples, source_streams, training_features
from hts_py.stages.networks.training import first_weights, halved, train, trainer_from_scratch
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import load_model
from hts_py.stages.records.networks import save_network
from hts_py.stages.records.segmentation import Segment, Segmentation
from hts_py.text.phonetic import PhoneSet, knows_sounds, phones_in_context
from hts_py.types import DURATION, LOG_F0, SPECTRUM

log = logging.getLogger(__name__)

_TONED_EVERY = 8  # one sentence in this many is labelled with the tones that its pitch had
_SAMPLE = 400  # sentences that decide the outputs' means and scales


@dataclass(frozen=True)
class _Corpus:
    products: Mapping[str, Path]
    prepared: Prepared
    phone_set: PhoneSet
    segments: list[Segment]


def _corpora(context: Context) -> list[_Corpus]:
    """The run's own corpus, and then each further one. Empty if the sounds of the first are not known."""
    branches, corpora = [name.rpartition(":")[0] for name in context.inputs if without_branch(name) == "corpus"], []
    for branch in branches:
        products = {
            without_branch(name): folder
            for name, folder in context.inputs.items()
            if name == in_branch(branch, without_branch(name))
        }
        prepared = Prepared.load(products["corpus"])
        if not (knows_sounds(prepared.reader) and (phone_set := PhoneSet.of(prepared.reader))):
            reason = (
                f"{prepared.name}: its phones are not in IPA, so a network for many languages cannot learn from it."
            )
            if len(branches) > 1:
                raise InputError(f"{reason} Read it with eSpeak NG or a lexicon in IPA, or leave it out.")
            context.problems.append(Problem("no network", f"{reason} This base has only trees."))
            return []
        corpora.append(_Corpus(products, prepared, phone_set, Segmentation.load(products["segmentation"]).training))
    return corpora


def _examples(
    context: Context, corpus: _Corpus, names: tuple[str, ...], analysis: Analysis, speakers: dict[str, int]
) -> list[Example]:
    """With spectra in this `analysis`. Their speakers are numbered, and added to `speakers`."""
    store, inputs = FeatureStore(corpus.products["recorded"]), PhoneticInputs(names, corpus.phone_set)
    features = training_features(corpus.products, store, corpus.segments)
    if (matrix := conversion_matrix(store.analysis, analysis)) is not None:
        features = [{**found, SPECTRUM: found[SPECTRUM] @ matrix.astype(np.float32)} for found in features]
    examples = phonetic_examples(inputs, corpus.segments, features, context.map)
    for number, segment in enumerate(corpus.segments):
        name = f"{corpus.products['corpus']} {corpus.prepared.utterances[segment.utterance].speaker}"
        examples[number] = replace(examples[number], speaker=speakers.setdefault(name, len(speakers)))
    return examples


def _pooled(examples: list[Example], streams: Sequence[Stream]) -> list[Example]:
    speakers = {int(name): spoken for name, spoken in grouped(examples, lambda example: str(example.speaker)).items()}
    maps = {stream.name: as_average_speaker(speakers, stream.name) for stream in streams}
    return [
        replace(e, features={n: e.features[n] * of[e.speaker][0] + of[e.speaker][1] for n, of in maps.items()})
        for e in examples
    ]


def _with_some_tones(examples: list[Example], corpora: Sequence[_Corpus], names: tuple[str, ...]) -> list[Example]:
    _, mean, variance = moments(sample(examples, _SAMPLE), LOG_F0)
    sentences = [(corpus, segment) for corpus in corpora for segment in corpus.segments]
    inputs, toned = {id(corpus): PhoneticInputs(names, corpus.phone_set) for corpus in corpora}, list(examples)
    for number in range(_TONED_EVERY - 1, len(examples), _TONED_EVERY):
        (corpus, segment), example = sentences[number], examples[number]
        phones = phones_in_context(segment.contexts)
        if not any(phone.tone for phone in phones):
            pitch = (example.features[LOG_F0][:, 0] - mean) / np.sqrt(variance + 1e-10)
            phones = with_measured_tones(phones, example.durations.sum(axis=1), pitch)
            toned[number] = replace(example, inputs=inputs[id(corpus)].of_phones(phones).astype(np.float16))
    return toned


def _input_names(context: Context, corpora: Sequence[_Corpus]) -> tuple[str, ...]:
    names = {HAS_CONTOUR, *TONE_INPUTS}
    for corpus in corpora:
        parts = chunks([segment.contexts for segment in corpus.segments], 256)
        names.update(*context.map(partial(input_names, corpus.phone_set), parts))
    return tuple(sorted(names))


def run(context: Context) -> None:
    if not (corpora := _corpora(context)):
        context.facts[DECLINED] = True
        return
    settings, analysis = context.config.network, FeatureStore(context.inputs["recorded"]).analysis
    streams = [tied.stream for tied in load_model(context.inputs["hsmm"]).streams.values()]
    streams += source_streams(context.inputs)
    names, speakers = _input_names(context, corpora), dict[str, int]()
    examples = [example for corpus in corpora for example in _examples(context, corpus, names, analysis, speakers)]
    examples = _with_some_tones(_pooled(examples, streams), corpora, names)
    languages = sorted({corpus.phone_set.language for corpus in corpora})
    minutes = sum(int(example.durations.sum()) for example in examples) * analysis.grid.seconds / 60
    log.info("%.0f minutes, by %d speakers, in %s", minutes, len(speakers), ", ".join(languages))

    speech = [{n: values[spoken_frames(e)] for n, values in e.features.items()} for e in sample(examples, _SAMPLE)]
    outputs = tuple(StreamOutputs.fit(stream, speech) for stream in streams)
    inputs, weights = PhoneticInputs(names, corpora[0].phone_set), first_weights(settings, examples[0], outputs)
    weights["input"] *= 0.5  # a phone has many more inputs that are not 0 than it has answers that are yes
    weights["input"][:-1][inputs.starting_with(ACCENT)] = 0
    weights |= initial_speakers(np.random.default_rng([settings.seed, 1]), weights, len(speakers))
    hiding = Hiding(inputs.starting_with(ACCENT))
    trainer = trainer_from_scratch(settings, examples, outputs, inputs.starting_with(COUNT), hiding)
    progress = train(context, trainer, Progress(Adam.starting_at(weights), outputs))
    weights = progress.optimiser.weights
    shares = dict.fromkeys([DURATION, *(stream.name for stream in streams)], 1.0)
    network = AcousticNetwork((), None, progress.streams, halved(speaker_layers(weights, None)), shares)
    save_network(context.folder, replace(network, phonetic=inputs, speaker_maps=halved(projections(weights))))
