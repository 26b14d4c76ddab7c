"""Confidence intervals for test-set scores, by resampling sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hts_py.types import Array

_RESAMPLES = 2000

# The "utterances" of metrics.json: for each sentence and score, its value and the number of items behind it.
Sentences = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Interval:
    """A value with its 95% interval."""

    value: float
    low: float | None = None
    high: float | None = None

    @property
    def excludes_zero(self) -> bool:
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)


def _scored(sentences: Sentences, score: str) -> set[str]:
    return {name for name, scores in sentences.items() if scores.get(score, {}).get("count")}


def _resampled(sentences: Sentences, names: Sequence[str], score: str) -> Array:
    """The pooled score of the sentences themselves, then of each resample. The fixed seed pairs two systems."""
    values, counts = (np.array([sentences[name][score][part] for name in names]) for part in ("value", "count"))
    draws = np.vstack(
        [np.arange(len(names)), np.random.default_rng(0).integers(len(names), size=(_RESAMPLES, len(names)))]
    )
    if sentences[names[0]][score].get("geometric"):
        return np.exp((np.log(values) * counts)[draws].sum(axis=1) / counts[draws].sum(axis=1))
    power = 2 if "rmse" in score else 1
    return ((values**power * counts)[draws].sum(axis=1) / counts[draws].sum(axis=1)) ** (1 / power)


def _summarise(values: Array, count: int) -> Interval:
    return Interval(float(values[0]), *(np.percentile(values[1:], [2.5, 97.5]).tolist() if count > 1 else ()))


def score_interval(metrics: Mapping[str, Any], score: str) -> Interval | None:
    if metrics.get(score) is None:
        return None
    names = sorted(_scored(metrics["utterances"], score))
    return (
        _summarise(_resampled(metrics["utterances"], names, score), len(names)) if names else Interval(metrics[score])
    )


def paired_difference(metrics: Mapping[str, Any], baseline: Mapping[str, Any], score: str) -> Interval | None:
    """Over the sentences that both were scored on."""
    ours, theirs = metrics["utterances"], baseline["utterances"]
    names = sorted(_scored(ours, score) & _scored(theirs, score))
    return _summarise(_resampled(ours, names, score) - _resampled(theirs, names, score), len(names)) if names else None
