"""What the search knows of one utterance, laid out for its kernels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.trajectory.lanes import in_whole_vectors
from hts_py.types import Array

LANES = 64  # dimensions in a block


@dataclass(frozen=True)
class Part:
    """One stream, as a trajectory model."""

    observed: Array  # (frames, windows, dimensions), and finite even where it is masked
    mask: Array  # (frames, windows); all false in an unvoiced frame
    taps: Array  # (windows, 3)
    mean: Array  # (states, windows, dimensions)
    precision: Array
    weight: float  # on its log-likelihood


@dataclass(frozen=True)
class Blocks:
    """The parts' dimensions in blocks of `LANES`, in single precision. No block mixes two parts."""

    observed: Array  # (frames, blocks, windows, LANES)
    mask: Array  # (frames, blocks, windows)
    taps: Array  # (blocks, windows, 3)
    mean: Array  # (states, blocks, windows, LANES)
    precision: Array
    weights: Array  # (blocks,)
    widths: Array  # (blocks,): the lanes in use
    constant: float  # the part of the log-likelihood that is the same for every path

    @classmethod
    def of(cls, parts: Sequence[Part]) -> "Blocks":
        spans = [(part, start) for part in parts for start in range(0, part.mean.shape[2], LANES)]
        frames, states, windows = len(parts[0].mask), len(parts[0].mean), max(len(part.taps) for part in parts)
        observed, mean, precision = (
            np.zeros((n, len(spans), windows, LANES), np.float32) for n in (frames, states, states)
        )
        mask, taps = np.zeros(observed.shape[:3], np.float32), np.zeros((len(spans), windows, 3), np.float32)
        precision[:, :, 0] = 1  # so that a spare lane scores nothing
        widths, constant = [], 0.0
        for block, (part, start) in enumerate(spans):
            span, used = slice(start, start + LANES), len(part.taps)
            # Each dimension is measured in a unit that makes its pivots about 1, so that their product stays in range.
            log_pivot = np.log((part.taps**2).sum(axis=1) @ part.precision[:, :, span]).mean(axis=0)
            scale, width = np.exp(log_pivot / 2), len(log_pivot)
            observed[:, block, :used, :width] = part.observed[:, :, span] * scale
            mean[:, block, :used, :width] = part.mean[:, :, span] * scale
            precision[:, block, :used, :width] = part.precision[:, :, span] / scale**2
            mask[:, block, :used], taps[block, :used] = part.mask, part.taps
            widths.append(in_whole_vectors(width))
            constant += part.weight * part.mask[:, 0].sum() * np.sum(log_pivot - np.log(2 * np.pi)) / 2
        weights = np.array([part.weight for part, _ in spans], np.float64)
        return cls(observed, mask, taps, mean, precision, weights, np.array(widths, np.int64), constant)


@dataclass(frozen=True)
class Lattice:
    blocks: Blocks
    # A further score, linear in the frame: streams that stay plain HMMs, voicing weights, the trace term of eq. 37.
    frame_terms: Array  # (frames, terms)
    state_terms: Array  # (states, terms)
    duration_mean: Array  # (states,)
    duration_variance: Array
