"""How well an utterance's audio fits the phones that it is said to hold."""

from collections.abc import Sequence

import numpy as np

from hts_py.hmm.streams import Stream
from hts_py.types import Array, Features

_SUSPICIOUS = 5.0  # robust standard deviations
_ENOUGH = 40  # utterances; with fewer, even monophones fit their training sentences far better than any other


def misfit(
    stream: Stream, natural_parameters: Array, states: int, observations: Sequence[Features], job: tuple[int, Array]
) -> float:
    """By how much, per frame, the best of all phones beats the aligned one: a goodness of pronunciation.

    The parameters are the monophones', (phones * states, width): too few to have learned a wrong transcript by heart.
    The job is an utterance and each frame's phone number, or -1 for frames to leave out.
    """
    utterance, phones = job
    scores = stream.statistics(observations[utterance][stream.name])[phones >= 0] @ natural_parameters.T
    best = scores.reshape(len(scores), len(natural_parameters) // states, states).max(axis=2)
    return float(np.sum(best.max(axis=1) - best[np.arange(len(best)), phones[phones >= 0]]) / max(len(best), 1))


def outliers(misfits: Array) -> list[tuple[int, float]]:
    """The suspicious utterances, worst first, each with its distance from the median in robust deviations."""
    centre = np.median(misfits)
    deviations = (misfits - centre) / (1.4826 * np.median(np.abs(misfits - centre)) + 1e-9)
    ranked = [(int(index), float(deviations[index])) for index in np.argsort(-deviations)]
    return [pair for pair in ranked if pair[1] > _SUSPICIOUS and len(misfits) >= _ENOUGH]
