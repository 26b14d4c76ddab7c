"""The acoustic network's loss on a few sentences.

The plain loss asks each frame for its static and dynamic features. The trajectory loss also asks for the spectral
trajectory that generation makes of them, and for that trajectory's variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.windows import apply_windows, window_mask
from hts_py.network.architecture import Weights, frame_outputs, log_durations, phone_vectors
from hts_py.network.gradients import Value
from hts_py.network.inputs import frame_inputs
from hts_py.network.layers import add, columns
from hts_py.network.losses import binary_cross_entropy, loss_value, poisson_deviance, squared_error
from hts_py.network.outputs import VOICING, StreamOutputs, filled, spans
from hts_py.network.speakers import SPEAKERS, for_speaker
from hts_py.types import DURATION, LOG_F0, SPECTRUM, Array, Features

# How much each term counts. Any other stream is the source's.
_TERM_WEIGHTS = {SPECTRUM: 1.0, LOG_F0: 0.2, "voicing": 0.3, DURATION: 0.2}
_SOURCE_WEIGHT = 0.1
_DYNAMIC_WEIGHT = 0.15  # dynamic features are mostly noise
_UNVOICED_WEIGHT = 0.2  # of the log F0 that is drawn across unvoiced frames
_SILENCE_WEIGHT = 0.1  # of the durations of silences, which say more about the recording than about the text
_SCALE_EXPONENT = 1.5  # 0 would count all coefficients alike, and 2 would be the mel-cepstral distortion


@dataclass(frozen=True)
class Example:
    """One sentence to learn from."""

    inputs: Array  # (phones, inputs)
    durations: Array  # (phones, states), in frames
    silent: Array  # (phones,)
    features: Features
    speaker: int = 0


def _importance(outputs: StreamOutputs) -> Array:
    """How much each standardised output counts, (windows, size). The level counts no more than the next coefficient."""
    scales = outputs.scale[0]
    by_size = np.minimum(scales, np.sort(scales)[-min(2, len(scales))]) ** _SCALE_EXPONENT
    by_window = np.array([1.0, *[_DYNAMIC_WEIGHT] * (len(outputs.mean) - 1)])
    total = _TERM_WEIGHTS.get(outputs.stream.name, _SOURCE_WEIGHT)
    return (total * np.outer(by_window, by_size / by_size.sum())).astype(np.float32)


def trajectory_loss(
    predicted: Value, outputs: StreamOutputs, examples: Sequence[Example], weights: Array, variance_weight: float
) -> Value:
    """The squared error of the generated trajectories, and that of their standard deviations within each sentence.

    `predicted` has the stream's outputs for every frame of the examples, and `weights` (size,) is for each frame.
    With c = inv(R) W' P m, a gradient g at the trajectory c is P W inv(R) g at the means m.
    """
    windows, scale = outputs.stream.windows, outputs.scale[0]
    ends = np.cumsum([example.durations.sum() for example in examples])
    total, slopes = 0.0, []
    for example, means in zip(examples, np.split(outputs.means(predicted.array), ends[:-1]), strict=True):
        precision = window_mask(np.ones(len(means), bool), windows)[:, :, None] / outputs.variance
        equations = NormalEquations.build(means, precision, windows)
        solve, recorded = equations.solver(), example.features[outputs.stream.name] / scale
        generated = solve(equations.target) / scale
        error = generated - recorded
        total, slope = total + np.vdot(weights * error, error), 2 * weights * error
        speech = np.repeat(~example.silent, example.durations.sum(axis=1))
        if variance_weight and speech.sum() > 1:
            centred = generated[speech] - generated[speech].mean(axis=0)
            deviation = np.sqrt(np.mean(centred**2, axis=0) + 1e-6)
            shortfall = deviation - recorded[speech].std(axis=0)
            total += variance_weight * len(centred) * np.vdot(weights * shortfall, shortfall)
            slope[speech] += 2 * variance_weight * weights * shortfall / deviation * centred
        slopes.append(precision * apply_windows(solve(slope / scale), windows) * outputs.scale)
    return loss_value(total, predicted, np.vstack(slopes).reshape(predicted.array.shape))


@dataclass(frozen=True)
class Hiding:
    """How often a base is not told who speaks, or in which language. It must then do as well as it can without."""

    accent_inputs: Array  # (inputs,): those that belong to one language
    language: float = 0.3
    speaker: float = 0.15
    speakers_accent: float = 0.5


@dataclass(frozen=True)
class Objective:
    streams: Sequence[StreamOutputs]
    frames: float  # in the average sentence. Losses are sums, divided by this or by `phones`
    phones: float
    dropout: float = 0.0
    frame_share: float = 1.0  # of each sentence's frames, drawn at random
    input_noise: Array | float = 0.0  # its standard deviation on each input
    on_trajectory: bool = False
    variance_weight: float = 0.0
    hiding: Hiding | None = None

    def _layers(self, weights: Weights, speaker: int, random: np.random.Generator | None) -> Weights:
        if SPEAKERS not in weights or random is None or not self.hiding:
            return for_speaker(weights, speaker)
        is_told, with_accent = random.random(2) >= (self.hiding.speaker, self.hiding.speakers_accent)
        return for_speaker(weights, speaker if is_told else None, with_accent=with_accent)

    def _frames(self, count: int, random: np.random.Generator | None) -> Array:
        """One frame from each of some equal spans, since neighbouring frames teach much the same."""
        if random is None or self.on_trajectory or self.frame_share == 1:
            return np.arange(count)
        drawn = max(round(count * self.frame_share), 1)
        return ((np.arange(drawn) + random.random(drawn)) * (count / drawn)).astype(np.int64).clip(max=count - 1)

    def _inputs(self, examples: Sequence[Example], random: np.random.Generator | None) -> Array:
        inputs = np.vstack([example.inputs for example in examples], dtype=np.float32)
        if random is not None:
            deviations = np.broadcast_to(self.input_noise, inputs.shape[1])
            noisy = np.flatnonzero(deviations)
            inputs[:, noisy] += deviations[noisy] * random.standard_normal((len(inputs), len(noisy)), np.float32)
            if self.hiding and random.random() < self.hiding.language:
                inputs[:, self.hiding.accent_inputs] = 0
        return inputs

    def _duration_loss(self, predicted: Value, durations: Array, examples: Sequence[Example]) -> Value:
        silent = np.concatenate([example.silent for example in examples])[:, None]
        each_state = np.where(silent, _SILENCE_WEIGHT, 1) * (_TERM_WEIGHTS[DURATION] / self.phones / durations.shape[1])
        return poisson_deviance(predicted, durations.astype(np.float32), each_state.astype(np.float32))

    def terms(
        self, weights: Weights, examples: Sequence[Example], random: np.random.Generator | None = None
    ) -> dict[str, Value]:
        """The loss of each stream, of voicing and of durations, on examples of one speaker.

        With no generator, there is no dropout or sampling.
        """
        weights = self._layers(weights, examples[0].speaker, random)
        durations = np.vstack([example.durations for example in examples])
        sentences = np.repeat(np.arange(len(examples)), [len(example.durations) for example in examples])
        vectors = phone_vectors(weights, self._inputs(examples, random), sentences, self.dropout, random)
        frames = self._frames(int(durations.sum()), random)
        predicted = frame_outputs(weights, vectors, sentences, durations, *frame_inputs(durations, frames))
        each_frame = float(durations.sum() / len(frames) / self.frames)
        voiced = ~np.isnan(np.vstack([example.features[LOG_F0] for example in examples])[frames])
        terms = {}
        for outputs, span in spans(self.streams):
            name, importance, of_stream = (
                outputs.stream.name,
                each_frame * _importance(outputs),
                columns(predicted, span),
            )
            static = np.vstack([filled(example.features[name], outputs.mean[0]) for example in examples])
            counts = importance.ravel()
            if name == LOG_F0:
                counts = counts * np.where(voiced, 1, _UNVOICED_WEIGHT).astype(np.float32)
            terms[name] = squared_error(of_stream, outputs.targets(static, frames).reshape(len(frames), -1), counts)
            if self.on_trajectory and name == SPECTRUM:
                terms["trajectory"] = trajectory_loss(of_stream, outputs, examples, importance[0], self.variance_weight)
        return terms | {
            "voicing": binary_cross_entropy(columns(predicted, VOICING), voiced, _TERM_WEIGHTS["voicing"] * each_frame),
            DURATION: self._duration_loss(log_durations(weights, vectors), durations, examples),
        }

    def loss(self, weights: Weights, examples: Sequence[Example], random: np.random.Generator | None = None) -> Value:
        return add(*self.terms(weights, examples, random).values())
