"""Aligning one recording to its labels with a finished voice, which may be another speaker's.

Such a voice is a poor judge of a recording: its variances are those of its own speaker and room, and after trajectory
training they are not an HMM's at all. So only its spectral means are used. The variance is one for all states, and is
measured on the recording, as is the mean difference from the voice.
"""

from functools import partial

import numpy as np

from hts_py.hmm.band import Band, BandTable
from hts_py.hmm.forward_backward import Durations, search
from hts_py.hmm.generation.states import StateSequence
from hts_py.hmm.training.alignment import spread_states
from hts_py.hmm.windows import apply_windows
from hts_py.types import SPECTRUM, Array

_WIDTH = 200  # frames around the first guess
_ROUNDS = 4
_SHARPNESS = 0.3  # frames overlap and dimensions are correlated, so their evidence is scaled down against durations
_QUIETEST = 5  # per cent of the frames, which are taken for the recording's own silence
_SILENCE_VARIANCE = 1e4  # frames squared: how long a recording's silences are, no voice can know


def _first_guess(level: Array, usual: Array, silent: Array) -> Array:
    """State boundaries that fit the phones' usual durations (phones, states) into the loud part of the recording."""
    quiet, loud = np.percentile(level, [5, 95])
    sounding = np.flatnonzero(level >= (quiet + loud) / 2)
    edges = np.concatenate([[0], usual.sum(axis=1).cumsum()])
    spoken = np.flatnonzero(~silent)
    knots = {0: 0, edges[-1]: len(level)}
    if len(spoken):
        knots = {edges[spoken[0]]: sounding[0], edges[spoken[-1] + 1]: sounding[-1]} | knots
    return spread_states(np.interp(edges[1:], *np.transpose(sorted(knots.items()))), len(level), usual.shape[1])


def _scores(observed: Array, mean: Array, silent: Array, room: Array, band: Band) -> BandTable:
    """Log densities at unit variance, less what all states share. A silent state may also sound like the `room`."""
    as_room = observed @ room - room @ room / 2

    def block(states: slice, frames: slice) -> Array:
        as_state = mean[states] @ observed[frames].T - (mean[states] ** 2).sum(axis=1, keepdims=True) / 2
        return _SHARPNESS * np.where(silent[states, None], np.maximum(as_state, as_room[frames]), as_state)

    return BandTable.fill(band, block)


def align_states(states: StateSequence, spectrum: Array) -> Array:
    """The frames that each state takes on the best path through `spectrum` (frames, size), as (phones, states).

    There must be a frame for each state.
    """
    stream, level = states.streams[SPECTRUM], spectrum[:, 0]
    observed = apply_windows(spectrum, stream.windows).reshape(len(spectrum), -1)
    room = observed[level <= np.percentile(level, _QUIETEST)].mean(axis=0)
    mean, silent = stream.mean.reshape(len(stream.mean), -1), np.repeat(states.silent, states.duration_mean.shape[1])
    variance = np.where(silent, _SILENCE_VARIANCE, states.duration_variance.ravel())
    durations = Durations(states.duration_mean.ravel(), variance)
    boundaries = _first_guess(level, states.duration_mean, states.silent)
    for _ in range(_ROUNDS):
        owners = np.repeat(np.arange(len(mean)), np.diff(boundaries))
        errors = (observed - mean[owners])[~silent[owners] | silent.all()]
        offset, spread = errors.mean(axis=0), errors.std(axis=0) + 1e-6
        score = partial(_scores, observed / spread, (mean + offset) / spread, silent, room / spread)
        boundaries = search(score, durations, boundaries, _WIDTH, best_only=True).boundaries
    return np.diff(boundaries).reshape(states.duration_mean.shape)
