"""Repositories of natural low- and high-order pairs, and the search through them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.dsp import mel_lsf
from hts_py.dsp.warping import log_energy
from hts_py.mapping.codebook import distance, lbg, nearest
from hts_py.types import Array

ANY_PHONE = ""  # the repository for phones that have none of their own
_STEP = np.pi / 65535  # frequencies are stored in 16 bits, to keep the voice small
_PAIRS_A_CENTROID = 16


@dataclass(frozen=True)
class Repository:
    centroids: Array  # (cells, low order)
    starts: Array  # (cells + 1,): the pairs of each cell are consecutive
    low: Array  # (pairs, low order), in units of `_STEP`
    high: Array

    @classmethod
    def build(cls, low: Array, high: Array, centroids: int) -> "Repository":
        found, cells = lbg(low.astype(np.float64), max(min(centroids, len(low) // _PAIRS_A_CENTROID), 1))
        order = np.argsort(cells, kind="stable")
        low, high = (np.round(values[order] / _STEP).astype(np.uint16) for values in (low, high))
        return cls(found, np.concatenate([[0], np.cumsum(np.bincount(cells))]), low, high)


def prediction_weights(tracks: Iterable[Array], history: int) -> Array:
    """The weights of eq. 2, most recent frame first: the Wiener-Hopf solution for tracks (frames, order)."""
    products = np.zeros((history + 1, history + 1))
    for track in tracks:
        if len(track) > history:
            lagged = np.array([track[history - lag : len(track) - lag].ravel() for lag in range(history + 1)], float)
            products += lagged @ lagged.T
    return np.linalg.lstsq(products[1:, 1:], products[1:, 0], rcond=None)[0]


def smooth(track: Array, width: int) -> Array:
    """A triangular moving average. Its weights are positive, so ordered frequencies stay ordered and apart."""
    window = np.bartlett(width + 2)[1:-1]
    padded = np.pad(track, ((width // 2, width // 2), (0, 0)), mode="edge")
    return np.lib.stride_tricks.sliding_window_view(padded, width, axis=0) @ (window / window.sum())


@dataclass(frozen=True)
class LsfMapping:
    repositories: dict[str, Repository]
    weights: Array  # empty to leave out the dynamic term
    smoothing: int  # frames; 1 is none

    @property
    def order(self) -> int:
        return int(self.repositories[ANY_PHONE].high.shape[1])

    def select(self, low: Array, phones: Sequence[str], lengths: Array) -> Array:
        """Eq. 1 for each frame of low-order frequencies. Each phone lasts its number of `lengths` frames."""
        chosen, history = np.empty((len(low), self.order)), len(self.weights)
        for phone, end, length in zip(phones, np.cumsum(lengths), lengths, strict=True):
            repository = self.repositories.get(phone, self.repositories[ANY_PHONE])
            for t, cell in enumerate(nearest(low[end - length : end], repository.centroids), end - length):
                pairs = slice(repository.starts[cell], repository.starts[cell + 1])
                cost, candidates = distance(low[t], repository.low[pairs] * _STEP), repository.high[pairs] * _STEP
                if t >= history > 0:
                    cost += distance(self.weights[::-1] @ chosen[t - history : t], candidates)
                chosen[t] = candidates[np.argmin(cost)]
        return chosen

    def __call__(self, lsf: Array, phones: Sequence[str], lengths: Array, alpha: float, least_gap: float) -> Array:
        """High-order frames, gain first, that keep the energy of the generated low-order ones."""
        high = np.pad(smooth(self.select(lsf[:, 1:], phones, lengths), self.smoothing), ((0, 0), (1, 0)))
        low = mel_lsf.stabilise(lsf, least_gap)
        wanted, given = (log_energy(mel_lsf.log_amplitude(frames, alpha, 513)) for frames in (low, high))
        high[:, 0] = (wanted - given) / 2
        return high
