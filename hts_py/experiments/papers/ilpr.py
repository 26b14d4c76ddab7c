"""The ILPR paper: its Figs. 1, 2 and 4, and its three tables."""

from collections.abc import Mapping
from itertools import pairwise

from hts_py.corpus.audio import Recording
from hts_py.evaluation.intervals import Interval
from hts_py.evaluation.plots import grouped_bars
from hts_py.experiments.papers.findings import (
    HIGHER,
    LOWER,
    OPINION,
    Exhibit,
    Findings,
    PlannedTest,
    against_first,
    claim_of,
    difference,
    listeners_claim,
    number,
)
from hts_py.experiments.papers.reproduction import QUICK, Reproduction
from hts_py.experiments.residual_figures import residual_figure
from hts_py.experiments.sweep_results import PointResult

PAPER = 'N. Adiga and S. R. M. Prasanna, "Source modeling for HMM based speech synthesis using integrated LP residual"'
_SYSTEMS = ("pulse/noise", "two_band", "aperiodic", "ilpr")  # its impulse/noise, mixed, STRAIGHT and ILPR
_PARAMETERS = {"log_f0": 1, "strength": 1, "residual": 20, "spectrum": 35}
_CMOS, _PESQ, _LSD = (2.31, 2.96, 3.15, 3.11), (1.21, 1.32, 1.47, 1.45), (2.20, 2.13, 2.01, 2.03)
_SCORES = {
    OPINION: ("predicted opinion", 2),
    "periodicity_error": ("periodicity error", 3),
    "pesq": ("PESQ", 3),
    "lsd_db": ("LSD", 2),
    "copy_periodicity_error": ("copy: periodicity error", 3),
    "copy_pesq": ("copy: PESQ", 2),
    "copy_lsd_db": ("copy: LSD", 2),
}

BySpeaker = Mapping[str, Mapping[str, PointResult]]


def _table_1(row: PointResult) -> Exhibit:
    table = [[name, size, row.view.voice.model.streams[name].stream.size] for name, size in _PARAMETERS.items()]
    return Exhibit("Table 1: parameters for each frame", table=(["Stream", "The paper", "Ours"], table))


def _table_2(results: BySpeaker) -> Exhibit:
    ours = {name: [rows[system].metrics.get(OPINION) for system in _SYSTEMS] for name, rows in results.items()}
    series = {"The paper's listeners": _CMOS} | {f"{name}, predicted": row for name, row in ours.items() if all(row)}
    table = [[name, *map(number, row)] for name, row in series.items()]
    note = "Its listeners chose ILPR over impulse/noise by 85% to 9%, and over mixed excitation by 61% to 32%."
    figure = grouped_bars({"Opinion, 1 to 5": series}, _SYSTEMS)  # type: ignore[dict-item]
    return Exhibit("Table 2 and Fig. 4: opinion", note, (["", *_SYSTEMS], table), figure)


def _table_3(results: BySpeaker) -> Exhibit:
    systems = list(next(iter(results.values())))
    table = [
        [
            f"The paper's {name}",
            number(first),
            *(f"{other - first:+.2f}" for other in others),
            *[""] * (len(systems) - 4),
        ]
        for name, (first, *others) in (("PESQ", _PESQ), ("LSD", _LSD))
    ]
    for score, (title, digits) in _SCORES.items():
        table += [
            [f"{name} {title}", *against_first([*rows.values()], score, digits)] for name, rows in results.items()
        ]
    note = (
        "The first column is the score of pulse/noise, and the others are paired differences from it. `aperiodic` "
        "stands in for STRAIGHT. The paper's LSD is normalised and ours is in dB, so compare only the order."
    )
    return Exhibit("Table 3: PESQ and log spectral distance", note, (["", *systems], table))


def _steps(results: BySpeaker, score: str, *order: str) -> dict[str, Interval | None]:
    return {
        f"{name}, {better} less {worse}": difference(rows[better], rows[worse], score)
        for name, rows in results.items()
        for worse, better in pairwise(order)
    }


def reproduce(run: Reproduction) -> Findings:
    settings, only = (QUICK, _SYSTEMS) if run.is_quick else ({}, ())
    results = {pair[0]: run.sweep("excitation", pair, settings, only) for pair in run.corpora("slt", "bdl").items()}
    found, order = Findings(PAPER), ("pulse/noise", "two_band", "ilpr")
    for name, rows in results.items():
        view, systems = rows["ilpr"].view, {system.replace("/", "_"): rows[system].view.folder for system in _SYSTEMS}
        figure = residual_figure(Recording(str(view.wav("natural", next(iter(view.texts))))), None, 0.04)
        note = "With a recording that has an electroglottograph, `hts-py residual --egg-channel` adds Fig. 1(a)."
        found.exhibits.append(Exhibit(f"Figs. 1 and 2: the integrated residual of {name}", note, figure=figure))
        found.tests.append(PlannedTest(f"opinion_{name}", "mos", systems, 25, view.folder))
        found.tests.append(PlannedTest(f"preference_{name}", "ab", systems, 25))
    found.exhibits += [_table_1(rows["ilpr"]), _table_2(results), _table_3(results)]
    preferences = _steps(results, OPINION, "pulse/noise", "ilpr") | _steps(results, OPINION, "two_band", "ilpr")
    found.claims += [
        claim_of("PESQ rises from pulse/noise to mixed excitation to ILPR", _steps(results, "pesq", *order), HIGHER, 3),
        claim_of("LSD falls in the same order", _steps(results, "lsd_db", *order), LOWER),
        listeners_claim("Listeners prefer ILPR to pulse/noise and to mixed excitation", preferences),
    ]
    return found
