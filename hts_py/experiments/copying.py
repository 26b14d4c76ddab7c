"""A vocoder for copy synthesis of recordings that have no voice yet."""

from collections.abc import Sequence
from functools import partial

from hts_py.config.schema import Config
from hts_py.config.sources import make_source
from hts_py.corpus.audio import Recording, read_audio, read_native, voice_rate
from hts_py.excitation.base import Frames, Material
from hts_py.stages.features.settings import make_analysis
from hts_py.types import Array
from hts_py.voice.vocoder import Vocoder


def _example(vocoder: Vocoder, recording: Recording) -> tuple[Array, Frames]:
    samples = read_audio(recording, vocoder.analysis.grid.sample_rate)
    return vocoder.whole_frames(samples), vocoder.frames(vocoder.analyse(samples))


def vocoder_for(config: Config, recordings: Sequence[Recording]) -> Vocoder:
    """A source that needs training learns from these very recordings."""
    rate = config.corpus.sample_rate or voice_rate(read_native(recordings[0])[1])
    plain, source = Vocoder(make_analysis(config.features, rate, recordings, map)), make_source(config.excitation)
    return Vocoder(plain.analysis, source, source.train(Material([partial(_example, plain, r) for r in recordings])))
