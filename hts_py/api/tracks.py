"""Speech as parameter tracks, which can be edited and rendered."""

from dataclasses import dataclass, field

import numpy as np

from hts_py.api.arguments import as_array
from hts_py.dsp.pitch import to_f0, to_log_f0
from hts_py.errors import InputError
from hts_py.types import LOG_F0, SPECTRUM, Array, Features
from hts_py.voice.trained import Settings
from hts_py.voice.vocoder import Vocoder


@dataclass(frozen=True)
class Origin:
    """Where tracks came from, and so how they are rendered."""

    vocoder: Vocoder
    settings: Settings = field(default_factory=Settings)
    contexts: tuple[str, ...] = ()
    durations: Array | None = None
    samples: int | None = None  # of the recording, which need not end with a frame

    def tracks(self, features: Features) -> "Tracks":
        source = {name: np.array(values) for name, values in features.items() if name not in (SPECTRUM, LOG_F0)}
        return Tracks(to_f0(features[LOG_F0]), np.array(features[SPECTRUM]), source, self)


@dataclass(eq=False)
class Tracks:
    """The parameters of one utterance, frame by frame.

    Get one from `analyse` or `Voice.tracks`, edit or replace its arrays, and `render` it. Frame t is centred at
    (t + 0.5) * `frame_seconds`. You may change the number of frames, if you change it in every array.

    Attributes
    ----------
    f0 : ndarray, shape (frames,)
        The fundamental frequency in Hz, with 0 in unvoiced frames.
    spectrum : ndarray, shape (frames, order + 1)
        Mel-cepstra of samples at 16-bit scale, as in HTS. For an LSF system, the log gain and then the mel-LSFs.
    source : dict of str to ndarray, each of shape (frames, size)
        The streams of the source model, such as band aperiodicity. It is empty for pulse/noise excitation.

    Examples
    --------
    >>> voice = hts_py.load_voice()
    >>> tracks = voice.tracks(voice.labels("Hello there."))
    >>> tracks.f0[tracks.f0 > 0] = 150  # speak on one note
    >>> heard = hts_py.analyse(tracks.render(), tracks.sample_rate).f0
    >>> round(np.median(heard[heard > 0]) / 10) * 10
    150
    """

    f0: Array
    spectrum: Array
    source: dict[str, Array]
    _origin: Origin = field(repr=False)

    @property
    def sample_rate(self) -> int:
        """The sample rate of the audio that `render` returns, in Hz.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> voice.tracks(voice.labels("Hello.")).sample_rate
        16000
        """
        return self._origin.vocoder.analysis.grid.sample_rate

    @property
    def frame_seconds(self) -> float:
        """The frame shift in seconds.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> voice.tracks(voice.labels("Hello.")).frame_seconds
        0.005
        """
        return self._origin.vocoder.analysis.grid.seconds

    @property
    def alpha(self) -> float:
        """The all-pass constant that warps the frequency axis of `spectrum`.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> voice.tracks(voice.labels("Hello.")).alpha
        0.42
        """
        return self._origin.vocoder.analysis.grid.alpha

    def _features(self) -> Features:
        f0 = as_array(self.f0, "f0", ["frames"])
        if (f0 < 0).any():
            raise InputError("f0 is negative somewhere. Give it in Hz, with 0 for an unvoiced frame.")
        if missing := [name for name in self._origin.vocoder.source.streams if name not in self.source]:
            raise InputError(f"source has lost its {missing[0]}, which this source model needs. Put it back.")
        features = {LOG_F0: to_log_f0(f0)}
        for name, values in {SPECTRUM: self.spectrum, **self.source}.items():
            features[name] = as_array(values, name, ["frames", "size"])
            if len(values) != len(f0):
                raise InputError(f"{name} has {len(values)} frames and f0 has {len(f0)}. Give all the same number.")
        return features

    def render(self) -> Array:
        """Turn the tracks into audio, with the vocoder of the voice or the analysis that they came from.

        Returns
        -------
        ndarray of float32, shape (samples,)
            Mono audio from -1 to 1, at `sample_rate`.

        Raises
        ------
        InputError
            If the arrays differ in their number of frames or hold NaN, F0 is negative, or a stream is missing from
            `source`.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> tracks = voice.tracks(voice.labels("Hello."))
        >>> tracks.f0[:] = 0  # whisper
        >>> len(tracks.render()) == round(len(tracks.f0) * tracks.frame_seconds * tracks.sample_rate)
        True
        """
        origin, features = self._origin, self._features()
        same_timing = origin.durations is not None and origin.durations.sum() == len(self.f0)
        audio = origin.vocoder.render(
            features,
            contexts=origin.contexts if same_timing else (),
            durations=origin.durations if same_timing else None,
            sharpening=origin.settings.postfilter,
            seed=origin.settings.seed,
        )
        same_length = origin.samples and origin.vocoder.analysis.grid.count(origin.samples) == len(self.f0)
        return audio[: origin.samples if same_length else None].astype(np.float32)
