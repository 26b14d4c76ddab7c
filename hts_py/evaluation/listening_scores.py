"""Means, intervals and significance from listeners' answers. Each answer counts as one independent observation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from hts_py.evaluation.listening import LISTENING_FORMAT
from hts_py.evaluation.tables import Table


@dataclass(frozen=True)
class Answer:
    listener: str
    session: str
    sentence: str
    systems: tuple[str, ...]
    value: int | str | None  # a rating, the chosen system, or None for no preference
    x: str | None  # the system that X was, in ABX without a reference


def decode_answers(key: Mapping[str, Any], saved: Mapping[str, Any]) -> list[Answer]:
    """Raises ValueError, KeyError or TypeError on a file that does not fit the key."""
    if saved["format_version"] > LISTENING_FORMAT:
        raise ValueError("it is from a newer hts-py")
    if saved["test"] != key["id"]:
        raise ValueError("it answers another test")
    trials, answers = dict(enumerate(key["trials"])), []
    for item in saved["answers"]:
        trial, value = trials.pop(item["trial"]), item["answer"]
        if key["kind"] != "mos":
            value = None if value is None else trial["samples"][value]
        elif value not in (1, 2, 3, 4, 5):
            raise ValueError(f"{value!r} is not a rating")
        systems = tuple(name for name in key["systems"] if name in trial["samples"].values())
        answers.append(
            Answer(str(saved["listener"]), str(saved["session"]), trial["sentence"], systems, value, trial["x"])
        )
    return answers


def _with_holm(rows: list[list[Any]]) -> list[list[Any]]:
    """Append to each row, whose last cell is a p-value, that value after Holm's correction."""
    largest = 0.0
    for rank, row in enumerate(sorted(rows, key=lambda row: row[-1])):
        largest = max(largest, min((len(rows) - rank) * row[-1], 1.0))
        row.append(largest)
    return rows


def _mean(values: Sequence[Any]) -> list[float | None]:
    if len(values) < 2:
        return [float(values[0]) if values else None, None, None]
    mean, half = float(np.mean(values)), float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))
    return [mean, mean - half, mean + half]


def _opinion_tables(systems: Sequence[str], answers: Sequence[Answer]) -> dict[str, Table]:
    ratings: dict[str, dict[Any, Any]] = {
        name: {(a.session, a.sentence): a.value for a in answers if a.systems == (name,)} for name in systems
    }
    pairs = []
    for first, second in combinations(systems, 2):
        gaps = [value - ratings[second][cell] for cell, value in ratings[first].items() if cell in ratings[second]]
        pairs.append([first, second, *_mean(gaps), float(stats.wilcoxon(gaps).pvalue) if any(gaps) else 1.0])
    return {
        "means": (
            ["system", "ratings", "mos", "low", "high"],
            [[n, len(r), *_mean(list(r.values()))] for n, r in ratings.items()],
        ),
        "pairs": (["a", "b", "difference", "low", "high", "p", "p_holm"], _with_holm(pairs)),
    }


def _choice_tables(systems: Sequence[str], answers: Sequence[Answer]) -> dict[str, Table]:
    identifying, rows = any(answer.x for answer in answers), []
    for pair in combinations(systems, 2):
        given = [answer for answer in answers if answer.systems == pair]
        ties = sum(answer.value is None for answer in given)
        wins = sum(answer.value == (answer.x if identifying else pair[0]) for answer in given)
        result = stats.binomtest(wins, len(given) - ties) if len(given) > ties else None
        share = [float(x) for x in (result.statistic, *result.proportion_ci())] if result else [None] * 3
        rows.append([*pair, wins, len(given) - ties - wins, ties, *share, float(result.pvalue) if result else 1.0])
    counts = (
        ["right", "wrong", "no_preference", "share_right"]
        if identifying
        else ["chose_a", "chose_b", "no_preference", "share_a"]
    )
    return {"pairs": (["a", "b", *counts, "low", "high", "p", "p_holm"], _with_holm(rows))}


def score_answers(key: Mapping[str, Any], answers: Sequence[Answer]) -> dict[str, Table]:
    """MOS: t intervals and Wilcoxon's signed-rank test. AB and ABX: exact binomial intervals and the sign test."""
    return (_opinion_tables if key["kind"] == "mos" else _choice_tables)(key["systems"], answers)
