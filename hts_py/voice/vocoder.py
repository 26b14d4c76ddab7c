"""From samples to features, and back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import FULL_SCALE
from hts_py.dsp.limiter import limit_stream
from hts_py.dsp.mel_lsf import MglsaFilter, stabilise
from hts_py.dsp.mlsa import MlsaFilter
from hts_py.dsp.pitch import to_f0
from hts_py.dsp.postfilter import postfilter
from hts_py.errors import InputError
from hts_py.excitation.base import Frames, Learned, Source
from hts_py.excitation.pulse_noise import PulseNoise
from hts_py.text.labels import centre_phone
from hts_py.types import LOG_F0, SPECTRUM, Array, Features

if TYPE_CHECKING:
    from hts_py.formant.hybrid import HybridSynthesizer

_LOWEST_F0 = 20.0
_FIRST_BLOCK, _LARGEST_BLOCK = 40, 640  # frames


def _block_ends(frames: int, first: int) -> list[int]:
    """The frame at which each block ends. Blocks start small, to be ready soon, and grow, since large ones cost less.

    Each takes far less time to make than to play.
    """
    ends = [min(first, frames)]
    while ends[-1] < frames:
        ends.append(min(ends[-1] + min(2 * ends[-1], _LARGEST_BLOCK), frames))
    return ends


@dataclass(frozen=True)
class Vocoder:
    """Samples go in at 16-bit scale and come out within -1 to 1."""

    analysis: Analysis
    source: Source = field(default_factory=PulseNoise)
    learned: Learned = field(default_factory=dict)
    hybrid: "HybridSynthesizer | None" = None  # it speaks in place of the source and the filter, given the phones

    def frames(self, features: Features, contexts: Sequence[str] = (), durations: Array | None = None) -> Frames:
        grid = self.analysis.grid
        f0 = to_f0(np.clip(features[LOG_F0], np.log(_LOWEST_F0), np.log(grid.sample_rate / 4)))
        mel_cepstra = self.analysis.mel_cepstra(features[SPECTRUM])
        return Frames(
            grid, f0, mel_cepstra, features, contexts, durations, self.analysis.notch, self.analysis.zero_mean_pulses
        )

    def whole_frames(self, samples: Array) -> Array:
        return np.pad(samples, (0, -len(samples) % self.analysis.grid.shift))

    def analyse(self, samples: Array) -> dict[str, Array]:
        features = self.analysis.features(samples)
        if self.source.streams:
            features |= self.source.analyse(self.whole_frames(samples), self.frames(features))
        return features

    def _filter(self, spectrum: Array, mel_cepstra: Array, sharpening: float) -> Callable[[Array], Array]:
        alpha, shift = self.analysis.grid.alpha, self.analysis.grid.shift
        if self.analysis.is_lsf and not sharpening:
            return MglsaFilter(stabilise(spectrum, self.analysis.lsf_gap), alpha=alpha, shift=shift)
        return MlsaFilter(postfilter(mel_cepstra, alpha=alpha, strength=sharpening), alpha=alpha, shift=shift)

    def stream(
        self,
        features: Features,
        *,
        contexts: Sequence[str] = (),
        durations: Array | None = None,
        sharpening: float = 0.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        seed: int = 0,
        first_block: int = _FIRST_BLOCK,
    ) -> Iterator[Array]:
        """Blocks of audio, each made when it is asked for. They start at `first_block` frames, and grow.

        `pitch` is in semitones, `volume` in dB, and `sharpening` is the post-filter's strength.
        """
        # Speech stays under 15; far past that the filter would overflow.
        if not np.abs(features[SPECTRUM]).max() < 100:
            raise InputError("the voice gives spectra that no speech has, so it is damaged. Train or copy it again.")
        with np.errstate(all="ignore"):
            frames = self.frames({**features, LOG_F0: features[LOG_F0] + pitch * np.log(2) / 12}, contexts, durations)
            shape = self._filter(features[SPECTRUM], frames.mel_cepstra, sharpening)
        gain = 10 ** (volume / 20) / FULL_SCALE
        if self.hybrid and contexts and durations is not None:
            made = self.hybrid([*map(centre_phone, contexts)], durations, frames.mel_cepstra, frames.f0, frames.grid)
            return limit_stream([made * gain], block=frames.grid.shift)
        ends = _block_ends(len(frames.f0), first_block)
        source = self.source.stream(frames, self.learned, np.random.default_rng(seed), ends)

        def blocks() -> Iterator[Array]:
            for _ in ends:
                with np.errstate(all="ignore"):
                    samples = shape(next(source))
                if not np.isfinite(samples).all():
                    raise InputError(
                        "the voice's filter is unstable. Lower synthesis.postfilter, or train the voice again."
                    )
                yield samples * gain

        return limit_stream(blocks(), block=frames.grid.shift)

    def render(self, features: Features, **options: Any) -> Array:
        """All of `stream`, which has the same options."""
        return np.concatenate(list(self.stream(features, first_block=_LARGEST_BLOCK, **options)))

    def copy(
        self, samples: Array, *, contexts: Sequence[str] = (), durations: Array | None = None, pitch: float = 0.0
    ) -> Array:
        """Copy synthesis: analyse and render, to the same length."""
        return replace(self, hybrid=None).render(
            self.analyse(samples), contexts=contexts, durations=durations, pitch=pitch
        )[: len(samples)]
