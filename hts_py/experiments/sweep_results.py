"""A sweep's scores and paired differences, read from its folder alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hts_py.engine.experiment_folder import read_manifest
from hts_py.evaluation.headings import HEADINGS
from hts_py.evaluation.intervals import Interval, paired_difference, pooled_metrics, score_interval
from hts_py.evaluation.tables import Table, format_csv
from hts_py.experiments.report import ExperimentView, is_scored
from hts_py.experiments.sweep import CORPUS, FOLD
from hts_py.sequences import grouped

# Scores against the point's own features, which are another reference if the analysis is another.
_OF_SPECTRA, _OF_PITCH = ("mcd_db", "gv_ratio"), ("f0_rmse_hz", "f0_correlation", "vuv_error")


@dataclass
class PointResult:
    name: str
    link: str
    settings: dict[str, Any]
    unvaried: dict[str, Any]
    error: str
    against: str
    view: Any = None  # of its experiment; of a pool of folds, of the first
    metrics: dict[str, Any] = field(default_factory=dict)
    is_pool: bool = False
    scores: dict[str, Interval | None] = field(default_factory=dict)
    differences: dict[str, Interval | None] = field(default_factory=dict)
    incomparable: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return "failed" if self.error else "pooled" if self.is_pool else "ok" if self.view else "stopped"

    @property
    def test_set(self) -> tuple[Any, ...]:
        return tuple((self.unvaried | self.settings).get(axis) for axis in (CORPUS, FOLD))


def _references(view: ExperimentView) -> tuple[object, object]:
    """What decides the spectra that a point is scored against, and what decides the F0."""
    voice, imported = view.voice, view.stages["features"]["facts"].get("imported", {})
    analysis = voice.vocoder.analysis
    order = voice.mapping.order if voice.mapping else analysis.order
    spectra = (analysis.grid, analysis.window, order, analysis.coding, analysis.envelope, imported.get("mgc"))
    return spectra, (analysis.grid.seconds, analysis.pitch, imported.get("lf0"), imported.get("f0"))


def compare(row: PointResult, other: PointResult) -> tuple[dict[str, Interval | None], tuple[str, ...]]:
    """The paired differences of `row` from `other`, and the scores that cannot compare them."""
    if not (row.view and other.view) or row is other or row.view.corpus["path"] != other.view.corpus["path"]:
        return {}, ()
    pairs = zip((_OF_SPECTRA, _OF_PITCH), _references(row.view), _references(other.view), strict=True)
    unlike = tuple(score for scores, ours, theirs in pairs if ours != theirs for score in scores)
    return {s: paired_difference(row.metrics, other.metrics, s) for s in HEADINGS if s not in unlike}, unlike


def _pool_name(name: str) -> str:
    return ", ".join([*(part for part in name.split(", ") if not part.startswith(f"{FOLD}=")), "all folds"])


def _pools(rows: Sequence[PointResult]) -> list[PointResult]:
    """For each system whose folds all have scores, one result over all their test sentences."""
    pools = []
    for name, folds in grouped([row for row in rows if FOLD in row.settings], lambda row: _pool_name(row.name)).items():
        if len(folds) > 1 and all(fold.view for fold in folds):
            first, metrics = folds[0], pooled_metrics([fold.metrics for fold in folds], HEADINGS)
            pool = replace(first, name=name, settings=first.settings | {FOLD: "all"}, metrics=metrics, is_pool=True)
            pools.append(replace(pool, against=first.against and _pool_name(first.against)))
    return pools


def point_results(folder: Path) -> dict[str, PointResult]:
    """By name. A point is compared with the one that it names, or else with the first that has its test sentences."""
    rows = []
    for point in read_manifest(folder)["points"]:
        settings = point["settings"], point.get("unvaried", {})
        row = PointResult(
            point["name"], f"{point['folder']}/report.html", *settings, point["error"], point.get("against", "")
        )
        if not row.error and is_scored(folder / point["folder"]):
            row.view = ExperimentView(folder / point["folder"])
            row.metrics = row.view.metrics
        rows.append(row)
    results = {row.name: row for row in (*rows, *_pools(rows))}
    for row in results.values():
        row.against = row.against or next(other.name for other in results.values() if other.test_set == row.test_set)
        row.scores = {score: score_interval(row.metrics, score) for score in HEADINGS}
        row.differences, row.incomparable = compare(row, results.get(row.against, row))
    return results


def score_headings(rows: Sequence[PointResult]) -> dict[str, str]:
    return {score: name for score, name in HEADINGS.items() if any(score in row.metrics for row in rows)}


def sweep_table(folder: Path) -> Table:
    """A row for each point: its settings, its scores, and then their intervals and paired differences."""
    rows = list(point_results(folder).values())
    axes, scores = list(dict.fromkeys(name for row in rows for name in row.settings)), list(score_headings(rows))
    numbers = [*scores, "train_utterances", "test_utterances", "format_version"]
    details = [f"{score}_{part}" for score in scores for part in ("low", "high", "diff", "diff_low", "diff_high")]
    table = []
    for row in rows:
        cells: list[object] = [row.name, *map((row.unvaried | row.settings).get, axes), row.status]
        cells += [row.metrics.get(name) for name in numbers]
        for score in scores:
            mean, gap = row.scores.get(score), row.differences.get(score)
            cells += [mean and mean.low, mean and mean.high, gap and gap.value, gap and gap.low, gap and gap.high]
        table.append([*cells, row.error, row.against])
    return ["point", *axes, "status", *numbers, *details, "error", "against"], table


def sweep_csv(folder: Path) -> bytes:
    return format_csv(*sweep_table(folder)).encode(errors="replace")
