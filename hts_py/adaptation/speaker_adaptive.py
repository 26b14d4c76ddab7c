"""Speaker-adaptive training of HSMMs (Anastasakos et al., 1996; Yamagishi and Kobayashi, 2007).

Each speaker has a constrained transform for each stream, and a tempo for the durations. These and the model are
estimated in turn, so that the Gaussians describe how sounds differ, and not how speakers do.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hts_py.adaptation import transforms
from hts_py.adaptation.observed import Observed
from hts_py.adaptation.transforms import Equations
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.training.alignment import Alignment, Tying
from hts_py.hmm.training.embedded import Aligner, Expectation, Mode, Parameters, expect, maximise
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.training.statistics import NewTable, Stacked, tied_segment_statistics
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.types import DURATION, Array, Features

log = logging.getLogger(__name__)

_MOST_FRAMES = 100_000  # of one speaker, for a transform; more would hardly change it
# A high voice's spectra have next to no detail in some directions, and maximum likelihood would amplify those a
# hundredfold however much speech there is. So the pull toward a plain shift grows with the data.
_PRIOR_FRAMES, _PRIOR_SHARE = 100.0, 0.5
_NO_TREES = Forest(np.zeros(0, np.int64), np.zeros((0, 3), np.int64), np.zeros(0, np.int64))

SpeakerTransforms = dict[str, Array]  # by stream name, (size, size + 1)


@dataclass(frozen=True)
class Normalised(Sequence[Features]):
    """Every utterance's features, after its speaker's transforms have been applied."""

    recorded: Sequence[Features]
    speakers: Array  # each utterance's number in `transforms`
    transforms: Sequence[SpeakerTransforms]

    def __len__(self) -> int:
        return len(self.recorded)

    def __getitem__(self, index: Any) -> Any:
        features, by_stream = self.recorded[index], self.transforms[self.speakers[index]]
        return {
            **features,
            **{name: features[name] @ moved[:, :-1].T + moved[:, -1] for name, moved in by_stream.items()},
        }


def feature_transform(
    tied: TiedStream, observed: Observed, start: Array | None, prior_share: float = _PRIOR_SHARE
) -> Array:
    """The constrained transform that takes `observed` to the model, searched from `start` or a plain shift."""
    if not len(observed):
        return transforms.shift_by(np.zeros(tied.stream.size))
    shift = transforms.shift_by(-transforms.mean_offset(tied, observed))
    equations = transforms.gather(*tied.by_window(), tied.stream.windows, observed, constrained=True)
    prior = (_PRIOR_FRAMES + prior_share * len(observed)) * transforms.prior_precision(tied, observed, constrained=True)
    alone = Equations(*(array[None] for array in vars(equations.with_prior(prior, shift)).values()))
    return transforms.solve_constrained(alone, (shift if start is None else start)[None])[0]


def tempo(gaussians: Gaussians, observed: Observed) -> float:
    """The factor by which the speaker's states are longer than the model's, by maximum likelihood."""
    durations, by_row = observed.values[:, 0], gaussians.take(observed.leaves)
    squared, plain = np.sum(durations**2 / by_row.variance), np.sum(durations * by_row.mean / by_row.variance)
    return float(2 * squared / (plain + np.sqrt(plain**2 + 4 * squared * durations.size)))


def _estimate(
    parameters: Parameters, job: tuple[Alignment, Tying, SpeakerTransforms]
) -> tuple[SpeakerTransforms, float]:
    alignment, tying, last = job
    found, layout = {}, parameters.layout
    for stream in layout.streams:
        tied = TiedStream(stream, _NO_TREES, parameters.gaussians[stream.name])
        observed = Observed.of(stream, tying[stream.name], alignment)
        found[stream.name] = feature_transform(tied, observed, last.get(stream.name))
    return found, tempo(
        parameters.gaussians[DURATION], Observed.of(layout.by_name[DURATION], tying[DURATION], alignment)
    )


@dataclass
class SpeakerAdaptiveTrainer(Trainer):
    """Its alignment's observations must be `Normalised`. Likelihoods are of the features as they were recorded."""

    tempos: Mapping[int, float] = field(default_factory=dict)

    @property
    def normalised(self) -> Normalised:
        assert isinstance(self.alignment.observations, Normalised)
        return self.alignment.observations

    @property
    def _utterance_speakers(self) -> Array:
        return self.normalised.speakers[list(self.alignment.utterances)]

    def token_speakers(self) -> Array:
        phones = [(len(boundaries) - 1) // self.alignment.states for boundaries in self.alignment.boundaries]
        return np.repeat(self._utterance_speakers, phones)

    def _sample_of(self, speaker: int) -> tuple[Alignment, Tying, SpeakerTransforms]:
        """Some of the speaker's utterances as they were recorded, their Gaussians, and the transforms so far."""
        whole, places = self.alignment, np.flatnonzero(self._utterance_speakers == speaker).tolist()
        places = places[:: 1 + sum(int(whole.boundaries[place][-1]) for place in places) // _MOST_FRAMES]
        tokens = np.r_[tuple(whole.tokens(slice(place, place + 1)) for place in places)]
        utterances, boundaries = [whole.utterances[i] for i in places], [whole.boundaries[i] for i in places]
        tying = {name: gaussians[tokens] for name, gaussians in self.tying.items()}
        alignment = Alignment(self.normalised.recorded, utterances, boundaries, whole.states)
        return alignment, tying, self.normalised.transforms[speaker]

    def adapt_speakers(self) -> None:
        """Estimate every speaker's transforms and tempo, with the model and the alignment fixed."""
        speakers = np.unique(self._utterance_speakers).tolist()
        jobs = [self._sample_of(speaker) for speaker in speakers]
        found = dict(zip(speakers, self.map_function(partial(_estimate, self.parameters), jobs), strict=True))
        moved = [
            found[number][0] if number in found else last for number, last in enumerate(self.normalised.transforms)
        ]
        self.alignment = replace(self.alignment, observations=replace(self.normalised, transforms=moved))
        self.tempos = {speaker: speaker_tempo for speaker, (_, speaker_tempo) in found.items()}
        log.info(
            "transforms of %d speakers; tempos from %.2f to %.2f",
            len(found),
            *np.sort([*self.tempos.values()])[[0, -1]],
        )

    def centre_on_speakers(self) -> None:
        """Make the model the mean of its speakers, and estimate its Gaussians there.

        The transforms may share any distortion that suits diagonal covariances, and the model would speak with it.
        """
        heard, layout = [self.normalised.transforms[speaker] for speaker in self.tempos], self.parameters.layout
        to_mean = {
            name: transforms.inverse(np.array([by_stream[name] for by_stream in heard])).mean(axis=0)
            for name in heard[0]
        }
        moved = [
            {n: transforms.chain(w, to_mean[n]) for n, w in by_stream.items()}
            for by_stream in self.normalised.transforms
        ]
        self.alignment = replace(self.alignment, observations=replace(self.normalised, transforms=moved))
        statistics = tied_segment_statistics(layout, self.alignment, self.tying, self.map_function)
        gaussians = maximise({name: self.estimators[name] for name in to_mean}, statistics)
        self.parameters = replace(self.parameters, gaussians=self.parameters.gaussians | gaussians)

    def _log_jacobians(self) -> list[float]:
        """For each utterance, what its transforms add to the log-likelihood."""
        totals = []
        for utterance, speaker in zip(self.alignment.utterances, self._utterance_speakers, strict=True):
            features, by_stream, total = self.normalised.recorded[utterance], self.normalised.transforms[speaker], 0.0
            for stream in self.parameters.layout.streams:
                if stream.name in by_stream:
                    vectors = stream.vectors(features[stream.name])
                    total += stream.weight * vectors * np.linalg.slogdet(by_stream[stream.name][:, :-1])[1]
            totals.append(total)
        return totals

    def expectation(self, mode: Mode, *, untied: NewTable | None) -> Expectation:
        """Each speaker aligns with their own copy of the duration Gaussians, stretched to their tempo."""
        tempos = np.array([self.tempos.get(speaker, 1.0) for speaker in range(len(self.normalised.transforms))])
        shared, speakers = self.parameters.gaussians[DURATION], self.token_speakers()
        copies, stretch = shared.take(np.tile(np.arange(len(shared)), len(tempos))), np.repeat(tempos, len(shared))
        copies = replace(copies, mean=copies.mean * stretch[:, None], variance=copies.variance * stretch[:, None] ** 2)
        parameters = replace(self.parameters, gaussians=self.parameters.gaussians | {DURATION: copies})
        tying = {**self.tying, DURATION: self.tying[DURATION] + len(shared) * speakers[:, None]}
        result = expect(
            Aligner.of(parameters, mode, self.band), self.alignment, tying, self.map_function, untied=untied
        )
        if untied:
            durations, scale = np.array(result.untied[DURATION][0]), tempos[speakers, None]
        else:
            durations, scale = result.statistics[DURATION], stretch[:, None]
        _, _, sums, squares = self.parameters.layout.by_name[DURATION].split(durations)
        sums /= scale
        squares /= scale**2
        if untied:
            result = replace(result, untied={**result.untied, DURATION: [Stacked([durations])]})
        else:
            result.statistics[DURATION] = durations.reshape(len(tempos), len(shared), -1).sum(axis=0)
        return replace(result, log_likelihoods=np.add(result.log_likelihoods, self._log_jacobians()).tolist())
