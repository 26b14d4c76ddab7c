"""Steps A and B, which work on one utterance at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError

from hts_py.hmm.band import Band
from hts_py.hmm.gaussians import sum_by_group
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import apply_windows, window_mask
from hts_py.trajectory.lattice import Blocks, Lattice, Part
from hts_py.trajectory.likelihood import three_tap_windows
from hts_py.trajectory.optimiser import Prior
from hts_py.trajectory.search import delayed_viterbi
from hts_py.trajectory.waveform import Laplace, Spectra, laplace
from hts_py.types import DURATION, SPECTRUM, Array


@dataclass(frozen=True)
class Schedule:
    streams: Sequence[str]  # those whose parameters are trained
    delay: int
    band: int
    beam: float
    steps: int
    prior: Prior
    update: str = "all"  # or "window_scales"


@dataclass(frozen=True)
class Item:
    """One utterance, with its current state boundaries."""

    index: int
    leaves: dict[str, Array]  # for each state; for durations, for each phone
    boundaries: Array
    static: dict[str, Array]
    spread: Array | None = None  # of the spectrum, (frames, windows, size)

    def frame_leaves(self, name: str) -> Array:
        return np.repeat(self.leaves[name], np.diff(self.boundaries))


def leaf_sums(tied: TiedStream, items: Sequence[Item]) -> Array:
    """Each leaf's sums of the windows' outputs, and of their expected squares: (2, leaves, windows, size)."""
    stream, outputs, squares = tied.stream, [], []
    for item in items:
        static = item.static[stream.name]
        mask = window_mask(~np.isnan(static[:, 0]), stream.windows)
        observed = np.ascontiguousarray(apply_windows(static, stream.windows))
        observed[~mask] = 0
        outputs.append(observed)
        squares.append(observed**2)
        if stream.name == SPECTRUM and item.spread is not None:
            squares[-1] += item.spread * mask[:, :, None]
    leaves, count = np.concatenate([item.frame_leaves(stream.name) for item in items]), len(tied.gaussians)
    sums = [sum_by_group(np.concatenate(rows).reshape(len(leaves), -1), leaves, count) for rows in (outputs, squares)]
    return np.reshape(sums, (2, count, len(stream.windows), stream.size))


def spectral_posterior(tied: TiedStream, frame_leaves: Array, spectra: Spectra, start: Array) -> Laplace | None:
    """The posterior of the mel-cepstra given the waveform, or None if it cannot be found."""
    mean, precision = tied.by_window()
    mask = window_mask(np.ones(len(start), bool), tied.stream.windows)[:, :, None]
    prior = NormalEquations.build(mean[frame_leaves], precision[frame_leaves] * mask, tied.stream.windows)
    try:
        found = laplace(spectra, prior, start)
    except LinAlgError:
        return None
    return found if found.converged else None


def estimate_cepstra(
    tied: TiedStream, spectra: Callable[[int], Spectra], items: Sequence[Item]
) -> list[tuple[Array, Array, float] | None]:
    results: list[tuple[Array, Array, float] | None] = []
    for item in items:
        if found := spectral_posterior(tied, item.frame_leaves(SPECTRUM), spectra(item.index), item.static[SPECTRUM]):
            spread = found.spread(three_tap_windows(tied.stream.windows))
            results.append((found.mode.astype(np.float32), spread.astype(np.float32), found.log_evidence))
        else:
            results.append(None)
    return results


def build_lattice(streams: Sequence[TiedStream], trained: Sequence[str], duration: TiedStream, item: Item) -> Lattice:
    """Each stream counts by its weight, as in the HMMs' alignment. Those that are not `trained` stay plain HMMs."""
    parts, states = [], len(item.boundaries) - 1
    frame_terms, state_terms = [np.zeros((item.boundaries[-1], 0))], [np.zeros((states, 0))]
    for tied in streams:
        stream, static, leaves = tied.stream, item.static[tied.stream.name], item.leaves[tied.stream.name]
        if stream.name not in trained:
            frame_terms.append(stream.weight * stream.statistics(static))
            state_terms.append(tied.gaussians.take(leaves).natural_parameters(stream))
            continue
        present = ~np.isnan(static[:, 0])
        mask = window_mask(present, stream.windows)
        observed = apply_windows(np.where(present[:, None], static, 0), stream.windows)
        mean, precision = replace(tied, gaussians=tied.gaussians.take(leaves)).by_window()
        parts.append(Part(observed, mask, three_tap_windows(stream.windows), mean, precision, stream.weight))
        if stream.multi_space:
            weight = tied.gaussians.voiced_weight[leaves, 0]
            frame_terms.append(stream.weight * np.column_stack([present, ~present]))
            state_terms.append(np.log(np.column_stack([weight, 1 - weight])))
        if stream.name == SPECTRUM and item.spread is not None:
            frame_terms.append(stream.weight * (item.spread * mask[:, :, None]).reshape(len(mask), -1))
            state_terms.append(-precision.reshape(states, -1) / 2)
    durations = duration.gaussians.take(item.leaves[DURATION])
    terms = np.hstack(frame_terms), np.hstack(state_terms)
    return Lattice(Blocks.of(parts), *terms, durations.mean.ravel(), durations.variance.ravel())


def search_states(
    streams: Sequence[TiedStream], duration: TiedStream, schedule: Schedule, items: Sequence[Item]
) -> list[tuple[float, Array, bool]]:
    results = []
    for item in items:
        lattice = build_lattice(streams, schedule.streams, duration, item)
        old = delayed_viterbi(lattice, Band.around(item.boundaries, 0), delay=1, beam=0, most_paths=1)
        new = delayed_viterbi(
            lattice, Band.around(item.boundaries, schedule.band), delay=schedule.delay, beam=schedule.beam
        )
        # The search is approximate, so the path in hand may be the better one.
        results.append((*new, False) if new[0] >= old[0] - 1e-6 else (*old, True))
    return results
