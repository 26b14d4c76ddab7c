"""Viterbi alignment of utterances to a model's states, which two stages need."""

import numpy as np

from hts_py.engine.parallel import ParallelMap
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.embedded import Aligner, alignment_parameters, expect
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segment, all_contexts, as_alignment, contexts_in_parts, realigned


def aligned(
    model: AcousticModel | Monophones, segments: list[Segment], store: FeatureStore, band: int, parallel: ParallelMap
) -> list[Segment]:
    if not segments:
        return []
    if isinstance(model, Monophones):
        parameters, tying = model.for_contexts(all_contexts(segments))
    else:
        parts = [alignment_parameters(model, model.answer(part, parallel)) for part in contexts_in_parts(segments)]
        parameters, tying = parts[0][0], {name: np.vstack([tied[name] for _, tied in parts]) for name in parts[0][1]}
    result = expect(Aligner.of(parameters, "viterbi", band), as_alignment(segments, store), tying, parallel)
    return realigned(segments, result.boundaries)
