"""Viterbi alignment of utterances to a model's states, which two stages need."""

from hts_py.engine.parallel import ParallelMap
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.embedded import Aligner, alignment_parameters, corpus_tying, expect
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segment, all_contexts, as_alignment, realigned


def aligned(
    model: AcousticModel | Monophones, segments: list[Segment], store: FeatureStore, band: int, parallel: ParallelMap
) -> list[Segment]:
    if not segments:
        return []
    if isinstance(model, Monophones):
        parameters, tying = model.for_contexts(all_contexts(segments))
    else:
        parameters, tying = alignment_parameters(model), corpus_tying(model, all_contexts(segments), parallel)
    result = expect(Aligner.of(parameters, "viterbi", band), as_alignment(segments, store), tying, parallel)
    return realigned(segments, result.boundaries)
