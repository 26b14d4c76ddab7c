"""A trained acoustic network: from labels to state durations, and to a Gaussian for each frame of each stream."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.generation.contrast import Contrast
from hts_py.hmm.question_rise import QuestionRise
from hts_py.network import architecture
from hts_py.network.gradients import Value, constants
from hts_py.network.inputs import PhoneInputs
from hts_py.network.layers import sigmoid
from hts_py.network.outputs import VOICING, StreamOutputs, spans
from hts_py.network.phonetic import PhoneticInputs
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.types import LOG_F0, SPECTRUM, Array


@dataclass(frozen=True)
class AcousticNetwork:
    questions: tuple[Question, ...]
    inputs: PhoneInputs | None  # from the answers to those questions. None if it has `phonetic` inputs
    streams: tuple[StreamOutputs, ...]
    weights: dict[str, Array]
    # How much it counts in each stream and in the durations. That is 1, except in a mix of voices.
    shares: dict[str, float]
    longest_phone: float = 1000.0  # frames
    contrasts: dict[str, Contrast] = field(default_factory=dict)  # by stream
    rise: QuestionRise | None = None
    conversion: Array | None = None  # in a mix: its mel-cepstra times this matrix are the mixed voice's
    phonetic: PhoneticInputs | None = None
    speaker_maps: dict[str, Array] = field(default_factory=dict)  # in a base: see `speakers.projections`

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher([question.patterns for question in self.questions])

    @cached_property
    def _weights(self) -> dict[str, Value]:
        return constants({name: array.astype(np.float32) for name, array in self.weights.items()})

    def phone_inputs(self, contexts: Sequence[str]) -> Array:
        """(phones, inputs), from one utterance's labels."""
        if self.phonetic:
            return self.phonetic(contexts)
        assert self.inputs
        return self.inputs(self._matcher(contexts))

    def phone_vectors(self, contexts: Sequence[str]) -> Value:
        """What the other methods need to know of one utterance's labels."""
        return architecture.phone_vectors(self._weights, self.phone_inputs(contexts), np.zeros(len(contexts)))

    def durations(self, vectors: Value) -> Array:
        """The mean frames of each state, (phones, states)."""
        log_frames = architecture.log_durations(self._weights, vectors).array
        frames = np.exp(log_frames.clip(0, np.log(self.longest_phone)), dtype=np.float64)
        return frames * np.minimum(self.longest_phone / frames.sum(axis=1, keepdims=True), 1)

    def gaussians(
        self, contexts: Sequence[str], vectors: Value, durations: Array, *, contrast: bool
    ) -> dict[str, Gaussians]:
        """For each stream, a row for each frame. Log F0's voiced weight is the probability that the frame is voiced."""
        predicted, found = architecture.utterance_outputs(self._weights, vectors, durations), {}
        for outputs, span in spans(self.streams):
            name, mean, variance = outputs.stream.name, outputs.means(predicted[:, span]), outputs.variance.copy()
            if contrast and name in self.contrasts:
                mean = self.contrasts[name].widened(mean, outputs.stream.windows)
                variance[1:] /= self.contrasts[name].dynamic_weight
            if name == SPECTRUM and self.conversion is not None:
                mean, variance = mean @ self.conversion, np.maximum(variance @ self.conversion**2, 1e-12)
            voiced = sigmoid(predicted[:, VOICING]) if name == LOG_F0 else predicted[:, :0]
            variances = np.broadcast_to(variance.ravel(), (len(mean), variance.size))
            found[name] = Gaussians(mean.reshape(len(mean), -1), variances, voiced)
            if name == LOG_F0 and self.rise:
                found[name] = self.rise.on_frames(found[name], outputs.stream.windows, contexts, durations)
        return found

    def with_level(self, offset: float) -> "AcousticNetwork":
        """Add `offset`, in nepers, to the spectrum's log gain."""
        streams, contrasts = list(self.streams), dict(self.contrasts)
        for number, outputs in enumerate(streams):
            if outputs.stream.name == SPECTRUM:
                step = np.pad([offset], (0, outputs.stream.size - 1)).astype(np.float32)
                by_window = np.outer([sum(window) for window in outputs.stream.windows], step).astype(np.float32)
                streams[number] = replace(outputs, mean=outputs.mean + by_window)
                if SPECTRUM in contrasts:
                    contrasts[SPECTRUM] = replace(contrasts[SPECTRUM], centre=contrasts[SPECTRUM].centre + step)
        return replace(self, streams=tuple(streams), contrasts=contrasts)
