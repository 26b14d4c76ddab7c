"""The LSF mapping paper's measures."""

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.mel_lsf import log_amplitude, stabilise, unstable_frames
from hts_py.evaluation.metrics import Mean
from hts_py.types import Array


def lsf_scores(kind: str, lsf: Array, analysis: Analysis, gap: float | None = None) -> dict[str, Mean]:
    """The share of unstable frames, and the spectral distance between consecutive frames (eq. 5) without the gain."""
    shapes = log_amplitude(stabilise(lsf, analysis.lsf_gap), analysis.grid.alpha)
    steps = np.diff(shapes - shapes.mean(axis=1, keepdims=True), axis=0) * 20 / np.log(10)
    return {
        f"unstable_{kind}": Mean.of(unstable_frames(lsf, gap or analysis.lsf_gap)),
        f"frame_distance_{kind}_db": Mean.of(np.sqrt((steps**2).mean(axis=1))),
    }
