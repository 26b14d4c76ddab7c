"""A first segmentation of every utterance: from its label times, or from a flat start that also finds its pauses."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.hmm.training.alignment import spread_states
from hts_py.hmm.training.flat_start import CEPSTRA, Script, flat_start
from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment
from hts_py.text.labels import TICKS_PER_SECOND
from hts_py.text.reader import Reader
from hts_py.text.words import WordFrontEnd
from hts_py.types import SPECTRUM, Array, Features

_SILENCE = ""  # all silences share one model in the flat start


def _units(utterance: Utterance, reader: Reader) -> list[tuple[str, bool]]:
    """Each phone, and whether it is a pause that the speaker may not have made."""
    if not utterance.words:
        return [(_SILENCE if phone in reader.silent_phones else phone, False) for phone in utterance.labels.phones]
    units = [(_SILENCE, False)]
    for word in utterance.words:
        units += [*((phone, False) for phone in word.phones), (_SILENCE, True)]
    return [*units[:-1], (_SILENCE, False)]


def _coarse(store: FeatureStore, index: int) -> Features:
    return {SPECTRUM: store.analysis.mel_cepstra(store[index][SPECTRUM])[:, :CEPSTRA]}


def _cepstra(store: FeatureStore, index: int) -> Array:
    return store[index][SPECTRUM]


def _settle(reader: Reader, states: int, shortest: float, job: tuple[Utterance, Script, Array, int]) -> Segment:
    """Keep the pauses that are long enough, and label the words again around them."""
    utterance, script, lengths, frames = job
    kept = ~script.optional | (lengths >= max(shortest, 1))
    if np.count_nonzero(kept) * states > frames:
        kept = ~script.optional
    labels = utterance.labels
    if utterance.words:
        assert isinstance(reader.front_end, WordFrontEnd)
        labels = reader.front_end.labels(utterance.words, kept[script.optional].tolist())
    return Segment(script.utterance, labels.contexts, spread_states(np.cumsum(lengths)[kept], frames, states))


def first_segments(
    context: Context, utterances: Mapping[int, Utterance], prepared: Prepared, store: FeatureStore
) -> list[Segment]:
    settings, states, parallel = context.config.monophone, context.config.model.states, context.map
    seconds = store.analysis.grid.seconds
    segments = {
        i: Segment(
            i,
            u.labels.contexts,
            spread_states(np.array(u.labels.ends) / TICKS_PER_SECOND / seconds, store.frames(i), states),
        )
        for i, u in utterances.items()
        if u.labels.ends
    }
    if len(segments) < len(utterances):
        numbers = {_SILENCE: 0}
        scripts = []
        for index, utterance in utterances.items():
            names, optional = zip(*_units(utterance, prepared.reader), strict=True)
            phones = np.array([numbers.setdefault(name, len(numbers)) for name in names])
            scripts.append(Script(index, phones, np.array(optional), phones == 0))
        wanted = [script for script in scripts if script.utterance not in segments]
        coarse = parallel.batched(partial(_coarse, store), range(len(store)), 64)
        lengths = flat_start(
            partial(_cepstra, FeatureStore.write(context.temporary(), coarse, store.analysis)),
            [script for script in scripts if script.utterance < prepared.training],
            wanted,
            parallel,
            stride=max(round(0.01 / seconds), 1),
            passes=settings.flat_start_passes,
            pause_penalty=settings.pause_penalty,
        )
        jobs = [
            (utterances[s.utterance], s, found, store.frames(s.utterance))
            for s, found in zip(wanted, lengths, strict=True)
        ]
        settle = partial(_settle, prepared.reader, states, settings.shortest_pause_ms / 1000 / seconds)
        segments |= {segment.utterance: segment for segment in parallel.batched(settle, jobs, 64)}
    return [segments[index] for index in utterances]
