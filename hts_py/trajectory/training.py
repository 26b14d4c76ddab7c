"""The steps of embedded training: A estimates the mel-cepstra, B the state sequences, C the model's parameters.

Plain trajectory training is B and C with the features taken as certain.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from hts_py.hmm.gaussians import Estimator, sum_by_group
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.alignment import Alignment
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import window_mask
from hts_py.sequences import chunks
from hts_py.trajectory.likelihood import States, TrajectoryStatistics, three_tap_windows
from hts_py.trajectory.optimiser import Fit, fit, fit_window_scales
from hts_py.trajectory.utterances import Item, Schedule, estimate_cepstra, leaf_sums, search_states
from hts_py.trajectory.waveform import Spectra
from hts_py.types import DURATION, SPECTRUM, Array, MapFunction

log = logging.getLogger(__name__)

_CHUNK = 12  # utterances


def _fit(schedule: Schedule, job: tuple[TrajectoryStatistics, tuple[Array, Array], tuple[Array, Array], Array]) -> Fit:
    tracks, start, origin, floor = job
    return fit(tracks, start, origin, schedule.prior, schedule.steps, floor)


class TrajectoryTrainer:
    """`model` and `boundaries` are its whole state, so training can stop and resume between iterations."""

    def __init__(
        self,
        origin: AcousticModel,
        estimators: Mapping[str, Estimator],  # the HMMs', whose variance floors hold here too
        answers: Array,
        alignment: Alignment,
        schedule: Schedule,
        map_function: MapFunction,
        spectra: Callable[[int], Spectra] | None = None,
    ) -> None:
        self.origin = self.model = origin
        self.estimators = estimators
        self.alignment, self.schedule, self.map, self.spectra = alignment, schedule, map_function, spectra
        self.boundaries = list(alignment.boundaries)
        tables = {tied.stream.name: tied.forest.leaves(answers) for tied in (*origin.streams.values(), origin.duration)}
        tokens = [alignment.tokens(slice(i, i + 1)) for i in range(len(self.boundaries))]
        self._leaves = [{name: table[span].ravel() for name, table in tables.items()} for span in tokens]

    def _over(self, job: Callable[[Sequence[Item]], list], items: list[Item]) -> list:
        return [result for results in self.map(job, chunks(items, _CHUNK)) for result in results]

    def _step_a(self, items: list[Item]) -> list[Item]:
        assert self.spectra
        results = self._over(
            partial(estimate_cepstra, self.model.streams[SPECTRUM], self.spectra),
            [replace(i, spread=None) for i in items],
        )
        done = [result for result in results if result]
        if len(done) < len(items):
            log.warning(
                "the posterior did not converge for %d utterances; their last features stand", len(items) - len(done)
            )
        log.info(
            "A: waveform log-likelihood %.3f a frame", sum(r[2] for r in done) / max(sum(len(r[0]) for r in done), 1)
        )
        return [
            replace(item, static=item.static | {SPECTRUM: result[0]}, spread=result[1]) if result else item
            for item, result in zip(items, results, strict=True)
        ]

    def _step_b(self, items: list[Item]) -> list[Item]:
        streams = [tied for tied in self.model.streams.values() if tied.stream.weight]
        scores, found, kept = zip(
            *self._over(partial(search_states, streams, self.model.duration, self.schedule), items), strict=True
        )
        moved = np.mean(np.concatenate([item.boundaries != new for item, new in zip(items, found, strict=True)]))
        log.info(
            "B: log-likelihood %.3f a frame; %.1f%% of boundaries moved; %d utterances kept their better path",
            *(sum(scores) / sum(b[-1] for b in found), 100 * moved, sum(kept)),
        )
        return [replace(item, boundaries=new) for item, new in zip(items, found, strict=True)]

    def _tracks(self, name: str, items: list[Item]) -> TrajectoryStatistics | None:
        """The whole corpus without its unvoiced frames, or None if that leaves nothing."""
        tied = self.model.streams[name]
        windows = tied.stream.windows
        mask = np.vstack([window_mask(~np.isnan(item.static[name][:, 0]), windows) for item in items])
        if not (present := mask[:, 0]).any():
            return None
        leaves = np.concatenate([item.frame_leaves(name) for item in items])
        sums, squares = reduce(np.add, (leaf_sums(tied, chunk) for chunk in chunks(items, _CHUNK)))
        return TrajectoryStatistics(
            States.of(leaves[present], mask[present], three_tap_windows(windows)), sums, squares
        )

    def _fit_dimensions(self, name: str, tracks: TrajectoryStatistics) -> list[Fit]:
        (mean, precision), origin = self.model.streams[name].by_window(), self.origin.streams[name].by_window()
        floor = self.estimators[name].floor.reshape(mean.shape[1:])
        jobs = [
            (group, (mean[..., s], precision[..., s]), (origin[0][..., s], origin[1][..., s]), floor[:, s])
            for s, group in tracks.groups()
        ]
        if self.schedule.update == "all":
            return list(self.map(partial(_fit, self.schedule), jobs))
        scales = fit_window_scales(tracks, mean, precision, self.schedule.steps)
        log.info(
            "%s: precisions are %s times the HMM's", name, (scales * np.median(precision / origin[1], (0, 2))).round(2)
        )
        fits = []
        for group, start, _, least in jobs:
            scaled = start[0], np.minimum(start[1] * scales[:, None], 1 / least)
            fits.append(Fit(*scaled, group.evaluate(*start)[0], group.evaluate(*scaled)[0], backed_off=False))
        return fits

    def _train_stream(self, name: str, items: list[Item]) -> tuple[TiedStream, float]:
        """Step C for one stream. Also returns its log-likelihood for each frame of the corpus."""
        tied, tracks = self.model.streams[name], self._tracks(name, items)
        if tracks is None:
            return tied, 0.0
        fits, present = self._fit_dimensions(name, tracks), tracks.states.frames
        if failed := sum(found.mean.shape[2] for found in fits if found.backed_off):
            log.warning("%s: the update failed in %d dimensions, which keep their parameters", name, failed)
        before, after = sum(found.before for found in fits), sum(found.after for found in fits)
        log.info("C: %s log-likelihood from %.3f to %.3f a frame", name, before / present, after / present)
        mean = np.concatenate([found.mean for found in fits], axis=2).reshape(len(tied.gaussians), -1)
        precision = np.concatenate([found.precision for found in fits], axis=2).reshape(mean.shape)
        gaussians = replace(tied.gaussians, mean=mean, variance=1 / precision)
        return replace(tied, gaussians=gaussians), after / sum(int(item.boundaries[-1]) for item in items)

    def _train_durations(self, items: list[Item]) -> TiedStream:
        tied = self.model.duration
        rows = tied.stream.statistics(
            np.concatenate([np.diff(item.boundaries) for item in items]).reshape(-1, tied.stream.size)
        )
        statistics = sum_by_group(rows, np.concatenate([item.leaves[DURATION] for item in items]), len(tied.gaussians))
        return replace(tied, gaussians=self.estimators[DURATION].estimate(statistics))

    def iterate(self, steps: str) -> float:
        """Run steps such as "ABC" in order. Returns the log-likelihood per frame after the last C, or 0 with none."""
        observations, total = self.alignment.observations, 0.0
        items = [
            Item(index, leaves, boundaries, dict(observations[index]))
            for index, leaves, boundaries in zip(self.alignment.utterances, self._leaves, self.boundaries, strict=True)
        ]
        for step in steps:
            if step != "C":
                items = self._step_a(items) if step == "A" else self._step_b(items)
                continue
            trained = {name: self._train_stream(name, items) for name in self.schedule.streams}
            duration = self._train_durations(items) if "B" in steps else self.model.duration
            streams = self.model.streams | {name: tied for name, (tied, _) in trained.items()}
            self.model = replace(self.model, streams=streams, duration=duration)
            total = sum(score for _, score in trained.values())
        self.boundaries = [item.boundaries for item in items]
        return total
