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
    """Analyse a recording into parameter tracks, as training would.

    `analyse(audio).render()` is copy synthesis, which is what `hts-py vocode` writes.

    Parameters
    ----------
    audio : path, or array of shape (samples,)
        An audio file, or mono samples from -1 to 1.
    sample_rate : int or None
        The rate of `audio` in Hz. It is needed for an array or a headerless file.
    conf : list of system names or YAML files
        Configs that choose the analysis and the source, as `--conf` does: `["best"]`, for example.
    settings : dict or None
        Dotted config keys and their values, as `--set` gives them.

    Returns
    -------
    Tracks

    Raises
    ------
    InputError
        If the audio cannot be read, is empty or lies far outside -1 to 1, or a setting is unknown or out of range.

    Examples
    --------
    >>> sawtooth = np.arange(8000) * 200 / 16000 % 1 - 0.5  # half a second at 200 Hz
    >>> tracks = hts_py.analyse(sawtooth, 16000, settings={"features.order": 24})
    >>> tracks.spectrum.shape
    (100, 25)
    >>> round(np.median(tracks.f0))
    200
    """
    config, (samples, recorded_rate) = load_config(None, *as_layers(conf, settings)), as_samples(audio, sample_rate)
    rate = config.corpus.sample_rate or voice_rate(recorded_rate)
    samples = resample(samples, recorded_rate, rate)
    if not len(samples):
        raise InputError("the audio is too short to analyse. Give at least one frame.")
    vocoder = fitted_vocoder(config, rate, [lambda: samples])
    return Origin(vocoder, samples=len(samples)).tracks(vocoder.analyse(samples))
