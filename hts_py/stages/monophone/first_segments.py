"""A first segmentation of every utterance: from its label times, or from a flat start that also finds its pauses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hts_py.corpus.utterances import Utterance
from hts_py.hmm.training.alignment import spread_states
from hts_py.hmm.training.endpoints import Speech, find_speech, padding
from hts_py.hmm.training.flat_start import CEPSTRA, PhoneString, flat_start
from hts_py.stages.context import Context
from hts_py.stages.monophone.guide import base_examples
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment
from hts_py.text.labels import TICKS_PER_SECOND, Labels, centre_phone
from hts_py.text.reader import Reader
from hts_py.text.styles import with_style
from hts_py.types import LOG_F0, SPECTRUM, Array, Features

_SILENCE = ""  # all silences share one model in the flat start
_LONG_SILENCE = 0.8  # seconds; a timed label's end silences are trained on whole, up to this length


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


def _speech(store: FeatureStore, coarse: FeatureStore, index: int) -> Speech:
    voiced = ~np.isnan(store[index][LOG_F0][:, 0])
    return find_speech(coarse[index][SPECTRUM][:, 0], voiced, store.analysis.grid.seconds)


@dataclass(frozen=True)
class _Segmenter:
    store: FeatureStore
    reader: Reader
    states: int
    shortest_pause: float  # frames

    def _segment(self, index: int, contexts: Sequence[str], ends: Array, longest_whole: float = 0.0) -> Segment:
        """A segment from each phone's end frame. A first or last silence over `longest_whole` seconds gets padding."""
        frames, seconds = self.store.frames(index), self.store.analysis.grid.seconds
        whole = Segment(index, contexts, spread_states(ends, frames, self.states))
        spoken = np.flatnonzero([centre_phone(context) not in self.reader.silent_phones for context in contexts])
        if not len(spoken):
            return whole
        start, end = whole.boundaries[[spoken[0] * self.states, (spoken[-1] + 1) * self.states]].tolist()
        is_long = np.array([start, frames - end]) * seconds > longest_whole
        if not is_long.any():
            return whole
        level = _coarse(self.store, index)[SPECTRUM][:, 0]
        lead, tail = np.where(is_long, padding(level, start, end, seconds), 0).tolist()
        if frames - lead - tail < len(contexts) * self.states:
            return whole
        inner = spread_states(ends - lead, frames - lead - tail, self.states)
        return replace(whole, padding=(lead, tail)).with_trimmed_boundaries(inner)

    def from_times(self, job: tuple[int, Labels]) -> Segment:
        index, labels = job
        ends = np.array(labels.ends) / TICKS_PER_SECOND / self.store.analysis.grid.seconds
        return self._segment(index, labels.contexts, ends, _LONG_SILENCE)

    def from_flat_start(self, job: tuple[Utterance, PhoneString, Array]) -> Segment:
        """Keep the pauses that are long enough, and label the words again around them."""
        utterance, script, lengths = job
        kept = ~script.optional | (lengths >= max(self.shortest_pause, 1))
        if np.count_nonzero(kept) * self.states > self.store.frames(script.utterance):
            kept = ~script.optional
        labels = utterance.labels
        if utterance.words:
            labels = self.reader.front_end.labels(utterance.words, kept[script.optional].tolist())
            labels = with_style(labels, utterance.style)
        return self._segment(script.utterance, labels.contexts, np.cumsum(lengths)[kept])


def first_segments(
    context: Context, utterances: Mapping[int, Utterance], prepared: Prepared, store: FeatureStore
) -> list[Segment]:
    settings, parallel, seconds = context.config.monophone, context.map, store.analysis.grid.seconds
    shortest_pause = settings.shortest_pause_ms / 1000 / seconds
    segmenter = _Segmenter(store, prepared.reader, context.config.model.states, shortest_pause)
    timed = [(index, utterance.labels) for index, utterance in utterances.items() if utterance.labels.ends]
    segments = {segment.utterance: segment for segment in map(segmenter.from_times, timed)}
    if len(segments) < len(utterances):
        every = range(len(store))
        coarse = FeatureStore.compute(context.temporary(), partial(_coarse, store), every, parallel, store.analysis)
        speeches = parallel.batched(partial(_speech, store, coarse), list(utterances), 64)
        numbers = {_SILENCE: 0}
        scripts = []
        for (index, utterance), speech in zip(utterances.items(), speeches, strict=True):
            names, optional = zip(*_units(utterance, prepared.reader), strict=True)
            phones = np.array([numbers.setdefault(name, len(numbers)) for name in names])
            scripts.append(PhoneString(index, phones, np.array(optional), phones == 0, speech))
        wanted = [script for script in scripts if script.utterance not in segments]
        lengths = flat_start(
            partial(_cepstra, coarse),
            [script for script in scripts if script.utterance < prepared.training],
            wanted,
            parallel,
            stride=max(round(0.01 / seconds), 1),
            passes=settings.flat_start_passes,
            pause_penalty=settings.pause_penalty,
            examples=base_examples(context, prepared.utterances[: prepared.training], numbers),
        )
        jobs = [(utterances[s.utterance], s, found) for s, found in zip(wanted, lengths, strict=True)]
        segments |= {segment.utterance: segment for segment in parallel.batched(segmenter.from_flat_start, jobs, 64)}
    return [segments[index] for index in utterances]
