"""A sweep's table and offline report, made from its folder alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.dsp import world
from hts_py.dsp.framing import Grid
from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.engine.experiment_folder import read_manifest
from hts_py.evaluation import plots
from hts_py.evaluation.headings import HEADINGS
from hts_py.evaluation.html import render_page
from hts_py.evaluation.intervals import Interval, paired_difference, score_interval
from hts_py.evaluation.tables import Table, format_csv
from hts_py.experiments.report import ExperimentView, example, read_signals

_MOST_PLAYED = 12  # systems on a sweep's page
_AMOUNT = "corpus.max_train"


@dataclass
class _Row:
    name: str
    link: str
    settings: dict[str, Any]
    error: str
    against: str
    view: Any = None
    scores: dict[str, Interval | None] = field(default_factory=dict)
    differences: dict[str, Interval | None] = field(default_factory=dict)


def _rows(folder: Path) -> list[_Row]:
    points, rows = read_manifest(folder)["points"], {}
    for point in points:
        against = point.get("against") or points[0]["name"]
        row = rows[point["name"]] = _Row(
            point["name"], f"{point['folder']}/report.html", point["settings"], point["error"], against
        )
        if not row.error:
            row.view = ExperimentView(folder / point["folder"])
            row.scores = {score: score_interval(row.view.metrics, score) for score in HEADINGS}
    for row in rows.values():
        other = rows[row.against].view
        if row.view and other and other is not row.view and other.corpus["path"] == row.view.corpus["path"]:
            row.differences = {score: paired_difference(row.view.metrics, other.metrics, score) for score in HEADINGS}
    return list(rows.values())


def _headings(rows: Sequence[_Row]) -> dict[str, str]:
    return {
        score: name for score, name in HEADINGS.items() if any(row.view and score in row.view.metrics for row in rows)
    }


def sweep_table(folder: Path) -> Table:
    """A row for each point: its settings, its scores, and then their intervals and paired differences."""
    rows = _rows(folder)
    axes, scores = list(dict.fromkeys(name for row in rows for name in row.settings)), list(_headings(rows))
    numbers = [*scores, "train_utterances", "test_utterances", "format_version"]
    details = [f"{score}_{part}" for score in scores for part in ("low", "high", "diff", "diff_low", "diff_high")]
    table = []
    for row in rows:
        cells: list[object] = [row.name, *(row.settings.get(axis) for axis in axes), "failed" if row.error else "ok"]
        cells += [row.view.metrics.get(name) if row.view else None for name in numbers]
        for score in scores:
            own, gap = row.scores.get(score), row.differences.get(score)
            cells += [own and own.low, own and own.high, gap and gap.value, gap and gap.low, gap and gap.high]
        table.append([*cells, row.error, row.against])
    return ["point", *axes, "status", *numbers, *details, "error", "against"], table


def sweep_csv(folder: Path) -> bytes:
    return format_csv(*sweep_table(folder)).encode(errors="replace")


def _spectra(files: Mapping[str, Path]) -> bytes:
    signals, rate = read_signals(files)
    grid, sequences = Grid(rate, rate // 100, 0.0), {}
    loudest = int(np.abs(next(iter(signals.values()))).argmax()) // grid.shift
    for name, samples in signals.items():
        f0 = track_pitch(samples, sample_rate=rate, shift=grid.shift, f0_range=SEARCH_RANGE)
        frames = np.arange(loudest - 15, loudest + 15).clip(0, len(f0) - 1)
        sequences[name] = 10 * np.log10(world.envelope(samples, f0, grid, frames) + 1e-6)
    return plots.spectrum_sequences(sequences, rate)


def _learning_curves(done: Sequence[_Row]) -> bytes | None:
    """If the sweep varies the amount of speech: a line for each set of points that differ in nothing else."""
    if len({row.settings.get(_AMOUNT) for row in done}) < 2:
        return None
    scored = [score for score in HEADINGS if all(row.scores[score] for row in done)]
    plotted = [score for score in scored if score.endswith(("_wer", "_opinion", "_likeness"))][-3:]
    panels: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for score in plotted or [score for score in ("mcd_db", "f0_rmse_hz") if score in scored]:
        for row in done:
            name = ", ".join(f"{key}={value}" for key, value in row.settings.items() if key != _AMOUNT) or "all"
            line = panels.setdefault(HEADINGS[score], {}).setdefault(name, [])
            line.append((row.view.corpus["minutes"], row.view.metrics[score]))
    return plots.learning_curves(panels) if panels else None


def sweep_report(folder: Path, sentences: int = 3) -> bytes:
    rows = _rows(folder)
    done = [row for row in rows if row.view]
    examples: list[dict[str, Any]] = []
    spectra = None
    for sentence, text in list(done[0].view.texts.items())[:sentences] if done else ():
        same = [
            row for row in done if sentence in row.view.texts and row.view.corpus["path"] == done[0].view.corpus["path"]
        ]
        files = {"Recording": done[0].view.wav("natural", sentence)}
        files |= {row.name: row.view.wav("aligned", sentence) for row in same[:_MOST_PLAYED]}
        spectra = spectra or _spectra(dict(list(files.items())[:7]))
        examples.append(example(sentence, text, files, [] if examples else list(files)[:7]))
    headings = {score: name for score, name in _headings(rows).items() if any(row.scores[score] for row in done)}
    values = {"rows": rows, "done": done, "headings": headings, "examples": examples, "spectra": spectra}
    return render_page("sweep.html", title=folder.resolve().name, curves=_learning_curves(done), **values)
