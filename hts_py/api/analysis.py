"""From a recording to parameter tracks."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from hts_py.api.arguments import FilePath, as_layers, as_samples
from hts_py.api.tracks import Origin, Tracks
from hts_py.config.layering import load_config
from hts_py.corpus.audio import resample, voice_rate
from hts_py.errors import InputError
from hts_py.experiments.copying import fitted_vocoder


def analyse(
    audio: FilePath | ArrayLike,
    sample_rate: int | None = None,
    *,
    conf: Sequence[FilePath] = (),
    settings: Mapping[str, Any] | None = None,
) -> Tracks:
    """Analyse a recording as training would. `analyse(audio).render()` is what `hts-py vocode` writes.

    `audio` is a file, or mono samples within -1 to 1 at `sample_rate` Hz. `conf` and `settings` choose the analysis
    and the source, as `--conf` and `--set` do: `conf=["best"]`, `settings={"features.order": 24}`.
    """
    config, (samples, recorded_rate) = load_config(None, *as_layers(conf, settings)), as_samples(audio, sample_rate)
    rate = config.corpus.sample_rate or voice_rate(recorded_rate)
    samples = resample(samples, recorded_rate, rate)
    if not len(samples):
        raise InputError("the audio is too short to analyse. Give at least one frame.")
    vocoder = fitted_vocoder(config, rate, [lambda: samples])
    return Origin(vocoder, samples=len(samples)).tracks(vocoder.analyse(samples))
