"""Build each phone's repository of paired low- and high-order mel-LSFs."""

import logging
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from hts_py.corpus.audio import Recording, read_audio
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.mel_lsf import unstable_frames
from hts_py.dsp.pitch import to_f0
from hts_py.errors import InputError
from hts_py.mapping.repository import ANY_PHONE, LsfMapping, Repository, prediction_weights
from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.segmentation import Segmentation
from hts_py.text.labels import centre_phone
from hts_py.types import LOG_F0, SPECTRUM, Array, Features

log = logging.getLogger(__name__)

_LEAST_PAIRS = 32


def _analyse(analysis: Analysis, store: FeatureStore, job: tuple[int, Recording]) -> Features:
    return {
        SPECTRUM: analysis.spectrum(
            read_audio(job[1], analysis.grid.sample_rate), to_f0(store.as_recorded(job[0])[LOG_F0])
        )
    }


def _build(centroids: int, pairs: tuple[Array, Array]) -> Repository:
    return Repository.build(*pairs, centroids)


def run(context: Context) -> None:
    settings = context.config.mapping
    recordings, store = Prepared.load(context.inputs["corpus"]).recordings, FeatureStore(context.inputs["features"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    analysis, recorded = replace(store.analysis, order=settings.order), FeatureStore(context.inputs["recorded"])
    jobs = [(segment.utterance, recordings[segment.utterance]) for segment in training]
    fine = FeatureStore.compute(context.temporary(), partial(_analyse, analysis, recorded), jobs, context.map, analysis)
    low = np.vstack([store[segment.utterance][SPECTRUM] for segment in training])
    high = np.vstack([features[SPECTRUM] for features in fine])
    names, numbers = np.unique([centre_phone(c) for segment in training for c in segment.contexts], return_inverse=True)
    numbers = np.repeat(numbers, np.concatenate([segment.durations.sum(axis=1) for segment in training]))
    # A margin, because the frequencies are stored rounded.
    stable = ~unstable_frames(high, analysis.lsf_gap + 1e-4)
    stable &= np.concatenate([np.pad(np.ones(s.kept.stop - s.kept.start, bool), s.padding) for s in training])
    if not stable.any():
        raise InputError(f"no frame is stable at order {settings.order}. Lower mapping.order or features.lsf_gap.")
    members = {str(name): np.flatnonzero(stable & (numbers == number)) for number, name in enumerate(names)}
    members = {name: rows for name, rows in members.items() if len(rows) >= _LEAST_PAIRS} | {
        ANY_PHONE: np.flatnonzero(stable)
    }
    sampled = [
        rows[np.linspace(0, len(rows) - 1, min(len(rows), settings.max_pairs)).astype(np.int64)]
        for rows in members.values()
    ]
    built = context.map(partial(_build, settings.centroids), [(low[rows, 1:], high[rows, 1:]) for rows in sampled])
    weights = prediction_weights((features[SPECTRUM][:, 1:] for features in fine), settings.history)
    mapping = LsfMapping(dict(zip(members, built, strict=True)), weights, settings.smoothing_frames)
    log.info(
        "%d pairs in %d repositories; prediction weights %s", sum(map(len, sampled)), len(members), weights.round(3)
    )
    save_result(context.folder, "mapping", asdict(mapping))
