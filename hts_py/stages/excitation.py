"""Train the source: its own streams, clustered under the shared alignment, and whatever else it learns."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

from hts_py.adaptation.adapter import AdaptationMethod, adapt_stream
from hts_py.adaptation.observed import Observed
from hts_py.config.sources import make_source
from hts_py.corpus.audio import Recording, read_audio
from hts_py.excitation.base import HISTORY, Frames, Material
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.clustering import Stopping
from hts_py.hmm.training.schedule import cluster, make_estimators
from hts_py.hmm.training.statistics import segment_statistics
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.stages.context import Context
from hts_py.stages.records.base import BaseSource
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import SOURCE_FEATURES, FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.models import load_model
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts, as_alignment
from hts_py.text.questions import Question
from hts_py.types import SPECTRUM, Array, Features
from hts_py.voice.vocoder import Vocoder

_LEAST_VARIANCE = 1e-6  # so that rounding error in a constant stream grows no tree


@dataclass(frozen=True)
class _Example:
    store: FeatureStore
    recording: Recording
    speaker: str
    segment: Segment

    def __call__(self) -> tuple[Array, Frames]:
        vocoder, segment = Vocoder(self.store.analysis_of(self.speaker)), self.segment
        samples = vocoder.whole_frames(read_audio(self.recording, vocoder.analysis.grid.sample_rate))
        kept, shift = segment.kept, vocoder.analysis.grid.shift
        features = {name: values[kept] for name, values in self.store.as_recorded(segment.utterance).items()}
        frames = vocoder.frames(features, segment.contexts, segment.trimmed().durations)
        return samples[kept.start * shift : kept.stop * shift], frames


def _analyse(vocoder: Vocoder, example: _Example) -> Features:
    return vocoder.source.analyse(*example())


def _tied_streams(
    context: Context,
    model: AcousticModel,
    segments: Sequence[Segment],
    store: FeatureStore,
    streams: list[Stream],
    stopping: Stopping,
) -> list[TiedStream]:
    untied = segment_statistics(Layout(tuple(streams), model.states), as_alignment(segments, store), context.map)
    estimators = make_estimators(streams, untied, context.config.model.variance_floor, _LEAST_VARIANCE)
    answers = model.answer(all_contexts(segments), context.map).to_questions
    tied, _ = cluster(answers, untied, estimators, dict.fromkeys(estimators, stopping), context.map)
    return list(tied.values())


def _adapted_streams(
    context: Context, model: AcousticModel, segments: Sequence[Segment], store: FeatureStore, streams: list[Stream]
) -> list[TiedStream]:
    """Empty unless there is a base with just these streams."""
    base = BaseSource.load(context.inputs["base_source"]) if "base_source" in context.inputs else None
    if not base or base.name != context.config.excitation.model or [tied.stream for tied in base.streams] != streams:
        return []
    answers, alignment = model.answer(all_contexts(segments)).to_questions, as_alignment(segments, store)
    method = AdaptationMethod(context.config.adapt.transform, context.config.adapt.map)
    return [
        adapt_stream(
            tied, Observed.of(tied.stream, tied.forest.leaves(answers), alignment), method.priors(tied.stream.name)
        )
        for tied in base.streams
    ]


def run(context: Context) -> None:
    settings, source = context.config.excitation, make_source(context.config.excitation)
    utterances, store = Prepared.load(context.inputs["corpus"]).utterances, FeatureStore(context.inputs["features"])
    model, segmentation = load_model(context.inputs["hsmm"]), Segmentation.load(context.inputs["segmentation"])
    recorded = FeatureStore(context.inputs["recorded"])
    training, held_out = (
        [_Example(recorded, utterances[s.utterance].recording, utterances[s.utterance].speaker, s) for s in part]
        for part in (segmentation.training, segmentation.test)
    )

    def keep(features: Iterable[Features]) -> FeatureStore:
        return FeatureStore.write(context.temporary(), features, store.analysis)

    def grow_trees(leaves: int) -> tuple[Sequence[Question], Forest]:
        stopping = Stopping(max_leaves=max(leaves // model.states, 1))
        stream = model.streams[SPECTRUM].stream
        (tied,) = _tied_streams(context, model, segmentation.training, store, [stream], stopping)
        return model.questions, tied.forest

    tied = []
    if source.streams:
        examples = training[:1] if source.constant_streams else training
        folder = context.temporary() if source.constant_streams else context.folder / SOURCE_FEATURES
        folder.mkdir(exist_ok=True)
        analyse = partial(_analyse, Vocoder(store.analysis, source))
        source_features = FeatureStore.compute(folder, analyse, examples, context.map, store.analysis)
        windows = ((1.0,),) if source.constant_streams else tuple(map(tuple, settings.windows))
        streams = [Stream(name, source_features.sizes[name], windows, weight=0) for name in source.streams]
        segments = [replace(example.segment.trimmed(), utterance=index) for index, example in enumerate(examples)]
        stopping = Stopping(settings.mdl_factor, settings.min_occupancy)
        tied = [] if source.constant_streams else _adapted_streams(context, model, segments, source_features, streams)
        tied = tied or _tied_streams(context, model, segments, source_features, streams, stopping)
    speakers = [example.speaker for example in (*training, *held_out)]
    learned = source.train(Material(training, held_out, context.map, keep, grow_trees, speakers))
    save_result(context.folder, "source", {"streams": [asdict(stream) for stream in tied], "learned": learned})
    context.facts["likelihoods"] = [(f"iteration {n}", pair[0]) for n, pair in enumerate(learned.get(HISTORY, []))]
