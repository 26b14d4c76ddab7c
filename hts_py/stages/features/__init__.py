"""Extract the spectrum and log F0 of every utterance."""

import logging
from functools import partial

from hts_py.corpus.audio import Recording, read_audio
from hts_py.dsp.analysis import Analysis
from hts_py.stages.context import Context
from hts_py.stages.features.settings import make_analysis
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.types import Features

log = logging.getLogger(__name__)


def _analyse(analysis: Analysis, recording: Recording) -> Features:
    return analysis.features(read_audio(recording, analysis.grid.sample_rate))


def run(context: Context) -> None:
    prepared = Prepared.load(context.inputs["corpus"])
    recordings = prepared.recordings
    analysis = make_analysis(
        context.config.features, prepared.sample_rate, recordings[: prepared.training], context.map
    )
    log.info("order %d, alpha %.3g, F0 from %g to %g Hz", analysis.order, analysis.grid.alpha, *analysis.f0_range)
    FeatureStore.write(context.folder, context.map.batched(partial(_analyse, analysis), recordings), analysis)
