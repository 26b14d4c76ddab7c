"""Statistics of a corpus under fixed state boundaries, and their pooling by Gaussian."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from hts_py.hmm.gaussians import sum_by_group
from hts_py.hmm.streams import Layout
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.types import Array, MapFunction

# By stream name. Tied, each is (Gaussians, width). Untied, it is (tokens, states, width), with one state for durations.
Statistics = dict[str, Array]


def tie(untied: Statistics, tying: Tying, counts: Mapping[str, int]) -> Statistics:
    """Pool the tokens' statistics by Gaussian. `counts` says how many Gaussians each stream has."""
    tied = {name: np.zeros((counts[name], part.shape[2])) for name, part in untied.items()}
    for name, part in untied.items():
        for state in range(part.shape[1]):
            tied[name] += sum_by_group(part[:, state], tying[name][:, state], counts[name])
    return tied


def _untied_chunk(layout: Layout, alignment: Alignment) -> Statistics:
    by_state = [
        np.add.reduceat(layout.statistics(alignment.observations[utterance]), boundaries[:-1])
        for utterance, boundaries in zip(alignment.utterances, alignment.boundaries, strict=True)
    ]
    durations = np.concatenate([np.diff(boundaries) for boundaries in alignment.boundaries])
    parts = layout.by_phone(np.vstack(by_state), np.column_stack([durations, durations**2]))
    return {name: part.astype(np.float32) for name, part in parts.items()}


def segment_statistics(layout: Layout, alignment: Alignment, map_function: MapFunction) -> Statistics:
    """Untied statistics, with every frame wholly in the state that the alignment gives it."""
    chunks = list(map_function(partial(_untied_chunk, layout), [alignment.part(chunk) for chunk in alignment.chunks()]))
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in layout.by_name}


def _tied_chunk(layout: Layout, counts: Mapping[str, int], chunk: tuple[Alignment, Tying]) -> Statistics:
    alignment, tying = chunk
    return tie(_untied_chunk(layout, alignment), tying, counts)


def tied_segment_statistics(
    layout: Layout, alignment: Alignment, tying: Tying, map_function: MapFunction
) -> Statistics:
    """The same, pooled by Gaussian in the workers, which spares sending every token's back."""
    counts = {name: int(gaussians.max()) + 1 for name, gaussians in tying.items()}
    chunks = list(map_function(partial(_tied_chunk, layout, counts), alignment.in_chunks(tying)))
    return {name: np.sum([chunk[name] for chunk in chunks], axis=0) for name in layout.by_name}
