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
    """One utterance, frame by frame. Get one from `analyse` or `Voice.tracks`, change its arrays, and `render` it.

    Frame t is centred at (t + 0.5) * `frame_seconds`. The number of frames may change, if it does so in all arrays.
    """

    f0: Array  # (frames,) in Hz, and 0 where unvoiced
    # (frames, order + 1): mel-cepstra of samples at 16-bit scale or, for an LSF system, the log gain and mel-LSFs.
    spectrum: Array
    source: dict[str, Array]  # the source model's own streams, each (frames, size); none for pulse/noise
    _origin: Origin = field(repr=False)

    @property
    def sample_rate(self) -> int:
        return self._origin.vocoder.analysis.grid.sample_rate

    @property
    def frame_seconds(self) -> float:
        return self._origin.vocoder.analysis.grid.seconds

    @property
    def alpha(self) -> float:
        """The all-pass constant that warps the spectrum's frequency axis."""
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
        """Mono float32 samples within -1 to 1, at `sample_rate`."""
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
