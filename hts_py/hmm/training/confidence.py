"""How well an utterance's audio fits the phones that it is said to hold.

Each utterance is judged by monophones that were estimated from all the others. Models that had seen it would have
learned a wrong transcript by heart, and would make every test utterance look bad beside the training ones.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hts_py.hmm.gaussians import Gaussians, sum_by_group
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.frame_statistics import frame_statistics
from hts_py.hmm.windows import STANDARD_WINDOWS
from hts_py.merging import map_and_merge
from hts_py.sequences import chunks
from hts_py.types import Array, MapFunction

_CEPSTRA = 13
_CHUNK = 32  # utterances
_PRIOR_FRAMES = 50  # the weight of the variance that all states share
_LEAST_FRAMES = 20  # of a phone in the other utterances, for it to be judged
_SUSPICIOUS = 5.0  # robust standard deviations
_LEAST_SPREAD = 0.15  # of the median; a few utterances may agree closely by chance
_ENOUGH = 10  # utterances, to know what is usual

# An utterance, and for each frame its phone's number times the states a phone, plus its state; or -1 in silence.
Job = tuple[int, Array]


@dataclass(frozen=True)
class _Judge:
    cepstra: Callable[[int], Array]
    phones: int
    states: int

    def _frames(self, job: Job) -> tuple[Stream, Array, Array]:
        """The stream, and the statistics (frames, width) and states (frames,) of the frames that are speech."""
        utterance, states = job
        cepstra, speech = np.array(self.cepstra(utterance)[:, :_CEPSTRA], np.float64), states >= 0
        if speech.any():
            cepstra[:, 0] -= np.percentile(cepstra[speech, 0], 95)  # takes differ in level
        stream = Stream("coarse", cepstra.shape[1], STANDARD_WINDOWS)
        return stream, frame_statistics(Layout((stream,), self.states), {stream.name: cepstra})[speech], states[speech]

    def totals(self, jobs: Sequence[Job]) -> Array:
        """The summed statistics of each state of each phone, as (phones * states, width)."""
        _, statistics, states = zip(*map(self._frames, jobs), strict=True)
        return sum_by_group(np.vstack(statistics), np.concatenate(states), self.phones * self.states)

    def _misfit(self, totals: Array, job: Job) -> float:
        stream, statistics, states = self._frames(job)
        occupancy, _, sums, squares = stream.split(totals - sum_by_group(statistics, states, len(totals)))
        known = occupancy.reshape(self.phones, self.states).sum(axis=1) >= _LEAST_FRAMES
        phones = states // self.states
        judged = known[phones]
        if not judged.any():
            return np.nan
        mean = sums / np.maximum(occupancy, 1)
        scatter = np.maximum(squares - sums * mean, 0)
        shared = scatter.sum(axis=0) / occupancy.sum() + 1e-10
        variance = (scatter + _PRIOR_FRAMES * shared) / (occupancy + _PRIOR_FRAMES)
        natural_parameters = Gaussians(mean, variance, mean[:, :0]).natural_parameters(stream)
        scores = natural_parameters.astype(np.float32) @ statistics[judged].astype(np.float32).T  # ample for a warning
        by_phone = scores.reshape(self.phones, self.states, -1).max(axis=1)  # (phones, frames)
        return float(np.mean(by_phone[known].max(axis=0) - by_phone[phones[judged], np.arange(by_phone.shape[1])]))

    def misfits(self, totals: Array, jobs: Sequence[Job]) -> list[float]:
        return [self._misfit(totals, job) for job in jobs]


def misfits(
    cepstra: Callable[[int], Array], jobs: Sequence[Job], phones: int, states: int, map_function: MapFunction
) -> Array:
    """For each job, how much better the best of all phones fits than the aligned one, in nats a frame.

    `cepstra` returns an utterance's mel-cepstra. The result is NaN where the others say nothing of its phones.
    """
    judge, parts = _Judge(cepstra, phones, states), chunks(jobs, _CHUNK)
    totals = map_and_merge(map_function, judge.totals, operator.add, parts)
    return np.concatenate(list(map_function(partial(judge.misfits, totals), parts)))


def outliers(misfits: Array) -> list[tuple[int, float]]:
    """The suspicious utterances, worst first, each with its distance from the median in robust deviations."""
    known = misfits[~np.isnan(misfits)]
    if len(known) < _ENOUGH:
        return []
    centre = np.median(known)
    spread = max(1.4826 * np.median(np.abs(known - centre)), _LEAST_SPREAD * centre, 1e-9)
    deviations = (misfits - centre) / spread
    return [(int(i), float(deviations[i])) for i in np.argsort(-deviations) if deviations[i] > _SUSPICIOUS]
