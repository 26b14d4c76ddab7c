"""Forced alignment by a network. What it would say in each state becomes the mean of that state's Gaussian."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.embedded import Aligner, Parameters
from hts_py.hmm.windows import apply_windows
from hts_py.network.acoustic import AcousticNetwork
from hts_py.network.base.fitting import CHUNK, predictions
from hts_py.network.layers import sigmoid
from hts_py.network.objective import Example
from hts_py.network.outputs import VOICING, spans
from hts_py.sequences import chunks
from hts_py.types import DURATION, LOG_F0, SPECTRUM, Array, MapFunction

_COEFFICIENTS = 20  # of the mel-cepstrum; higher ones tell more of the pitch than of the phone
_DURATION_SPREAD, _SILENCE_SPREAD = 0.6, 3.0  # standard deviations, as shares of the mean
_LEAST_VOICED_WEIGHT = 0.03
_KINDS = 3  # of state, each with its own variances: silent, unvoiced and voiced
_PRIOR_FRAMES = 100  # of the variances of all states, for those of one kind


def _states(network: AcousticNetwork, example: Example) -> tuple[Array, Array, Array]:
    """Each state's mean duration (phones, states), spectrum (all states, dimensions) and chance of being voiced."""
    mean = np.exp(predictions(network, example, np.ones_like(example.durations))[0].clip(0, 5))
    # The recording's own durations would tell the network where the last pass went wrong, and it would agree.
    frames = np.rint(mean).astype(np.int64)
    predicted, starts = predictions(network, example, frames)[1], np.cumsum(frames) - frames.ravel()
    predicted = np.add.reduceat(predicted, starts) / frames.reshape(-1, 1)
    ((outputs, span),) = [pair for pair in spans(network.streams) if pair[0].stream.name == SPECTRUM]
    spectrum = outputs.means(predicted[:, span])[:, :, :_COEFFICIENTS]
    return mean, spectrum.reshape(len(spectrum), -1), sigmoid(predicted[:, VOICING])


def _kinds(example: Example, voiced: Array) -> Array:
    return np.where(np.repeat(example.silent, example.durations.shape[1]), 0, 1 + (voiced[:, 0] > 0.5))


def _errors(network: AcousticNetwork, stream: Stream, examples: Sequence[Example]) -> Array:
    """For each kind of state, the sums of the squared errors and then the number of frames."""
    totals = np.zeros((_KINDS, stream.dimensions + 1))
    for example in examples:
        _, spectrum, voiced = _states(network, example)
        states = np.repeat(np.arange(len(spectrum)), example.durations.ravel())
        observed = apply_windows(example.features[SPECTRUM][:, : stream.size], stream.windows)
        is_kind = _kinds(example, voiced)[states] == np.arange(_KINDS)[:, None]
        totals[:, :-1] += is_kind @ (observed.reshape(len(states), -1) - spectrum[states]) ** 2
        totals[:, -1] += is_kind.sum(axis=1)
    return totals


@dataclass(frozen=True)
class NetworkAligner:
    network: AcousticNetwork
    stream: Stream
    variances: Array  # (kinds of state, dimensions)
    band: int

    @classmethod
    def fit(
        cls, network: AcousticNetwork, examples: Sequence[Example], band: int, map_function: MapFunction = map
    ) -> "NetworkAligner":
        """The variances are those of the errors under the examples' present alignment."""
        (whole,) = [outputs.stream for outputs in network.streams if outputs.stream.name == SPECTRUM]
        stream = Stream(SPECTRUM, min(whole.size, _COEFFICIENTS), whole.windows)
        errors = map_function(partial(_errors, network, stream), chunks(examples, CHUNK))
        squares, counts = np.split(np.sum(list(errors), axis=0), [-1], axis=1)
        overall = squares.sum(axis=0) / counts.sum() + 1e-8
        return cls(network, stream, (squares + _PRIOR_FRAMES * overall) / (counts + _PRIOR_FRAMES), band)

    def __call__(self, example: Example) -> Array:
        """The likeliest durations (phones, states), near those that the example has."""
        mean, spectrum, voiced = _states(self.network, example)
        spread = np.where(example.silent[:, None], _SILENCE_SPREAD, _DURATION_SPREAD) * mean
        voiced_weight = voiced.clip(_LEAST_VOICED_WEIGHT, 1 - _LEAST_VOICED_WEIGHT).astype(np.float64)
        gaussians = {
            SPECTRUM: Gaussians(spectrum, self.variances[_kinds(example, voiced)], voiced[:, :0]),
            LOG_F0: Gaussians(np.zeros_like(voiced), np.ones_like(voiced), voiced_weight),  # only voicing counts
            DURATION: Gaussians(mean, spread**2 + 1, mean[:, :0]),
        }
        layout = Layout((self.stream, Stream(LOG_F0, 1, multi_space=True)), mean.shape[1])
        features = {SPECTRUM: example.features[SPECTRUM][:, : self.stream.size], LOG_F0: 0 * example.features[LOG_F0]}
        states = np.arange(mean.size).reshape(mean.shape)
        tying = {SPECTRUM: states, LOG_F0: states, DURATION: np.arange(len(mean))[:, None]}
        aligner, guess = Aligner.of(Parameters(layout, gaussians), "viterbi", self.band), np.cumsum(example.durations)
        found = aligner.align(layout.statistics(features), np.append(0, guess), tying).boundaries
        return np.diff(found).reshape(mean.shape)
