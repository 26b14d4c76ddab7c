"""Steps A and B, which work on one utterance at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError

from hts_py.hmm.band import Band
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import apply_windows, window_mask
from hts_py.trajectory.likelihood import three_tap_windows
from hts_py.trajectory.optimiser import Prior
from hts_py.trajectory.search import Lattice, delayed_viterbi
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
    """One utterance as it stands."""

    index: int
    leaves: dict[str, Array]  # for each state; for durations, for each phone
    boundaries: Array
    static: dict[str, Array]
    spread: Array | None = None  # of the spectrum, (frames, windows, size)

    def frame_leaves(self, name: str) -> Array:
        return np.repeat(self.leaves[name], np.diff(self.boundaries))


def spectral_posterior(tied: TiedStream, frame_leaves: Array, spectra: Spectra, start: Array) -> Laplace | None:
    """None if it cannot be found."""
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
    windows = max(len(tied.stream.windows) for tied in streams if tied.stream.name in trained)
    weights, states = [], len(item.boundaries) - 1
    parts: list[list[Array]] = []
    frame_terms, state_terms = [np.zeros((item.boundaries[-1], 1))], [np.zeros((states, 1))]
    for tied in streams:
        stream, static, leaves = tied.stream, item.static[tied.stream.name], item.leaves[tied.stream.name]
        if stream.name not in trained:
            frame_terms.append(stream.weight * stream.statistics(static))
            state_terms.append(tied.gaussians.take(leaves).natural_parameters(stream))
            continue
        weights += [stream.weight] * stream.size
        present = ~np.isnan(static[:, 0])
        mask = np.repeat(window_mask(present, stream.windows)[:, :, None], stream.size, axis=2)
        mean, precision = replace(tied, gaussians=tied.gaussians.take(leaves)).by_window()
        taps = np.repeat(three_tap_windows(stream.windows).T[:, :, None], stream.size, axis=2)
        arrays = [apply_windows(np.nan_to_num(static), stream.windows), mask, taps, mean, precision]
        parts.append([np.pad(array, ((0, 0), (0, windows - len(stream.windows)), (0, 0))) for array in arrays])
        if stream.multi_space:
            weight = tied.gaussians.voiced_weight[leaves, 0]
            frame_terms.append(stream.weight * np.column_stack([present, ~present]))
            state_terms.append(np.log(np.column_stack([weight, 1 - weight])))
        if stream.name == SPECTRUM and item.spread is not None:
            frame_terms.append(stream.weight * (item.spread * mask).reshape(len(mask), -1))
            state_terms.append(-precision.reshape(states, -1) / 2)
    observed, mask, taps, mean, precision = (np.concatenate(arrays, axis=2) for arrays in zip(*parts, strict=True))
    durations = duration.gaussians.take(item.leaves[DURATION])
    return Lattice(
        observed,
        mask,
        taps.transpose(1, 0, 2),
        mean,
        precision,
        np.hstack(frame_terms),
        np.hstack(state_terms),
        durations.mean.ravel(),
        durations.variance.ravel(),
        np.array(weights),
    )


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
