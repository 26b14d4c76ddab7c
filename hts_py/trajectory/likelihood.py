"""The trajectory likelihood (eq. 10) of one static dimension, and its gradient.

Windows reach one frame each way, so R has two off-diagonals. Dynamics at the edge of an utterance or of a voiced run
are masked, exactly as in generation, so a whole corpus can be one sequence.
"""

from dataclasses import dataclass

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.windows import Windows, window_matrix
from hts_py.types import Array


def three_tap_windows(windows: Windows) -> Array:
    """(windows, 3)."""
    matrix = window_matrix(windows)
    return np.pad(matrix, ((0, 0), ((3 - matrix.shape[1]) // 2,) * 2))


@kernel(fastmath={"contract", "reassoc", "arcp"}, error_model="numpy")
def _evaluate(
    static: Array, spread: Array, leaves: Array, mask: Array, taps: Array, mean: Array, precision: Array
) -> tuple[float, Array, Array]:
    frames, windows = mask.shape
    mean_gradient, precision_gradient = np.zeros_like(mean), np.zeros_like(mean)
    errors = np.empty((frames, windows))
    factor = np.empty((frames + 1, 4))  # for frame t - 1: 1 / pivot, two multipliers, the forward solution
    total, product = 0.0, 1.0
    # R and W' P (mean - o) as far as they are known on frames t - 1 and t, with earlier frames eliminated.
    s00, s01, s11, b0, b1 = 1.0, 0.0, 0.0, 0.0, 0.0
    for t in range(frames + 1):
        s02 = s12 = s22 = b2 = 0.0
        if t < frames:
            leaf = leaves[t]
            before, now, after = static[max(t - 1, 0)], static[t], static[min(t + 1, frames - 1)]
            for w in range(windows):
                x, y, z = taps[w, 0], taps[w, 1], taps[w, 2]
                weight = precision[leaf, w] * mask[t, w]
                errors[t, w] = mean[leaf, w] - (x * before + y * now + z * after)
                pull = weight * errors[t, w]
                s00, s01, s02 = s00 + weight * x * x, s01 + weight * x * y, s02 + weight * x * z
                s11, s12, s22 = s11 + weight * y * y, s12 + weight * y * z, s22 + weight * z * z
                b0, b1, b2 = b0 + pull * x, b1 + pull * y, b2 + pull * z
        inverse = 1 / s00
        near, far = s01 * inverse, s02 * inverse
        factor[t, 0], factor[t, 1], factor[t, 2], factor[t, 3] = inverse, near, far, b0 * inverse
        total -= b0 * b0 * inverse
        product *= s00
        if t % 8 == 7 or t == frames:  # one logarithm for several pivots
            total, product = total + np.log(product), 1.0
        s00, s01, s11, b0, b1 = s11 - near * s01, s12 - near * s02, s22 - far * s02, b1 - near * b0, b2 - far * b0
    # Back again: d is the mean trajectory less the observed one, and p the band of the inverse of R.
    d1 = d2 = p11 = p12 = p22 = 0.0
    for t in range(frames, -1, -1):
        near, far = factor[t, 1], factor[t, 2]
        d0 = factor[t, 3] - near * d1 - far * d2
        p01, p02 = -near * p11 - far * p12, -near * p12 - far * p22
        p00 = factor[t, 0] - near * p01 - far * p02
        if t < frames:
            leaf = leaves[t]
            for w in range(windows):
                x, y, z = taps[w, 0], taps[w, 1], taps[w, 2]
                gap = x * d0 + y * d1 + z * d2
                variance = x * x * p00 + y * y * p11 + z * z * p22 + 2 * (x * y * p01 + x * z * p02 + y * z * p12)
                uncertainty = spread[t, w] if len(spread) else 0.0
                weight = precision[leaf, w] * mask[t, w]
                total -= weight * uncertainty
                mean_gradient[leaf, w] -= weight * gap
                precision_gradient[leaf, w] += (
                    mask[t, w] * (variance - uncertainty + gap * (gap - 2 * errors[t, w])) / 2
                )
        d1, d2, p11, p12, p22 = d0, d1, p00, p01, p11
    return (total - frames * np.log(2 * np.pi)) / 2, mean_gradient, precision_gradient


@dataclass(frozen=True)
class Track:
    """One dimension of a corpus under a fixed state sequence."""

    static: Array  # (frames,)
    leaves: Array  # (frames,)
    mask: Array  # (frames, windows) of booleans
    taps: Array  # (windows, 3)
    spread: Array | None = None  # (frames, windows): diag(W inv(A) W'), when the features are uncertain

    def evaluate(self, mean: Array, precision: Array) -> tuple[float, Array, Array]:
        """The expected log-likelihood (eq. 37), and its gradients for means and precisions (leaves, windows).

        The gradient for precisions is eq. 52 without its repeated term.
        """
        spread = np.zeros((0, 0), np.float32) if self.spread is None else self.spread
        static, spread = np.ascontiguousarray(self.static, np.float64), np.ascontiguousarray(spread, np.float32)
        mean, precision = np.ascontiguousarray(mean, np.float64), np.ascontiguousarray(precision, np.float64)
        return _evaluate(static, spread, self.leaves, self.mask, self.taps, mean, precision)
