"""Aligning recordings, by turns with learning their speaker from what was surely aligned."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from hts_py.sequences import sample
from hts_py.studio.segment.models import Classifier, Pair, Perceptron, SharedGaussians, narrow, wide
from hts_py.studio.segment.scoring import LOUD, FrameScorer, folds
from hts_py.studio.segment.script import PAUSE, StateChain
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures
from hts_py.studio.segment.tracking import TextAlignment, track
from hts_py.types import Array

log = logging.getLogger(__name__)

_EXCERPT, _MOST_EXCERPTS = 100 * FRAMES, 12  # the early rounds hear no more than these
_FIRST_PENALTY = 0.9
_MOST_ROUNDS = 12
_FOLDS = 3
_MOST_FRAMES, _LEAST_FOR_NETWORK = 400_000, 60 * FRAMES  # to train on
_WORST_LOSS, _LOSS_FRAMES = 1.2, 30  # a stretch that fits worse is not trained on
_BLOCK = 20_000


@dataclass(frozen=True)
class Excerpt:
    sound: CoarseFeatures
    script: StateChain
    start: int
    end: int


@dataclass(frozen=True)
class Round:
    spans: Sequence[Excerpt]
    alignments: Sequence[TextAlignment]
    scorer: FrameScorer

    @classmethod
    def of(cls, spans: Sequence[Excerpt], classifiers: Sequence[Classifier], insertion_penalty: float) -> "Round":
        scorer = FrameScorer(classifiers).calibrated([span.sound for span in spans], spans[0].script)
        done = cls(spans, [track(scorer, insertion_penalty, s.sound, s.script, s.start, s.end) for s in spans], scorer)
        log.info("%.1f%% of the speech follows the text, at a loss of %.3f", 100 * done.share, done.loss)
        return done

    @cached_property
    def share(self) -> float:
        """The share of the speech that surely follows the text."""
        pairs = zip(self.spans, self.alignments, strict=True)
        sure = np.concatenate([found.sure[span.sound.height[span.start : span.end] > LOUD] for span, found in pairs])
        return sure.sum() / max(len(sure), 1)

    @cached_property
    def loss(self) -> float:
        """The mean loss of a frame of the speech that follows the text, on a scale where a wrong text would lose 1."""
        losses = np.concatenate([found.loss[found.sure & (found.classes != PAUSE)] for found in self.alignments])
        return float(losses.mean()) if len(losses) else 1.0

    @property
    def insertion_penalty(self) -> float:
        """The cost of a frame that is not in the text: half-way between the losses of the right and a wrong text."""
        return min((1 + self.loss) / 2, _FIRST_PENALTY)

    def _examples(self, features: Callable[[CoarseFeatures, Array], Array]) -> list[tuple[Array, Array, Array]]:
        """For each fold, the features and classes of the frames to learn from, and which are in other folds."""
        rows, classes, owners = [], [], []
        stride = sum(found.sure.sum() for found in self.alignments) // _MOST_FRAMES + 1
        for span, found in zip(self.spans, self.alignments, strict=True):
            frames = np.flatnonzero(found.sure & (uniform_filter1d(found.loss, _LOSS_FRAMES) < _WORST_LOSS))[::stride]
            parts = np.array_split(span.start + frames, len(frames) // _BLOCK + 1)
            rows += [features(span.sound, part) for part in parts]
            classes.append(found.classes[frames])
            owners.append(folds(span.start + frames, _FOLDS))
        every = np.concatenate(rows), np.concatenate(classes)
        return [(*every, np.concatenate(owners) != fold) for fold in range(_FOLDS)]

    def gaussians(self, seed: SharedGaussians) -> list[SharedGaussians]:
        return [SharedGaussians.fit(rows[kept], classes[kept], seed) for rows, classes, kept in self._examples(narrow)]

    def best_classifiers(self, seed: SharedGaussians) -> Sequence[Classifier]:
        gaussians, examples = self.gaussians(seed), self._examples(wide)
        if min(kept.sum() for *_, kept in examples) < _LEAST_FOR_NETWORK:
            return gaussians
        networks = (Perceptron.fit(rows[kept], classes[kept], len(seed.means)) for rows, classes, kept in examples)
        return list(map(Pair, gaussians, networks))


def first_rounds(whole: Sequence[Excerpt], seed: SharedGaussians) -> Round:
    """Align and train by turns on excerpts, until the Gaussians improve no more."""
    excerpts = [
        Excerpt(span.sound, span.script, start, min(start + _EXCERPT, span.end))
        for span in whole
        for start in range(0, span.end, _EXCERPT)
    ]
    frames = sum(span.end for span in whole)
    few = sample(excerpts, max(len(excerpts) * _MOST_EXCERPTS * _EXCERPT // frames, 1))
    latest = Round.of(few, [seed], _FIRST_PENALTY)
    for _ in range(_MOST_ROUNDS):
        earlier, latest = latest, Round.of(few, latest.gaussians(seed), latest.insertion_penalty)
        if latest.share < earlier.share + 0.01 and latest.loss > earlier.loss - 0.01:
            break
    return latest
