"""Adapting a whole model to one speaker.

The base may be any finished voice. After trajectory training its Gaussians are no longer an HMM's: they only mean
something through the trajectories that they generate. So the change is estimated on a plain HSMM, whose means are those
of the generated trajectories and whose variances are fitted to the speaker, and is then applied to the base itself.
"""

import logging
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hts_py.adaptation.observed import Observed
from hts_py.adaptation.regression import regression_classes
from hts_py.adaptation.streams import Priors, estimate_change, with_fitted_variances, with_moments
from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.hmm.training.alignment import Alignment
from hts_py.hmm.training.embedded import Aligner, alignment_parameters, alignment_tying, expect
from hts_py.hmm.trees import TiedStream
from hts_py.types import DURATION, LOG_F0, SPECTRUM, Array, MapFunction

log = logging.getLogger(__name__)

_ALIGNING = Priors("smaplr", transform=300, depth=3)  # few parameters, which cannot learn a wrong alignment by heart
_SHORTEST_STATE = 0.5  # frames


@dataclass(frozen=True)
class AdaptationMethod:
    transform: str = "csmaplr"
    map: bool = True
    doubt: float = 1.0  # of the recordings: this many of their frames count as one

    def priors(self, name: str) -> Priors:
        """How far the base is trusted for the stream `name`.

        The numbers were chosen on development sentences. With them fixed, the amount of speech decides how far each
        class moves.
        """
        # A constrained transform also matches the spread of the recordings, which for F0 and durations is mostly
        # what no context predicts. It made held-out durations 10 to 29% too long.
        of_means = self.transform.removeprefix("c")
        by_stream = {
            SPECTRUM: Priors(self.transform, transform=1500, depth=6, leaf=60, node=100),
            LOG_F0: Priors(of_means, transform=300, depth=0, leaf=100, node=300),
            DURATION: Priors(of_means, transform=100, depth=0, leaf=20, node=100),
        }
        priors = by_stream.get(name, Priors(self.transform, transform=300, depth=3, leaf=60, node=100))
        leaf = priors.leaf * self.doubt if self.map and priors.leaf else None
        return replace(priors, transform=priors.transform * self.doubt, leaf=leaf, node=priors.node * self.doubt)


def generated(tied: TiedStream, frames: StreamFrames) -> Array:
    """The stream's trajectory (frames, size) through the leaves of `frames`."""
    mean, precision = tied.by_window()
    weights = precision[frames.leaves] * frames.mask[:, :, None]
    return NormalEquations.build(mean[frames.leaves], weights, frames.windows).solve()


def as_plain_hmm(tied: TiedStream, frames: StreamFrames) -> TiedStream:
    """The stream, with each leaf's mean replaced by the mean of the trajectory generated in that leaf."""
    mean, precision = tied.by_window()
    trajectory = Observed.of_frames(replace(frames, static=generated(tied, frames)))
    counts = trajectory.counts(len(mean))[:, :, None]
    return with_moments(tied, np.where(counts > 0, trajectory.sums(len(mean)) / np.maximum(counts, 1), mean), precision)


def adapt_stream(
    tied: TiedStream, observed: Observed, priors: Priors, plain: TiedStream | None = None, classes: Array | None = None
) -> TiedStream:
    """Move `tied` to the speaker of `observed`.

    If `tied` was trained as a trajectory model, pass its `as_plain_hmm` as `plain`. The change is then estimated on
    that and applied to `tied`.
    """
    if not len(observed):
        return tied
    fitted = with_fitted_variances(plain or tied, observed, about_mean=True)
    return estimate_change(fitted, observed, priors, classes).apply(tied)


@dataclass
class Adapter:
    base: AcousticModel  # of plain diagonal Gaussians
    answers: Answers  # about the phones of the speaker's utterances
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's name and log-likelihood per frame

    @cached_property
    def _classes(self) -> Array:
        return regression_classes(self.base.streams[SPECTRUM], AdaptationMethod().priors(SPECTRUM).depth)

    def _observed(self, tied: TiedStream, alignment: Alignment) -> Observed:
        observed = Observed.of(tied.stream, tied.forest.leaves(self.answers.to_questions), alignment)
        # How long a take's silences are is up to whoever pressed the button.
        return observed.take(~self.answers.silent) if tied.stream.name == DURATION else observed

    def _spectrum(self, alignment: Alignment, priors: Priors, *, plain: bool) -> TiedStream:
        tied = self.base.streams[SPECTRUM]
        frames = StreamFrames.of(tied, self.answers.to_questions, alignment)
        stand_in, observed = as_plain_hmm(tied, frames), Observed.of_frames(frames)
        classes = self._classes >> (AdaptationMethod().priors(SPECTRUM).depth - priors.depth)
        if plain:
            return with_fitted_variances(adapt_stream(stand_in, observed, priors, classes=classes), observed)
        return adapt_stream(tied, observed, priors, stand_in, classes)

    def _durations(self, alignment: Alignment, priors: Priors) -> TiedStream:
        adapted = adapt_stream(self.base.duration, self._observed(self.base.duration, alignment), priors)
        mean, precision = adapted.by_window()
        return with_moments(adapted, np.maximum(mean, _SHORTEST_STATE), precision)

    def for_alignment(self, alignment: Alignment) -> AcousticModel:
        """Roughly adapted HSMMs, which are good enough to align the speaker's recordings."""
        pitch, single = self._observed(self.base.streams[LOG_F0], alignment), replace(_ALIGNING, depth=0)
        streams = {
            SPECTRUM: self._spectrum(alignment, _ALIGNING, plain=True),
            LOG_F0: with_fitted_variances(adapt_stream(self.base.streams[LOG_F0], pitch, single), pitch),
        }
        return replace(self.base, streams=streams, duration=self._durations(alignment, single))

    def align(
        self, alignment: Alignment, passes: int, band: int, map_function: MapFunction
    ) -> tuple[AcousticModel, Alignment]:
        """Adapt and align in turn. Returns the HSMMs that aligned last, and what they found."""
        for number in range(1, passes + 1):
            model = self.for_alignment(alignment)
            parameters, tying = alignment_parameters(model), alignment_tying(model, self.answers)
            result = expect(Aligner.of(parameters, "viterbi", band), alignment, tying, map_function)
            alignment = replace(alignment, boundaries=result.boundaries)
            self.history.append((f"adaptation pass {number}", result.per_frame))
            log.info("%s: log-likelihood %.4f a frame", *self.history[-1])
        return model, alignment

    def expected_spectra(self, alignment: Alignment, *, adapted: bool) -> list[Array]:
        """For each utterance, the mel-cepstra that the base generates, as it is or roughly `adapted`."""
        tied = self._spectrum(alignment, _ALIGNING, plain=False) if adapted else self.base.streams[SPECTRUM]
        joined = generated(tied, StreamFrames.of(tied, self.answers.to_questions, alignment))
        return np.split(joined, np.cumsum([boundaries[-1] for boundaries in alignment.boundaries])[:-1])

    def for_speaking(self, alignment: Alignment, method: AdaptationMethod) -> AcousticModel:
        """The base with its spectrum, log F0 and durations adapted. Which states are voiced stays as it was."""
        if not alignment.boundaries:
            return self.base
        pitch = self.base.streams[LOG_F0]
        streams = {
            SPECTRUM: self._spectrum(alignment, method.priors(SPECTRUM), plain=False),
            LOG_F0: adapt_stream(pitch, self._observed(pitch, alignment), method.priors(LOG_F0)),
        }
        return replace(self.base, streams=streams, duration=self._durations(alignment, method.priors(DURATION)))
