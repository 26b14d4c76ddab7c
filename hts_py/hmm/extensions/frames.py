"""One stream of an aligned corpus: frame after frame, or gathered by the leaf that each frame belongs to."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hts_py.hmm.streams import Stream
from hts_py.hmm.training.alignment import Alignment
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import Windows, apply_windows, window_mask
from hts_py.types import Array

_BLOCK = 20_000  # frames that are windowed at a time, to spare memory


@dataclass(frozen=True)
class LeafFrames:
    observed: Array  # (frames, windows, size)
    mask: Array  # (frames, windows): which of those count


@dataclass(frozen=True)
class StreamFrames:
    """One stream's voiced frames, utterance after utterance, with the leaf of each.

    A window that would reach across a join is masked out.
    """

    static: Array  # (frames, size)
    leaves: Array  # (frames,)
    mask: Array  # (frames, windows): the windows that count, which are the ones that generation uses
    windows: Windows

    @classmethod
    def of(cls, tied: TiedStream, answers: Array, alignment: Alignment) -> "StreamFrames":
        """Collect the frames of `alignment`, given the `answers` (tokens, questions) about its phones."""
        return cls.of_leaves(tied.stream, tied.forest.leaves(answers), alignment)

    @classmethod
    def of_leaves(cls, stream: Stream, by_state: Array, alignment: Alignment) -> "StreamFrames":
        """Collect the frames of `alignment`, given the leaves `by_state` (tokens, states) of its phones."""
        name, windows = stream.name, stream.windows
        statics, leaves, masks = [], [], []
        for features, boundaries, tying in alignment.one_by_one({name: by_state}):
            present = ~np.isnan(features[name][:, 0])
            statics.append(features[name][present])
            leaves.append(np.repeat(tying[name].ravel(), np.diff(boundaries))[present])
            masks.append(window_mask(present, windows)[present])
        return cls(np.concatenate(statics), np.concatenate(leaves), np.concatenate(masks), windows)

    def __len__(self) -> int:
        return len(self.leaves)

    def by_leaf(self, count: int) -> list[LeafFrames]:
        """The frames of each of `count` leaves."""
        order = np.argsort(self.leaves, kind="stable")
        places, margin = np.argsort(order), max(map(len, self.windows))
        observed = np.empty((*self.mask.shape, self.static.shape[1]), np.float32)
        for start in range(0, len(self), _BLOCK):
            lead = min(start, margin)
            block = apply_windows(self.static[start - lead : start + _BLOCK + margin], self.windows)
            observed[places[start : start + _BLOCK]] = block[lead : lead + _BLOCK]
        edges = np.searchsorted(self.leaves[order], np.arange(count + 1))
        return [LeafFrames(observed[start:stop], self.mask[order[start:stop]]) for start, stop in pairwise(edges)]
