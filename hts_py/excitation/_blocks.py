"""Sources that work a block at a time, so that speech can start before the utterance is made."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hts_py.excitation._pulses import OSCILLATOR, SINC_REACH, oscillator
from hts_py.excitation.base import Frames, Learned, Source
from hts_py.types import Array


@dataclass(frozen=True)
class BlockSource(Source):
    """Pulses and noise through short filters. The pulses' phase and the noise run on from block to block, and each
    block is made with as much of its neighbours as the filters reach. So the blocks join to the whole.
    """

    def survey(self, frames: Frames, learned: Learned) -> dict[str, Array]:
        """Further features for `mix`, one row a frame: whatever depends on the whole utterance."""
        return {}

    @abstractmethod
    def reach(self, frames: Frames, learned: Learned) -> int:
        """How many samples, at most, `mix` spreads a pulse or a sample of noise to each side."""

    @abstractmethod
    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        """The excitation of a run of frames, given their white noise."""

    def stream(
        self, frames: Frames, learned: Learned, random: np.random.Generator, ends: Sequence[int]
    ) -> Iterator[Array]:
        shift, margin = frames.grid.shift, frames.grid.count(self.reach(frames, learned) + SINC_REACH + 1)
        features = {**frames.features, **self.survey(frames, learned), OSCILLATOR: oscillator(frames.f0, frames.grid)}
        noise, drawn = np.zeros(0), 0  # the latest noise, and the frames that have had theirs
        for start, end in pairwise([0, *ends]):
            first, last = max(start - margin, 0), min(end + margin, len(frames.f0))
            noise = np.concatenate([noise, random.standard_normal((last - drawn) * shift)])[(first - last) * shift :]
            span, drawn = slice(first, last), last
            in_block = {name: values[span] for name, values in features.items()}
            block = replace(frames, f0=frames.f0[span], mel_cepstra=frames.mel_cepstra[span], features=in_block)
            yield self.mix(block, learned, noise)[(start - first) * shift : (end - first) * shift]

    def excite(self, frames: Frames, learned: Learned, random: np.random.Generator) -> Array:
        return next(self.stream(frames, learned, random, [len(frames.f0)]))
