"""Maximum-likelihood mel-cepstral analysis (Fukada et al., 1992), by Newton's method on many frames at once."""

from functools import cache

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.warping import cepstral_projection, circle_weights, warped_cosines
from hts_py.types import Array

# A tenth of 16-bit quantisation noise: it only matters in digital silence.
PERIODOGRAM_FLOOR = 0.01
_LANES = 64
_MAX_STEPS = 40
_TOLERANCE = 5e-3  # convergence is quadratic, so a step this small leaves a distortion under 0.001 dB on average


@kernel(fastmath={"contract"}, error_model="numpy")
def _solve_toeplitz_plus_hankel(moments: Array, target: Array) -> Array:
    """Solve (T + H) x = target for every column. Frames lie along the last axis, in SIMD lanes.

    Entry (i, j) is moments[i - j] + moments[i + j], an inner product of cos(i w) and cos(j w). Those are Chebyshev
    polynomials, so Gaussian elimination makes orthogonal polynomials of them, which obey a three-term recurrence
    (the modified Chebyshev algorithm). Each eliminated row thus follows from the two before it, in linear time.
    """
    size, frames = target.shape
    solution = np.empty_like(target)
    rows = np.empty((size, len(moments), _LANES), target.dtype)  # row k is 0 before column k, and is not stored there
    x, inverse = np.empty((size, _LANES), target.dtype), np.empty((size, _LANES), target.dtype)
    a, b = np.empty(_LANES, target.dtype), np.empty(_LANES, target.dtype)
    for start in range(0, frames, _LANES):
        for j in range(len(moments)):
            lanes = moments[j, start:]
            for lane in range(_LANES):
                rows[0, j, lane] = lanes[lane] + lanes[lane]
        for j in range(size):
            lanes = target[j, start:]
            for lane in range(_LANES):
                x[j, lane] = lanes[lane]
        for k in range(size):
            for lane in range(_LANES):
                inverse[k, lane] = 1 / rows[k, k, lane]
                a[lane] = x[k, lane] * inverse[k, lane]
            for j in range(k + 1, size):  # eliminate in the right-hand side
                for lane in range(_LANES):
                    x[j, lane] -= a[lane] * rows[k, j, lane]
            if k == 0 and size > 1:  # cos(w) is the one polynomial that does not start with twice its forerunner
                for j in range(1, len(moments) - 1):
                    for lane in range(_LANES):
                        shifted = (rows[0, j - 1, lane] + rows[0, j + 1, lane]) / 2
                        rows[1, j, lane] = shifted - rows[0, 1, lane] * inverse[0, lane] * rows[0, j, lane]
            elif k < size - 1:
                for lane in range(_LANES):  # these two make the next row 0 in columns k - 1 and k
                    b[lane] = (2 if k == 1 else 1) * rows[k, k, lane] * inverse[k - 1, lane]
                    a[lane] = (rows[k, k + 1, lane] - b[lane] * rows[k - 1, k, lane]) * inverse[k, lane]
                for j in range(k + 1, len(moments) - k - 1):
                    for lane in range(_LANES):
                        shifted = rows[k, j - 1, lane] + rows[k, j + 1, lane]
                        rows[k + 1, j, lane] = shifted - a[lane] * rows[k, j, lane] - b[lane] * rows[k - 1, j, lane]
        for k in range(size - 1, -1, -1):
            for j in range(k + 1, size):
                for lane in range(_LANES):
                    x[k, lane] -= rows[k, j, lane] * x[j, lane]
            lanes = solution[k, start:]
            for lane in range(_LANES):
                x[k, lane] *= inverse[k, lane]
                lanes[lane] = x[k, lane]
    return solution


def spectral_bases(order: int, bins: int, alpha: float) -> tuple[Array, Array]:
    """Matrices from a mel-cepstrum to its log power (bins, order + 1), and from a spectrum to its cosine moments.

    The likelihood's gradient and its Toeplitz-plus-Hankel Hessian are both made of the moments of periodogram over
    model, up to twice the order.
    """
    cosines = warped_cosines(2 * order + 1, bins, alpha)
    return 2 * cosines[: order + 1].T, cosines * circle_weights(bins)


@cache
def _bases(order: int, bins: int, alpha: float, dtype: str) -> tuple[Array, ...]:
    """`spectral_bases`, and the matrix from a log spectrum to its least-squares mel-cepstrum."""
    bases = *spectral_bases(order, bins, alpha), cepstral_projection(order + 1, bins, alpha).T / 2
    return tuple(np.ascontiguousarray(basis, dtype) for basis in bases)


def _in_lanes(columns: Array) -> Array:
    """The columns, with the last repeated until their number is a multiple of the kernel's lanes."""
    return columns[np.minimum(np.arange(-(-len(columns) // _LANES) * _LANES), len(columns) - 1)]


def _newton(power: Array, order: int, alpha: float, dtype: str) -> tuple[Array, Array]:
    """Mel-cepstra (frames, order + 1) of periodograms (frames, bins), and the frames that did not converge."""
    size, active = order + 1, np.arange(len(power))
    to_log_power, to_moments, from_log_power = _bases(order, power.shape[1], alpha, dtype)
    flat_moments = to_moments[:size].sum(axis=1, keepdims=True)
    power = power.astype(dtype)
    power += PERIODOGRAM_FLOOR
    log_power = np.log(power)
    cepstra = log_power @ from_log_power.T
    for _ in range(_MAX_STEPS):
        lanes = _in_lanes(active)
        ratio = log_power.take(lanes, axis=0)
        ratio -= cepstra.take(lanes, axis=0) @ to_log_power.T
        moments = to_moments @ np.exp(ratio, out=ratio).T
        gain = moments[0].copy()  # c0 has a closed form, which saves Newton about one step
        moments /= gain
        step = _solve_toeplitz_plus_hankel(moments, moments[:size] - flat_moments)[:, : len(active)]
        largest = np.abs(step).max(axis=0)
        step /= np.maximum(largest, 1)
        step[0] += np.log(gain[: len(active)]) / 2
        cepstra[active] += step.T
        active = active[largest > _TOLERANCE]
        if not len(active):
            break
    return cepstra, np.union1d(active, np.flatnonzero(~np.isfinite(cepstra).all(axis=1)))


def fit_mel_cepstra(power: Array, *, order: int, alpha: float) -> Array:
    """Mel-cepstra (frames, order + 1) that maximise the Gaussian likelihood of periodograms (frames, bins)."""
    with np.errstate(all="ignore"):
        cepstra, failed = _newton(power, order, alpha, "float32")
        if len(failed):  # pure tones and the like are too ill-conditioned for single precision
            cepstra[failed], still = _newton(power[failed], order, alpha, "float64")
            hopeless, projection = failed[still], cepstral_projection(order + 1, power.shape[1], alpha)
            cepstra[hopeless] = np.log(power[hopeless] + PERIODOGRAM_FLOOR) @ projection / 2
    return cepstra
