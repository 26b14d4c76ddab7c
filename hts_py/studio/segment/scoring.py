"""Scores on one scale, whatever the classifier and the speaker: 0 for the best class, and -1 for the wrong text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hts_py.studio.segment.models import Classifier
from hts_py.studio.segment.script import PAUSE, STATES, UNREADABLE, StateChain, phone_classes
from hts_py.studio.segment.search import best_path
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures
from hts_py.types import Array

LOUD = 0.55  # a height that only speech and noises reach
NEVER = np.float32(1e9)
_FOLD_FRAMES = 5 * FRAMES
_QUIET = 0.25  # the height up to which any sound passes for a pause
_WORST = 6.0
_DECOY_FRAMES, _DECOYS = 10 * FRAMES, 12


def folds(frames: Array, count: int) -> Array:
    return frames // _FOLD_FRAMES % count


@dataclass(frozen=True)
class FrameScorer:
    """Each frame is scored by the classifier that did not train on its fold, so that no mistake can confirm itself."""

    classifiers: Sequence[Classifier]
    scale: float = 0.0  # what a frame of speech loses under the wrong text, in nats; 0 until that is measured

    def __call__(self, sound: CoarseFeatures, start: int, end: int) -> Array:
        """The scores of the frames from `start` to `end`, (frames, classes)."""
        frames = np.arange(start, end)
        frame_folds = folds(frames, len(self.classifiers))
        parts = [classifier(sound, frames[frame_folds == fold]) for fold, classifier in enumerate(self.classifiers)]
        scores = np.concatenate(parts)[np.argsort(np.argsort(frame_folds, kind="stable"))]
        scores[:, UNREADABLE] = -NEVER
        scores -= scores.max(axis=1, keepdims=True)
        if self.scale:
            scores = np.maximum(scores / np.float32(self.scale), -_WORST)
            scores[:, UNREADABLE] = -NEVER
            # Breaths and rustles are too varied to learn, but they are weak where vowels are strong.
            as_noise = -0.2 - np.maximum(sound.height[start:end] - _QUIET, 0) / (LOUD - _QUIET) * 1.5
            scores[:, PAUSE] = np.maximum(scores[:, PAUSE], np.where(sound.height[start:end] < LOUD, as_noise, -_WORST))
        return scores

    def calibrated(self, sounds: Sequence[CoarseFeatures], script: StateChain) -> "FrameScorer":
        """With the scale that forcing random words onto samples of the recordings gives."""
        random, losses = np.random.default_rng(0), []
        different = {id(sound): sound for sound in sounds}.values()
        places = [(sound, at) for sound in different for at in np.flatnonzero(sound.height > LOUD)[::FRAMES]]
        for index in random.integers(len(places), size=_DECOYS):
            sound, start = places[index]
            scores = self(sound, start, min(start + _DECOY_FRAMES, len(sound)))
            words, size = 60, 4 * STATES + 1
            classes = np.full((words, size), PAUSE, np.int32)
            classes[:, :-1] = phone_classes(random.choice(script.phones, 4 * words)).reshape(words, -1)
            never, starts = np.full(words, NEVER), np.arange(words + 1) * size
            filler = np.full(len(scores), -NEVER)
            path = best_path(scores, filler, classes.ravel(), starts, np.arange(words) > 0, never, never, size - 1)
            lost = -scores[np.arange(len(path)), classes.ravel()[path]]
            losses.append(lost[scores[:, PAUSE] < 0])
        return replace(self, scale=float(np.concatenate([[1e-3], *losses]).mean()))
