"""Extract the spectrum and log F0 of every utterance, within its speaker's range of F0."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import read_audio
from hts_py.corpus.utterances import Utterance
from hts_py.dsp.analysis import Analysis
from hts_py.errors import InputError
from hts_py.sequences import grouped, sample
from hts_py.stages.context import Context
from hts_py.stages.feature_files import SPECTRA, feature_folders
from hts_py.stages.features.drift import pitch_offsets
from hts_py.stages.features.imported import Importer, check_description
from hts_py.stages.features.settings import for_speaker, make_analysis
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.types import LOG_F0, Features

log = logging.getLogger(__name__)


def _analyse(job: tuple[Analysis, Utterance]) -> Features:
    analysis, utterance = job
    return analysis.features(read_audio(utterance.recording, analysis.grid.sample_rate))


def run(context: Context) -> None:
    prepared, settings = Prepared.load(context.inputs["corpus"]), context.config.features
    analysis = make_analysis(settings, prepared.sample_rate)
    log.info("order %d, alpha %.3g", analysis.order, analysis.grid.alpha)
    training = grouped(prepared.utterances[: prepared.training], lambda utterance: utterance.speaker)
    analyses = {}
    for speaker, spoken in grouped(prepared.utterances, lambda utterance: utterance.speaker).items():
        recordings = [partial(read_audio, u.recording, prepared.sample_rate) for u in training.get(speaker, spoken)]
        analyses[speaker] = for_speaker(analysis, settings, recordings, partial(context.map.batched, size=4))
        log.info("%s: F0 from %g to %g Hz", speaker, *analyses[speaker].f0_range)
    ranges = {speaker: analyses[speaker].f0_range for speaker in analyses}
    lows, highs = zip(*ranges.values(), strict=True)
    jobs = [(analyses[utterance.speaker], utterance) for utterance in prepared.utterances]
    extract: Callable[[tuple[Analysis, Utterance]], Features] = _analyse
    if settings.folder:
        extract = Importer(feature_folders(Path(settings.folder)))
        log.info("reading %s", " and ".join(map(str, extract.folders.values())))
        context.facts["imported"] = {kind: str(folder) for kind, folder in extract.folders.items()}
        if SPECTRA in extract.folders:
            check_description(Path(settings.folder), analysis)
            extract.check_spectra(sample(jobs, 5))
    whole = replace(analysis, f0_range=(min(lows), max(highs)))
    store = FeatureStore.compute(context.folder, extract, jobs, context.map, whole, ranges)
    if settings.folder and all(np.isnan(features[LOG_F0]).all() for features in store):
        raise InputError(f"{settings.folder}: no frame of any utterance is voiced. Check how its F0 was tracked.")
    if settings.remove_drift:
        tracks, speakers = [features[LOG_F0] for features in store], [u.speaker for u in prepared.utterances]
        offsets = pitch_offsets(tracks, speakers, prepared.training, analysis.grid.seconds)
        log.info("takes lie %.0f cents RMS from their speaker's pitch", 1200 / np.log(2) * np.sqrt(np.mean(offsets**2)))
        store.set_pitch_offsets(offsets)
    context.facts["speakers"] = {name: {"f0_min": low, "f0_max": high} for name, (low, high) in ranges.items()}
