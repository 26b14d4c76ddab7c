"""Maximum-likelihood mel-cepstral analysis (Fukada et al., 1992), by Newton's method on many frames at once."""

import numpy as np

from hts_py.compiling import kernel
from hts_py.dsp.warping import cepstral_projection, circle_weights, warped_cosines
from hts_py.types import Array

# A tenth of 16-bit quantisation noise: it only matters in digital silence.
PERIODOGRAM_FLOOR = 0.01
_LANES = 64
_MAX_STEPS = 40
_TOLERANCE = 2e-3  # convergence is quadratic, so a step this small leaves an error near 1e-5


@kernel(fastmath={"contract"}, error_model="numpy")
def _solve_toeplitz_plus_hankel(moments: Array, target: Array) -> Array:
    """Solve (T + H) x = target for every column by Cholesky. Frames lie along the last axis, in SIMD lanes."""
    size, frames = target.shape
    solution = np.empty_like(target)
    lower = np.empty((size + 1, size, _LANES), target.dtype)  # the extra row carries the right-hand side
    inverse = np.empty((size, _LANES), target.dtype)
    total = np.empty(_LANES, target.dtype)
    for start in range(0, frames, _LANES):
        for i in range(size + 1):
            for j in range(min(i + 1, size)):
                if i < size:
                    near, far = moments[i - j, start:], moments[i + j, start:]
                    for lane in range(_LANES):
                        total[lane] = near[lane] + far[lane]
                else:
                    near = target[j, start:]
                    for lane in range(_LANES):
                        total[lane] = near[lane]
                for k in range(j):
                    for lane in range(_LANES):
                        total[lane] -= lower[i, k, lane] * lower[j, k, lane]
                if i == j:
                    for lane in range(_LANES):
                        inverse[j, lane] = 1 / np.sqrt(total[lane])
                for lane in range(_LANES):
                    lower[i, j, lane] = total[lane] * inverse[j, lane]
        for j in range(size - 1, -1, -1):
            for k in range(j + 1, size):
                for lane in range(_LANES):
                    lower[size, j, lane] -= lower[k, j, lane] * lower[size, k, lane]
            for lane in range(_LANES):
                lower[size, j, lane] *= inverse[j, lane]
                solution[j, start + lane] = lower[size, j, lane]
    return solution


def spectral_bases(order: int, bins: int, alpha: float) -> tuple[Array, Array]:
    """Matrices from a mel-cepstrum to its log power (bins, order + 1), and from a spectrum to its cosine moments.

    The likelihood's gradient and its Toeplitz-plus-Hankel Hessian are both made of the moments of periodogram over
    model, up to twice the order.
    """
    cosines = warped_cosines(2 * order + 1, bins, alpha)
    return 2 * cosines[: order + 1].T, cosines * circle_weights(bins)


def _newton(log_power: Array, order: int, alpha: float, dtype: type[np.floating]) -> tuple[Array, Array]:
    """Mel-cepstra (order + 1, frames) of log periodograms (bins, frames), and the frames that did not converge."""
    bins, size = len(log_power), order + 1
    to_log_power, to_moments = (basis.astype(dtype) for basis in spectral_bases(order, bins, alpha))
    flat_moments = to_moments[:size].sum(axis=1, keepdims=True)
    log_power = log_power.astype(dtype)
    cepstra = (cepstral_projection(size, bins, alpha).T / 2).astype(dtype) @ log_power
    active = np.arange(log_power.shape[1])
    for _ in range(_MAX_STEPS):
        lanes = np.resize(active, -(-len(active) // _LANES) * _LANES)
        ratio = log_power.take(lanes, axis=1)
        ratio -= to_log_power @ cepstra.take(lanes, axis=1)
        moments = to_moments @ np.exp(ratio, out=ratio)
        gain = moments[0].copy()  # c0 has a closed form, which saves Newton about one step
        moments /= gain
        step = _solve_toeplitz_plus_hankel(moments, moments[:size] - flat_moments)[:, : len(active)]
        largest = np.abs(step).max(axis=0)
        step /= np.maximum(largest, 1)
        step[0] += np.log(gain[: len(active)]) / 2
        cepstra[:, active] += step
        active = active[largest > _TOLERANCE]
        if not len(active):
            break
    return cepstra, np.union1d(active, np.flatnonzero(~np.isfinite(cepstra).all(axis=0)))


def fit_mel_cepstra(power: Array, *, order: int, alpha: float) -> Array:
    """Mel-cepstra (frames, order + 1) that maximise the Gaussian likelihood of periodograms (frames, bins)."""
    log_power = np.ascontiguousarray(np.log(power + PERIODOGRAM_FLOOR).T)
    with np.errstate(all="ignore"):
        cepstra, failed = _newton(log_power, order, alpha, np.float32)
        if len(failed):  # pure tones and the like are too ill-conditioned for single precision
            cepstra[:, failed], still = _newton(log_power[:, failed], order, alpha, np.float64)
            hopeless = failed[still]
            cepstra[:, hopeless] = cepstral_projection(order + 1, len(log_power), alpha).T @ log_power[:, hopeless] / 2
    return cepstra.T
