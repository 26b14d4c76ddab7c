"""Pulse trains, which every source starts from."""

import numpy as np

from hts_py.dsp.framing import Grid
from hts_py.excitation.base import Frames
from hts_py.types import Array

_SINC_REACH = 16


def pitch_phase(f0: Array, grid: Grid) -> tuple[Array, Array]:
    """For each sample, the periods elapsed since its voiced run began, and its F0 (0 if unvoiced)."""
    samples = len(f0) * grid.shift
    voiced_frames = np.flatnonzero(f0)
    if not len(voiced_frames):
        return np.zeros(samples), np.zeros(samples)
    voiced = np.repeat(f0 > 0, grid.shift)
    frequency = np.interp(np.arange(samples), (voiced_frames + 0.5) * grid.shift, f0[voiced_frames]) * voiced
    step = frequency / grid.sample_rate
    phase = np.cumsum(step) - step
    return phase - np.maximum.accumulate(np.where(voiced, 0, phase)), frequency


def pulse_train(f0: Array, grid: Grid) -> Array:
    """One pulse a period, of unit power. Silent where unvoiced.

    Pulses fall between samples, as windowed sincs: rounding them would add noise between a high voice's harmonics.
    """
    phase, frequency = pitch_phase(f0, grid)
    period_number = np.where(frequency > 0, np.floor(phase), -1)
    marks = np.flatnonzero(np.diff(period_number, prepend=-1) > 0)
    periods = grid.sample_rate / frequency[marks]
    lags = np.arange(2 * _SINC_REACH + 1)
    offsets = lags - _SINC_REACH + ((phase[marks] - period_number[marks]) * periods)[:, None]
    shapes = np.sinc(offsets) * np.cos(np.pi * offsets / (2 * _SINC_REACH + 3)) ** 2 * np.sqrt(periods)[:, None]
    pulses = np.bincount((marks[:, None] + lags).ravel(), shapes.ravel(), len(phase) + 2 * _SINC_REACH)
    return pulses[_SINC_REACH:-_SINC_REACH].astype(np.float64)


def pulses_for(frames: Frames) -> Array:
    """The utterance's pulse train, without its mean if the voice's spectrum would let that through."""
    pulses = pulse_train(frames.f0, frames.grid)
    if frames.zero_mean_pulses:  # a pulse of height sqrt(T) in every T samples
        pulses -= np.sqrt(pitch_phase(frames.f0, frames.grid)[1] / frames.grid.sample_rate)
    return pulses
