"""A corpus with its state boundaries, and which Gaussian each state uses. A token is one phone of one utterance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hts_py.hmm.streams import Layout
from hts_py.types import DURATION, Array, Features

# Chunks depend on the corpus alone, so that sums do not depend on the number of jobs. Their number is a power of two,
# so that workers get equal shares. It is limited, because each chunk costs one table of statistics for every Gaussian.
_CHUNK_FRAMES, _FEWEST_CHUNKS, _MOST_CHUNKS = 45_000, 4, 512

# By stream name, the number of each token's Gaussians: (tokens, states), and (tokens, 1) for durations.
Tying = Mapping[str, Array]


@dataclass(frozen=True)
class Ragged(Sequence[Array]):
    """Arrays of frame numbers laid end to end, which travel between processes far faster than a list of them."""

    values: Array
    ends: Array

    @classmethod
    def of(cls, arrays: Sequence[Array]) -> "Ragged":
        if isinstance(arrays, Ragged):
            return arrays
        return cls(np.concatenate(arrays, dtype=np.int32), np.cumsum([len(array) for array in arrays]))

    @property
    def lasts(self) -> Array:
        """The last number of each array."""
        return self.values[self.ends - 1].astype(np.int64)

    def part(self, span: slice) -> "Ragged":
        """A run of one or more arrays."""
        start = self.ends[span.start - 1] if span.start else 0
        return Ragged(self.values[start : self.ends[span.stop - 1]], self.ends[span] - start)

    def followed_by(self, other: "Ragged") -> "Ragged":
        return Ragged(np.append(self.values, other.values), np.append(self.ends, other.ends + len(self.values)))

    @cached_property
    def _arrays(self) -> list[Array]:
        values, ends = self.values.astype(np.int64), self.ends.tolist()
        return [values[start:end] for start, end in pairwise([0, *ends])]

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, index: Any) -> Any:
        return self._arrays[index]

    def __iter__(self) -> Iterator[Array]:
        return iter(self._arrays)


@dataclass(frozen=True)
class Alignment:
    observations: Sequence[Features]
    utterances: Sequence[int]  # indices into `observations`
    boundaries: Sequence[Array]  # for each utterance: the frame at which each state starts, and then its length
    states: int  # a phone

    @cached_property
    def _ragged(self) -> Ragged:
        return Ragged.of(self.boundaries)

    @cached_property
    def _token_offsets(self) -> Array:
        return np.append(0, np.cumsum((np.diff(self._ragged.ends, prepend=0) - 1) // self.states))

    def tokens(self, chunk: slice) -> slice:
        """The tokens of a run of utterances."""
        return slice(self._token_offsets[chunk.start], self._token_offsets[chunk.stop])

    def chunks(self) -> list[slice]:
        """Runs of utterances that hold about equal numbers of frames."""
        ends = np.cumsum(self._ragged.lasts)
        frames = int(ends[-1])
        count = int(np.clip(2 ** np.ceil(np.log2(frames / _CHUNK_FRAMES)), _FEWEST_CHUNKS, _MOST_CHUNKS))
        chunk_of_last_frame = (ends - 1) * count // frames
        starts = np.flatnonzero(np.diff(chunk_of_last_frame)) + 1
        return [slice(start, stop) for start, stop in pairwise([0, *starts.tolist(), len(ends)])]

    def part(self, chunk: slice) -> "Alignment":
        return replace(self, utterances=self.utterances[chunk], boundaries=self._ragged.part(chunk))

    def _tying_of(self, chunk: slice, tying: Tying) -> Tying:
        return {name: gaussians[self.tokens(chunk)] for name, gaussians in tying.items()}

    def in_chunks(self, tying: Tying) -> list[tuple["Alignment", Tying]]:
        """Each chunk, with its own tokens' Gaussians in as few bytes as they fit."""
        tying = {name: numbers.astype(np.min_scalar_type(-1 - numbers.max())) for name, numbers in tying.items()}
        return [(self.part(chunk), self._tying_of(chunk, tying)) for chunk in self.chunks()]

    def one_by_one(self, tying: Tying) -> Iterator[tuple[Features, Array, Tying]]:
        """Each utterance's features, its boundaries and its own tokens' Gaussians."""
        for i, (utterance, boundaries) in enumerate(zip(self.utterances, self.boundaries, strict=True)):
            yield self.observations[utterance], boundaries, self._tying_of(slice(i, i + 1), tying)


def spread_states(phone_ends: Array, frames: int, states: int) -> Array:
    """State boundaries that divide each phone evenly, after moving phone ends until every state has a frame."""
    index = np.arange(len(phone_ends) + 1) * states
    slack = np.clip(np.round(np.concatenate([[0], phone_ends])) - index, 0, frames - index[-1])
    slack[-1] = frames - index[-1]
    # Pushing only forward or only back would bias the ends; take the middle of the two.
    slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) // 2
    edges = slack.astype(np.int64) + index
    starts = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(states) // states
    return np.append(starts.ravel(), frames)


def monophone_tying(phones: Array, layout: Layout) -> Tying:
    """Tokens share their Gaussians if they have the same phone number. `phones` is (tokens,)."""
    by_state = phones[:, None] * layout.states + np.arange(layout.states)
    return {stream.name: by_state for stream in layout.streams} | {DURATION: phones[:, None]}
