"""Pulse trains, which every source starts from."""

from functools import cache

import numpy as np

from hts_py.dsp.framing import Grid
from hts_py.dsp.pitch import continuous_f0
from hts_py.excitation.base import Frames
from hts_py.types import Array

SINC_REACH = 16
OSCILLATOR = "oscillator"  # among a block's features: its rows of the whole utterance's `oscillator`


@cache
def _glide(shift: int) -> Array:
    """(3, shift): how much the F0 of the frame before, of this one and of the next counts at each sample."""
    place = np.arange(shift) / shift - 0.5
    return np.array([np.maximum(-place, 0), 1 - np.abs(place), np.maximum(place, 0)])


def oscillator(f0: Array, grid: Grid) -> Array:
    """(frames, 4): the three F0s that shape each frame, and the periods since its voiced run began; 0 if unvoiced.

    That is all that a frame's pulses depend on, so any run of rows gives the same pulses as the whole.
    """
    line = continuous_f0(f0)
    near = np.column_stack([np.append(line[:1], line[:-1]), line, np.append(line[1:], line[-1:])]) * (f0 > 0)[:, None]
    elapsed = np.append(0, np.cumsum(near @ _glide(grid.shift).sum(axis=1) / grid.sample_rate))[:-1]
    return np.column_stack([near, elapsed - np.maximum.accumulate(np.where(f0 > 0, 0, elapsed))])


def _by_sample(rows: Array, grid: Grid) -> tuple[Array, Array]:
    glide = _glide(grid.shift)
    to_phase = np.vstack([(np.cumsum(glide, axis=1) - glide) / grid.sample_rate, np.ones(grid.shift)])
    return (rows @ to_phase).ravel(), (rows[:, :3] @ glide).ravel()


def pitch_phase(frames: Frames) -> tuple[Array, Array]:
    """For each sample, the periods elapsed since its voiced run began, and its F0 (0 if unvoiced)."""
    rows = frames.features[OSCILLATOR] if OSCILLATOR in frames.features else oscillator(frames.f0, frames.grid)
    return _by_sample(rows, frames.grid)


def _pulses(phase: Array, frequency: Array, sample_rate: int) -> Array:
    """They fall between samples, as windowed sincs: rounding them would add noise between a high voice's harmonics."""
    period_number = np.floor(phase) - (frequency == 0)
    marks = np.flatnonzero(np.diff(period_number, prepend=-1) > 0)
    periods = sample_rate / frequency[marks]
    lags = np.arange(2 * SINC_REACH + 1)
    offsets = lags - SINC_REACH + ((phase[marks] - period_number[marks]) * periods)[:, None]
    shapes = np.sinc(offsets) * np.cos(np.pi * offsets / (2 * SINC_REACH + 3)) ** 2 * np.sqrt(periods)[:, None]
    pulses = np.bincount((marks[:, None] + lags).ravel(), shapes.ravel(), len(phase) + 2 * SINC_REACH)
    return pulses[SINC_REACH:-SINC_REACH].astype(np.float64, copy=False)


def pulse_train(f0: Array, grid: Grid) -> Array:
    """One pulse a period, of unit power. Silent where unvoiced."""
    return _pulses(*_by_sample(oscillator(f0, grid), grid), grid.sample_rate)


def pulses_for(frames: Frames) -> Array:
    """The frames' pulse train, without its mean if the voice's spectrum would let that through."""
    phase, frequency = pitch_phase(frames)
    pulses = _pulses(phase, frequency, frames.grid.sample_rate)
    if frames.zero_mean_pulses:  # a pulse of height sqrt(T) in every T samples
        pulses -= np.sqrt(frequency / frames.grid.sample_rate)
    return pulses
