"""A vocoder for copy synthesis of recordings that have no voice yet."""

from collections.abc import Callable, Sequence
from functools import partial

from hts_py.config.schema import Config
from hts_py.config.sources import make_source
from hts_py.corpus.audio import Recording, read_audio, read_native, voice_rate
from hts_py.excitation.base import Frames, Material
from hts_py.stages.features.settings import for_speaker, make_analysis
from hts_py.types import Array
from hts_py.voice.vocoder import Vocoder


def _example(vocoder: Vocoder, read: Callable[[], Array]) -> tuple[Array, Frames]:
    samples = read()
    return vocoder.whole_frames(samples), vocoder.frames(vocoder.analyse(samples))


def fitted_vocoder(config: Config, sample_rate: int, recordings: Sequence[Callable[[], Array]]) -> Vocoder:
    """Each of `recordings` returns its samples. A source that needs training learns from these very ones."""
    analysis = for_speaker(make_analysis(config.features, sample_rate), config.features, recordings, map)
    source, examples = make_source(config.excitation), [partial(_example, Vocoder(analysis), r) for r in recordings]
    return Vocoder(analysis, source, source.train(Material(examples)))


def vocoder_for(config: Config, recordings: Sequence[Recording]) -> Vocoder:
    rate = config.corpus.sample_rate or voice_rate(read_native(recordings[0])[1])
    return fitted_vocoder(config, rate, [partial(read_audio, recording, rate) for recording in recordings])
