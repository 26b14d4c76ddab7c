"""The model of global variance (Toda and Tokuda, 2007): how much each parameter moves within an utterance."""

from collections.abc import Sequence

import numpy as np

from hts_py.hmm.gaussians import Estimator, sum_by_group
from hts_py.hmm.streams import Stream
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.clustering import Stopping, grow_tree
from hts_py.hmm.trees import TiedStream
from hts_py.types import Array


def utterance_variance(static: Array, speech: Array) -> Array:
    """The variance of each dimension over the voiced frames of `speech`; NaN if there are hardly any."""
    frames = static[speech & ~np.isnan(static[:, 0])]
    return frames.var(axis=0, dtype=np.float64) if len(frames) > 2 else np.full(static.shape[1], np.nan)


def speaker_variances(variances: Array, speakers: Sequence[str]) -> dict[str, Array]:
    """Each speaker's mean (size,) of the utterance variances (utterances, size), if any of them is known."""
    names, known = np.array(speakers), ~np.isnan(variances[:, 0])
    return {str(name): variances[known & (names == name)].mean(axis=0) for name in dict.fromkeys(names[known])}


def for_average_speaker(variances: Array, speakers: Sequence[str]) -> Array:
    """Utterance variances, scaled so that every speaker's mean is the mean over speakers.

    What is left to model is then how sentences differ, and a speaker who said more counts for no more.
    """
    means = speaker_variances(variances, speakers)
    if len(means) < 2:
        return variances
    average: Array = np.mean(list(means.values()), axis=0)
    return variances * np.array([average / np.maximum(means.get(name, average), 1e-20) for name in speakers])


def train_global_variance(
    name: str, variances: Array, answers: Array, stopping: Stopping, floor_scale: float
) -> TiedStream | None:
    """Cluster utterance variances (utterances, size) by the answers about each utterance."""
    usable = ~np.isnan(variances[:, 0])
    if not usable.any():
        return None
    stream = Stream(name, variances.shape[1])
    statistics = stream.statistics(variances[usable])
    estimator = Estimator.from_totals(stream, statistics.sum(axis=0), floor_scale)
    # Single precision, like the other trees, so that one compiled kernel serves all.
    clusters = grow_tree(AnswerTable.of(answers[usable]), statistics.astype(np.float32), estimator, stopping)
    pooled = sum_by_group(statistics, clusters.leaves, len(clusters.statistics))
    return TiedStream(stream, clusters.tree, estimator.estimate(pooled))
