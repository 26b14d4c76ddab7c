"""Choosing a stored half phone for each wanted one, by the Viterbi search of Hunt and Black (1996).

A unit's target cost is how far it is from what the HSMMs generate, and a join's is the jump in spectrum and level.
"""

import numpy as np

from hts_py.formant.inventory import HalfPhones
from hts_py.types import Array

_CANDIDATES = 60  # for each half phone, by their target cost
# Each weight turns its term into the unit of the spectral one: the Euclidean distance between mel-cepstra.
_NEAR_PHONE, _FAR_PHONE, _LENGTH, _PITCH, _VOICING, _LEVEL = 0.5, 0.1, 0.5, 1.0, 0.3, 0.2
_JOIN, _ANY_JOIN = 0.6, 0.1


def target_costs(units: HalfPhones, rows: Array, wanted: HalfPhones, number: int) -> Array:
    """For these rows of the units, as the wanted half phone of this number."""
    spectral = np.linalg.norm(units.cepstra[rows] - wanted.cepstra[number], axis=2).mean(axis=1)
    neighbours = (units.phones[rows, 1:] != wanted.phones[number, 1:]) @ np.array([_NEAR_PHONE, _FAR_PHONE])
    stretch = np.maximum(np.diff(units.spans[rows]).ravel(), 1) / max(np.diff(wanted.spans[number]).item(), 1)
    pitch = _PITCH * np.nan_to_num(np.abs(units.log_f0[rows] - wanted.log_f0[number]))
    voicing = _VOICING * (np.isnan(units.log_f0[rows]) != np.isnan(wanted.log_f0[number]))
    level = _LEVEL * np.abs(units.level[rows] - np.median(units.level[rows]))
    return spectral + neighbours + _LENGTH * np.abs(np.log(stretch)) + pitch + voicing + level


def join_costs(units: HalfPhones, before: Array, after: Array) -> Array:
    """(before, after). Units that were recorded one after the other join for nothing."""
    jump = np.linalg.norm(units.cepstra[before, None, -1] - units.cepstra[None, after, 0], axis=2)
    return np.where(before[:, None] + 1 == after, 0, _ANY_JOIN + _JOIN * jump)


def _candidates(units: HalfPhones, wanted: HalfPhones, number: int) -> tuple[Array, Array]:
    """Rows and their target costs. A phone that was never recorded may be made from any."""
    on_side = units.sides == wanted.sides[number]
    same = on_side & (units.phones[:, 0] == wanted.phones[number, 0])
    rows = np.flatnonzero(same if same.any() else on_side)
    costs = target_costs(units, rows, wanted, number)
    best = np.argsort(costs, kind="stable")[:_CANDIDATES]
    return rows[best], costs[best]


def select_units(units: HalfPhones, wanted: HalfPhones) -> Array:
    """The row of the units for each wanted half phone."""
    rows, totals = _candidates(units, wanted, 0)
    steps = [(rows, np.zeros(len(rows), np.int64))]  # the candidates, and the best one before each
    for number in range(1, len(wanted.sides)):
        rows, costs = _candidates(units, wanted, number)
        through = totals[:, None] + join_costs(units, steps[-1][0], rows)
        steps.append((rows, through.argmin(axis=0)))
        totals = through.min(axis=0) + costs
    chosen, best = [], totals.argmin()
    for rows, before in reversed(steps):
        chosen.append(rows[best])
        best = before[best]
    return np.array(chosen[::-1])
