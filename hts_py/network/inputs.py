"""What the acoustic network is told: of each phone, by the questions, and of each frame, by where it lies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.types import Array

_THRESHOLD = re.compile(r"(.+)(<=|==)(-?\d{1,9})")
_LARGEST_KEPT = 2  # questions about small numbers are kept as they are: first and last places are special
_LONGEST = 60  # frames; the network has seen few longer phones, and takes them all for this long


def _compressed(numbers: Array) -> Array:
    return np.sign(numbers) * np.log1p(np.abs(numbers))


def _question_groups(names: Sequence[str]) -> list[list[tuple[int, float]]]:
    """For each input, the questions whose answers it sums, each with its weight.

    Trees ask about a number through many questions, such as `words<=3` and `words==3`. A network would learn each
    one's few examples by heart, so they are added up to the logarithm of that number.
    """
    matches = [_THRESHOLD.fullmatch(name) for name in names]
    thresholds: dict[str, dict[int, int]] = {}
    for question, match in enumerate(matches):
        if match and match[2] == "<=":
            thresholds.setdefault(match[1], {})[int(match[3])] = question
    groups = []
    for question, match in enumerate(matches):
        if not (match and match[1] in thresholds) or (match[2] == "==" and abs(int(match[3])) <= _LARGEST_KEPT):
            groups.append([(question, 1.0)])
    for by_limit in thresholds.values():
        limits = sorted(by_limit)
        steps = np.diff(_compressed(np.array([*limits, limits[-1] + 1])))
        groups.append([(by_limit[limit], float(step)) for limit, step in zip(limits, steps, strict=True)])
    return groups


@dataclass(frozen=True)
class PhoneInputs:
    """From the answers to questions, of any label format, to the network's inputs. Each input is a sum of answers."""

    weights: Array  # (questions,): those of one input are next to each other
    starts: Array  # (inputs,): each input's first question
    mean: Array  # (inputs,)

    @classmethod
    def fit(cls, names: Sequence[str], answers: Array) -> tuple["PhoneInputs", list[int]]:
        """Also returns the questions to ask, by number. `answers` (phones, questions) is a sample of the corpus.

        Inputs that never vary there, or that repeat another, are left out.
        """
        by_question = np.ascontiguousarray(answers.T)
        distinct: dict[bytes, tuple[list[tuple[int, float]], float]] = {}
        for group in _question_groups(names):
            values = np.sum([np.float32(weight) * by_question[question] for question, weight in group], axis=0)
            if values.min() < values.max():
                distinct.setdefault(values.tobytes(), (group, values.mean()))
        groups, means = [group for group, _ in distinct.values()], [mean for _, mean in distinct.values()]
        starts = np.cumsum([0, *map(len, groups)])[:-1]
        weights = [weight for group in groups for _, weight in group]
        inputs = cls(np.array(weights, np.float32), starts, np.array(means, np.float32))
        return inputs, [question for group in groups for question, _ in group]

    @property
    def is_number(self) -> Array:
        """Which inputs stand for a count, and not for one answer."""
        return np.diff(self.starts, append=len(self.weights)) > 1

    def __call__(self, answers: Array) -> Array:
        """(phones, inputs), from booleans (phones, questions)."""
        if not len(self.starts):
            return np.zeros((len(answers), 0), np.float32)
        return np.add.reduceat(answers * self.weights, self.starts, axis=1) - self.mean


def timing_inputs(durations: Array) -> Array:
    """Of each phone: the log durations of its states, and of the whole. `durations` is (phones, states)."""
    lengths = np.column_stack([durations / 3, durations.sum(axis=1) / 16])
    return np.log(np.minimum(lengths, _LONGEST / 8), dtype=np.float32)


def frame_inputs(durations: Array, frames: Array) -> tuple[Array, Array]:
    """The phone that each of these frames is in, and numbers that say where it lies in its state and its phone."""
    states, lengths = durations.shape[1], durations.sum(axis=1)
    state_ends, phone_ends = np.cumsum(durations), np.cumsum(lengths)
    state = np.searchsorted(state_ends, frames, side="right")
    phone, middle = state // states, frames + 0.5
    left, state_length = phone_ends[phone] - middle, durations.ravel()[state]
    passed, through_state = lengths[phone] - left, 1 - (state_ends[state] - middle) / state_length
    which = np.eye(states)[state % states]
    near_edges = [np.exp(-np.minimum(distance, _LONGEST) / reach) for distance in (passed, left) for reach in (2, 8)]
    through_phone = np.cos(np.pi * np.outer(passed / lengths[phone], [1, 2, 3]))
    sizes = [
        np.log(np.minimum(length, _LONGEST) / usual) for length, usual in ((lengths[phone], 16), (state_length, 4))
    ]
    places = np.column_stack([which, which * (2 * through_state[:, None] - 1), through_phone, *near_edges, *sizes])
    return phone, places.astype(np.float32)


def frame_input_count(states: int) -> int:
    return frame_inputs(np.ones((1, states), np.int64), np.arange(1))[1].shape[1]
