"""Statistics of a corpus, by token or pooled by Gaussian, and those under fixed state boundaries."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hts_py.compiling import kernel
from hts_py.hmm.band import Band, BandTable
from hts_py.hmm.streams import Layout
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.hmm.training.frame_statistics import frame_statistics
from hts_py.merging import map_and_merge
from hts_py.types import DURATION, Array, Features, MapFunction

# By stream name. Tied, each is (Gaussians, width). Untied, it is (states, tokens, width), with one state for durations.
Statistics = dict[str, Array]
# Untied statistics that need not be in memory: `np.asarray` gives one state's.
Untied = Mapping[str, Sequence[ArrayLike] | Array]


@dataclass(frozen=True)
class Stacked:
    """One state's untied statistics, in the parts that workers have put away. `np.asarray` joins them."""

    parts: list[ArrayLike]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.concatenate(self.parts, dtype=dtype)


NewTable = Callable[[Array], ArrayLike]  # puts rows away until their tree is grown


@kernel()
def _add_rows(totals: Array, gaussians: Array, rows: Array, column: int) -> None:
    """Add each row, from `column` on, to the total of its Gaussian."""
    for row in range(len(rows)):
        gaussian, first = np.uint64(gaussians[row]), np.uint64(column)  # unsigned, so that numba can use SIMD
        for i in range(totals.shape[1]):
            totals[gaussian, i] += rows[row, first + np.uint64(i)]


def no_statistics(layout: Layout, counts: Mapping[str, int]) -> Statistics:
    """Tied statistics that are all zero. `counts` says how many Gaussians each stream has."""
    return {name: np.zeros((counts[name], stream.width)) for name, stream in layout.by_name.items()}


def added(first: Statistics, second: Statistics) -> Statistics:
    return {name: first[name] + second[name] for name in first}


def add_states(tied: Statistics, layout: Layout, by_state: Array, duration_moments: Array, tying: Tying) -> None:
    """Add one utterance's statistics, in the form that `Layout.by_phone` takes, to those of their Gaussians."""
    column = 0
    for stream in layout.streams:
        _add_rows(tied[stream.name], tying[stream.name].astype(np.int64).ravel(), by_state, column)
        column += stream.width
    _add_rows(tied[DURATION], tying[DURATION].astype(np.int64).ravel(), layout.durations_by_phone(duration_moments), 0)


def join_tokens(utterances: Iterable[Mapping[str, Array]]) -> Statistics:
    """Untied statistics, in single precision, from each utterance's `Layout.by_phone`."""
    parts = [
        {name: part.swapaxes(0, 1).astype(np.float32) for name, part in by_stream.items()} for by_stream in utterances
    ]
    return _joined(parts)


def _joined(parts: Sequence[Statistics]) -> Statistics:
    return {name: np.concatenate([part[name] for part in parts], axis=1) for name in parts[0]}


def _by_state(layout: Layout, features: Features, boundaries: Array) -> tuple[Array, Array]:
    """Each state's statistics, and the moments of its duration."""
    durations, path = np.diff(boundaries), BandTable(Band(boundaries, boundaries), np.ones(boundaries[-1]))
    return path.times(frame_statistics(layout, features)), np.column_stack([durations, durations**2])


def _untied_chunk(layout: Layout, alignment: Alignment) -> Statistics:
    utterances = alignment.one_by_one({})
    return join_tokens(layout.by_phone(*_by_state(layout, features, ends)) for features, ends, _ in utterances)


def segment_statistics(layout: Layout, alignment: Alignment, map_function: MapFunction) -> Statistics:
    """Untied statistics, with every frame wholly in the state that the alignment gives it."""
    chunks = [alignment.part(chunk) for chunk in alignment.chunks()]
    return _joined(list(map_function(partial(_untied_chunk, layout), chunks)))


def _tied_chunk(layout: Layout, counts: Mapping[str, int], chunk: tuple[Alignment, Tying]) -> Statistics:
    (alignment, tying), tied = chunk, no_statistics(layout, counts)
    for features, boundaries, utterance_tying in alignment.one_by_one(tying):
        add_states(tied, layout, *_by_state(layout, features, boundaries), utterance_tying)
    return tied


def tied_segment_statistics(
    layout: Layout, alignment: Alignment, tying: Tying, map_function: MapFunction
) -> Statistics:
    """Like `segment_statistics`, but the workers sum by Gaussian, so that they send back far less."""
    counts = {name: int(gaussians.max()) + 1 for name, gaussians in tying.items()}
    return map_and_merge(map_function, partial(_tied_chunk, layout, counts), added, alignment.in_chunks(tying))
