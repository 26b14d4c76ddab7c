"""A model's spectra in another analysis: another rate, order, warping or coding."""

from dataclasses import replace

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.warping import cepstral_projection
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array

_BINS = 1025
_EDGE = 0.94  # of the bandwidth; above it a recording shows its anti-aliasing filter and not the voice
_STEP = 1e-3  # for finite differences, which are exact but for mel-LSFs


def converted_spectra(spectra: Array, source: Analysis, target: Analysis) -> Array:
    """Mel-cepstra (frames, size) for `target`. Above the source's band they are flat, until adaptation fills it."""
    cepstra, alpha = source.mel_cepstra(spectra), source.grid.alpha
    ratio = target.grid.sample_rate / source.grid.sample_rate
    omega = np.minimum(np.linspace(0, np.pi * ratio, _BINS), np.pi * (_EDGE if ratio > 1 else 1))
    warped = omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))
    basis = np.cos(np.outer(np.arange(cepstra.shape[1]), warped))
    return cepstra @ (basis @ cepstral_projection(target.order + 1, _BINS, target.grid.alpha))


def conversion_matrix(source: Analysis, target: Analysis) -> Array | None:
    """Mel-cepstra of `source` times this are those of `target`. None if they are the same already."""
    if (source.grid, source.order) == (target.grid, target.order):
        return None
    return converted_spectra(np.eye(source.order + 1), source, target)


def converted(tied: TiedStream, source: Analysis, target: Analysis) -> TiedStream:
    """The stream of plain diagonal Gaussians that is nearest to `tied`, in the mel-cepstra of `target`."""
    tied, size = tied.single_diagonal(), target.order + 1
    if not source.is_lsf and (source.grid, tied.stream.size) == (target.grid, size):
        return tied
    mean, precision = tied.by_window()

    def slope(at: Array, direction: Array) -> Array:
        return (
            converted_spectra(at + _STEP * direction, source, target) - converted_spectra(at, source, target)
        ) / _STEP

    dynamic = [slope(mean[:, 0], mean[:, window]) for window in range(1, mean.shape[1])]
    new_mean = np.hstack([converted_spectra(mean[:, 0], source, target), *dynamic])
    jacobian = slope(np.tile(mean[:, 0].mean(axis=0), (tied.stream.size, 1)), np.eye(tied.stream.size))
    variance = (1 / precision) @ jacobian**2
    # Coefficients past the source's detail would otherwise have no variance, and could never be adapted.
    variance = np.maximum(variance, 0.1 * np.median(variance, axis=2, keepdims=True))
    gaussians = replace(tied.gaussians, mean=new_mean, variance=variance.reshape(len(mean), -1))
    return TiedStream(replace(tied.stream, size=size), tied.forest, gaussians)
