"""Confidence intervals for test-set scores, by resampling sentences."""

from collections.abc import Iterable, Mapping, Sequence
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


def _units(sentences: Sentences, names: Sequence[str], score: str) -> Array:
    """For each sentence, the number of what is resampled: itself, or the window in which it was scored with others."""
    return np.unique([sentences[name][score].get("window", name) for name in names], return_inverse=True)[1]


def _resampled(sentences: Sentences, names: Sequence[str], score: str, units: Array) -> Array:
    """The pooled score of the sentences themselves, then of each resample. The fixed seed pairs two systems."""
    values, counts = (np.array([sentences[name][score][part] for name in names]) for part in ("value", "count"))
    size = units.max() + 1
    draws = np.vstack([np.arange(size), np.random.default_rng(0).integers(size, size=(_RESAMPLES, size))])

    def means(terms: Array) -> Array:
        return np.bincount(units, terms * counts)[draws].sum(axis=1) / np.bincount(units, counts)[draws].sum(axis=1)

    if sentences[names[0]][score].get("geometric"):
        return np.exp(means(np.log(values)))
    power = 2 if "rmse" in score else 1
    return means(values**power) ** (1 / power)


def _summarise(values: Array, units: Array) -> Interval:
    return Interval(float(values[0]), *(np.percentile(values[1:], [2.5, 97.5]).tolist() if units.max() else ()))


def score_interval(metrics: Mapping[str, Any], score: str) -> Interval | None:
    if metrics.get(score) is None:
        return None
    sentences = metrics["utterances"]
    if not (names := sorted(_scored(sentences, score))):
        return Interval(metrics[score])
    units = _units(sentences, names, score)
    return _summarise(_resampled(sentences, names, score, units), units)


def pooled_metrics(parts: Sequence[Mapping[str, Any]], scores: Iterable[str]) -> dict[str, Any]:
    """Those of the folds of a cross-validation, as if all their test sentences were one set."""
    sentences = {name: found for part in parts for name, found in part["utterances"].items()}
    pooled: dict[str, Any] = {"utterances": sentences, "test_utterances": sum(p["test_utterances"] for p in parts)}
    for score in scores:
        if names := sorted(_scored(sentences, score)):
            pooled[score] = float(_resampled(sentences, names, score, _units(sentences, names, score))[0])
    return pooled


def paired_difference(metrics: Mapping[str, Any], baseline: Mapping[str, Any], score: str) -> Interval | None:
    """Over the sentences that both were scored on. Where their windows differ, the baseline's are resampled."""
    ours, theirs = metrics["utterances"], baseline["utterances"]
    if not (names := sorted(_scored(ours, score) & _scored(theirs, score))):
        return None
    units = _units(theirs, names, score)
    return _summarise(_resampled(ours, names, score, units) - _resampled(theirs, names, score, units), units)
