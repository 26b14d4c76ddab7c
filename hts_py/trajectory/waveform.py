"""The posterior over an utterance's mel-cepstra given its waveform, by Laplace's approximation (eqs. 28 to 36)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from hts_py.dsp.mel_cepstrum import spectral_bases
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.trajectory.banded import inverse_diagonals, log_determinant
from hts_py.types import Array

_MAX_STEPS = 60
_TOLERANCE = 1e-4  # Newton decrement, in nats a frame


@dataclass(frozen=True)
class Spectra:
    """An utterance's waveform, as the likelihood of eq. 8 sees it."""

    log_power: Array  # (frames, bins) log periodograms
    alpha: float
    samples: float  # N: the window's length, times the weight of the waveform term
    # B (size, size), if the model's features z are not the mel-cepstra themselves: those are then B z.
    to_cepstra: Array | None = None

    def evaluate(self, cepstra: Array) -> tuple[float, Array, Array]:
        """log P(x | c), its gradient, and the moments r from which the negated Hessian is r[|m - n|] + r[m + n]."""
        size = cepstra.shape[1]
        if self.to_cepstra is not None:
            value, gradient, moments = replace(self, to_cepstra=None).evaluate(cepstra @ self.to_cepstra.T)
            return value, gradient @ self.to_cepstra, moments
        to_log_power, to_moments = spectral_bases(size - 1, self.log_power.shape[1], self.alpha)
        flat = to_moments[:size].sum(axis=1)
        moments = np.exp(np.minimum(self.log_power - cepstra @ to_log_power.T, 300)) @ to_moments.T
        value = len(cepstra) * np.log(2 * np.pi) + 2 * np.sum(cepstra @ flat) + moments[:, 0].sum()
        return float(-self.samples / 2 * value), self.samples * (moments[:, :size] - flat), self.samples * moments


def posterior_precision(moments: Array, prior: NormalEquations, to_cepstra: Array | None = None) -> Array:
    """A of eq. 32 as a lower band. Its index is frame * size + coefficient."""
    frames, size = prior.target.shape
    columns = np.zeros((frames, size, max(len(prior.band) - 1, 1) * size + 1))
    if to_cepstra is None:
        for m in range(size):
            columns[:, m, : size - m] = moments[:, : size - m] + moments[:, 2 * m : m + size]
    else:
        row, column = np.indices((size, size))
        blocks = to_cepstra.T @ (moments[:, abs(row - column)] + moments[:, row + column]) @ to_cepstra
        for m in range(size):
            columns[:, m, : size - m] = blocks[:, m, m:]
    for lag, diagonal in enumerate(prior.band):
        columns[:, :, lag * size] += diagonal
    return columns.reshape(frames * size, -1).T


@dataclass(frozen=True)
class Laplace:
    mode: Array  # (frames, size)
    factor: Array  # the Cholesky factor of A at the mode
    log_evidence: float  # eq. 35: log P(x | states)
    converged: bool

    def spread(self, taps: Array) -> Array:
        """diag(W inv(A) W'), (frames, windows, size), for three-tap windows."""
        frames, size = self.mode.shape
        lags = [lag * size for lag in range(3) if lag * size < len(self.factor)]
        band = np.zeros((3, frames + 2, size))
        band[: len(lags), 1:-1] = inverse_diagonals(self.factor, lags).reshape(-1, frames, size)
        pairs = [(i, j) for i in range(3) for j in range(3)]
        return sum(band[abs(i - j), min(i, j) :][:frames, None] * (taps[:, i] * taps[:, j])[:, None] for i, j in pairs)  # type: ignore[return-value]


def laplace(spectra: Spectra, prior: NormalEquations, start: Array) -> Laplace:
    """Newton's method on a concave objective. A factorisation is reused for as long as it converges quickly."""
    frames, size = start.shape
    centre = prior.solve()

    def objective(cepstra: Array) -> tuple[float, Array, Array]:
        value, gradient, moments = spectra.evaluate(cepstra)
        pull = prior.times(centre - cepstra)
        return value - float(np.vdot(centre - cepstra, pull)) / 2, gradient + pull, moments

    def factorise(moments: Array) -> Array:
        precision = posterior_precision(moments, prior, spectra.to_cepstra)
        return cholesky_banded(precision, overwrite_ab=True, lower=True, check_finite=False)

    mode = start.astype(np.float64)
    value, gradient, moments = objective(mode)
    factor, previous, converged = factorise(moments), np.inf, False
    for _ in range(_MAX_STEPS):
        step = cho_solve_banded((factor, True), gradient.ravel(), check_finite=False).reshape(frames, size)
        decrement = float(np.vdot(gradient, step))
        if converged := decrement < _TOLERANCE * frames:
            break
        for length in 0.5 ** np.arange(30):
            trial = objective(mode + length * step)
            if trial[0] >= value + 0.1 * length * decrement:
                mode, (value, gradient, moments) = mode + length * step, trial
                break
        else:
            break
        if decrement > previous / 2:
            factor, decrement = factorise(moments), np.inf
        previous = decrement
    factor = factorise(moments)
    prior_factor = cholesky_banded(prior.stacked(), lower=True, check_finite=False)
    return Laplace(mode, factor, value + (log_determinant(prior_factor) - log_determinant(factor)) / 2, converged)
