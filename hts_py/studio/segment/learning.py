"""Aligning recordings, by turns with learning their speaker from what was surely aligned."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from hts_py.sequences import sample
from hts_py.studio.segment.models import Classifier, Gaussians, Network, Pair, narrow, wide
from hts_py.studio.segment.scoring import LOUD, Scorer, folds
from hts_py.studio.segment.script import PAUSE, Script
from hts_py.studio.segment.sound import FRAMES, Sound
from hts_py.studio.segment.tracking import Alignment, track
from hts_py.types import Array

log = logging.getLogger(__name__)

_EXCERPT, _MOST_EXCERPTS = 100 * FRAMES, 12  # the early rounds hear no more than these
_FIRST_HANDICAP = 0.9
_MOST_ROUNDS = 12
_FOLDS = 3
_MOST_FRAMES, _LEAST_FOR_NETWORK = 400_000, 60 * FRAMES  # to train on
_WORST_LOSS, _LOSS_FRAMES = 1.2, 30  # a stretch that fits worse is not trained on
_BLOCK = 20_000


@dataclass(frozen=True)
class Span:
    sound: Sound
    script: Script
    start: int
    end: int


@dataclass(frozen=True)
class Round:
    spans: Sequence[Span]
    alignments: Sequence[Alignment]
    scorer: Scorer

    @classmethod
    def of(cls, spans: Sequence[Span], classifiers: Sequence[Classifier], handicap: float) -> "Round":
        scorer = Scorer(classifiers).calibrated([span.sound for span in spans], spans[0].script)
        done = cls(spans, [track(scorer, handicap, s.sound, s.script, s.start, s.end) for s in spans], scorer)
        log.info("%.1f%% of the speech follows the text, at a loss of %.3f", 100 * done.share, done.loss)
        return done

    @cached_property
    def share(self) -> float:
        """Of the speech, that surely follows the text."""
        pairs = zip(self.spans, self.alignments, strict=True)
        sure = np.concatenate([own.sure[span.sound.height[span.start : span.end] > LOUD] for span, own in pairs])
        return sure.sum() / max(len(sure), 1)

    @cached_property
    def loss(self) -> float:
        """A frame's mean in that speech, where the wrong text would lose 1."""
        losses = np.concatenate([own.loss[own.sure & (own.classes != PAUSE)] for own in self.alignments])
        return float(losses.mean()) if len(losses) else 1.0

    @property
    def handicap(self) -> float:
        """Half-way between the right text and the wrong one."""
        return min((1 + self.loss) / 2, _FIRST_HANDICAP)

    def _examples(self, features: Callable[[Sound, Array], Array]) -> list[tuple[Array, Array, Array]]:
        """For each fold, the features and classes of the frames to learn from, and which are in other folds."""
        rows, classes, owners = [], [], []
        stride = sum(own.sure.sum() for own in self.alignments) // _MOST_FRAMES + 1
        for span, own in zip(self.spans, self.alignments, strict=True):
            frames = np.flatnonzero(own.sure & (uniform_filter1d(own.loss, _LOSS_FRAMES) < _WORST_LOSS))[::stride]
            parts = np.array_split(span.start + frames, len(frames) // _BLOCK + 1)
            rows += [features(span.sound, part) for part in parts]
            classes.append(own.classes[frames])
            owners.append(folds(span.start + frames, _FOLDS))
        every = np.concatenate(rows), np.concatenate(classes)
        return [(*every, np.concatenate(owners) != fold) for fold in range(_FOLDS)]

    def gaussians(self, seed: Gaussians) -> list[Gaussians]:
        return [Gaussians.fit(rows[own], classes[own], seed) for rows, classes, own in self._examples(narrow)]

    def best_classifiers(self, seed: Gaussians) -> Sequence[Classifier]:
        gaussians, examples = self.gaussians(seed), self._examples(wide)
        if min(own.sum() for *_, own in examples) < _LEAST_FOR_NETWORK:
            return gaussians
        networks = (Network.fit(rows[own], classes[own], len(seed.means)) for rows, classes, own in examples)
        return list(map(Pair, gaussians, networks))


def first_rounds(whole: Sequence[Span], seed: Gaussians) -> Round:
    """On excerpts, until the Gaussians learn no more."""
    excerpts = [
        Span(span.sound, span.script, start, min(start + _EXCERPT, span.end))
        for span in whole
        for start in range(0, span.end, _EXCERPT)
    ]
    frames = sum(span.end for span in whole)
    few = sample(excerpts, max(len(excerpts) * _MOST_EXCERPTS * _EXCERPT // frames, 1))
    latest = Round.of(few, [seed], _FIRST_HANDICAP)
    for _ in range(_MOST_ROUNDS):
        earlier, latest = latest, Round.of(few, latest.gaussians(seed), latest.handicap)
        if latest.share < earlier.share + 0.01 and latest.loss > earlier.loss - 0.01:
            break
    return latest
