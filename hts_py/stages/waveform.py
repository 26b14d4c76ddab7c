"""Train the clustered HMMs further on the waveform itself, with mel-cepstra as latent variables."""

from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segmentation, kept_frames
from hts_py.stages.records.spectra import SpectraReader
from hts_py.stages.refinement import refine


def run(context: Context) -> None:
    settings = context.config.waveform
    recordings = Prepared.load(context.inputs["corpus"]).recordings
    analysis = FeatureStore(context.inputs["features"]).analysis
    kept = kept_frames(Segmentation.load(context.inputs["segmentation"]))
    spectra = SpectraReader(recordings, analysis, settings.weight, kept)
    refine(context, settings, "AB" * settings.searches + "C", spectra)
