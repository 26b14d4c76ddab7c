"""Scores of one aligned utterance under a voice."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import Recording, read_audio, resample
from hts_py.corpus.utterances import Utterance
from hts_py.dsp.pitch import to_f0
from hts_py.evaluation import metrics
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.periodicity import band_periodicity, periodicity_error
from hts_py.evaluation.lsf import lsf_scores
from hts_py.evaluation.metrics import Mean
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment
from hts_py.stages.records.spectra import SpectraReader
from hts_py.text.labels import Labels
from hts_py.trajectory.utterances import spectral_posterior
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.trained import TrainedVoice


@dataclass(frozen=True)
class Scorer:
    voice: TrainedVoice
    store: FeatureStore
    audio: Path  # the folder with aligned/ and copy/
    lsf_gap: float | None = None

    def _audio_scores(self, name: str, recording: Array, speech: Array) -> dict[str, Mean]:
        grid, scores = self.voice.grid, {}
        common = resample(recording, grid.sample_rate, RATE)
        periodicity = band_periodicity(common)
        for prefix, kind in (("", "aligned"), ("copy_", "copy")):
            made = read_audio(Recording(str(self.audio / kind / f"{name}.wav")), grid.sample_rate)
            made = np.pad(made, (0, grid.shift))[: len(recording)]
            scores[f"{prefix}lsd_db"] = metrics.log_spectral_distance(recording, made, speech, grid)
            pair = common, resample(made, grid.sample_rate, RATE)
            scores[f"{prefix}periodicity_error"] = periodicity_error(
                periodicity, band_periodicity(pair[1]), grid.sample_rate / 2
            )
            scores[f"{prefix}pesq"] = metrics.wideband_pesq(*pair)
            if kind == "aligned":
                cepstra = [metrics.common_cepstra(samples, speech, grid) for samples in pair]
                scores["audio_mcd_db"] = metrics.mel_cepstral_distortion(*cepstra)
                scores["audio_gv_ratio"] = metrics.global_variance_ratio(*cepstra)
        return scores

    def __call__(self, job: tuple[Utterance, Segment]) -> dict[str, Mean]:
        utterance, segment = job
        voice, labels, analysis = self.voice, Labels(tuple(segment.contexts)), self.store.analysis
        spoken, lengths = ~voice.model.answer(labels.contexts).silent, segment.durations.sum(axis=1)
        speech, recording = np.repeat(spoken, lengths), read_audio(utterance.recording, voice.grid.sample_rate)
        recorded = self.store.as_recorded(segment.utterance)
        plain = voice.generate(labels, segment.durations, global_variance=False)
        final = voice.generate(labels, segment.durations, global_variance=voice.settings.global_variance)
        if voice.mapping:
            recorded[SPECTRUM] = replace(analysis, order=voice.mapping.order).spectrum(
                recording, to_f0(recorded[LOG_F0])
            )
        cepstra = [analysis.mel_cepstra(features[SPECTRUM])[speech] for features in (recorded, plain, final)]
        f0 = to_f0(recorded[LOG_F0])[speech], to_f0(plain[LOG_F0])[speech]
        duration_errors = (voice.durations(labels).sum(axis=1) - lengths)[spoken] * voice.grid.seconds * 1000
        scores = {
            "mcd_db": metrics.mel_cepstral_distortion(cepstra[0], cepstra[1]),
            "gv_ratio": metrics.global_variance_ratio(cepstra[0], cepstra[2]),
            "f0_rmse_hz": metrics.f0_error(*f0),
            "f0_correlation": metrics.f0_correlation(*f0),
            "vuv_error": metrics.voicing_error(*f0),
            "duration_rmse_ms": Mean.of(duration_errors, root=True),
        }
        if analysis.is_lsf:
            for kind, features in (("extracted", recorded), ("generated", final)):
                scores |= lsf_scores(kind, features[SPECTRUM], analysis, self.lsf_gap)
        return scores | self._audio_scores(utterance.id, recording, speech)


def waveform_likelihood(voice: TrainedVoice, store: FeatureStore, spectra: SpectraReader, segment: Segment) -> Mean:
    """The waveform model's eq. 35 per frame, given the aligned states."""
    model = voice.model.with_level(-voice.about["gain"])  # back at the level of the recordings
    tied = model.streams[SPECTRUM]
    by_state = tied.forest.leaves(model.answer(segment.contexts).to_questions)
    leaves = np.repeat(by_state.ravel(), segment.durations.ravel())
    start = tied.transform_features(store[segment.utterance][SPECTRUM])
    waveform = replace(spectra, transform=tied.transform)(segment.utterance)
    found = spectral_posterior(tied.transformed(), leaves, waveform, start)
    return Mean(found.log_evidence, len(leaves)) if found else Mean.of([])
