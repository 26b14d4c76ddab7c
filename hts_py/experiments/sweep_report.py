"""A sweep's offline report, made from its folder alone."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.dsp import world
from hts_py.dsp.framing import Grid
from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.evaluation import plots
from hts_py.evaluation.headings import HEADINGS
from hts_py.evaluation.html import render_page
from hts_py.experiments.report import example, read_signals
from hts_py.experiments.sweep_results import PointResult, point_results, score_headings

_MOST_PLAYED = 12  # systems on a sweep's page
_AMOUNT = "corpus.max_train"
_PREDICTIONS, _MOST_CURVES = ("_opinion", "_enjoyment", "_likeness"), 4


def spectra_figure(files: Mapping[str, Path]) -> bytes:
    signals, rate = read_signals(files)
    grid, sequences = Grid(rate, rate // 100, 0.0), {}
    loudest = int(np.abs(next(iter(signals.values()))).argmax()) // grid.shift
    for name, samples in signals.items():
        f0 = track_pitch(samples, sample_rate=rate, shift=grid.shift, f0_range=SEARCH_RANGE)
        frames = np.arange(loudest - 15, loudest + 15).clip(0, len(f0) - 1)
        sequences[name] = 10 * np.log10(world.envelope(samples, f0, grid, frames) + 1e-6)
    return plots.spectrum_sequences(sequences, rate)


def _learning_curves(done: Sequence[PointResult]) -> bytes | None:
    """If the sweep varies the amount of speech: a line for each set of points that differ in nothing else."""
    if len({row.settings.get(_AMOUNT) for row in done}) < 2:
        return None
    scored = [score for score in HEADINGS if all(row.scores[score] for row in done)]
    kinds = ("_wer" if any(score.endswith("_wer") for score in scored) else "_cer", *_PREDICTIONS)
    plotted = [score for score in scored if score.endswith(kinds)][-_MOST_CURVES:]
    panels: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for score in plotted or [score for score in ("mcd_db", "f0_rmse_hz") if score in scored]:
        for row in done:
            name = ", ".join(f"{key}={value}" for key, value in row.settings.items() if key != _AMOUNT) or "all"
            line = panels.setdefault(HEADINGS[score], {}).setdefault(name, [])
            line.append((row.view.corpus["minutes"], row.view.metrics[score]))
    return plots.learning_curves(panels) if panels else None


def sweep_report(folder: Path, sentences: int = 3) -> bytes:
    results = list(point_results(folder).values())
    rows, scored = [row for row in results if not row.is_pool], [row for row in results if row.view]
    done = [row for row in rows if row.view]
    examples: list[dict[str, Any]] = []
    spectra = None
    for sentence, text in list(done[0].view.texts.items())[:sentences] if done else ():
        same = [
            row for row in done if sentence in row.view.texts and row.view.corpus["path"] == done[0].view.corpus["path"]
        ]
        files = {"Recording": done[0].view.wav("natural", sentence)}
        files |= {row.name: row.view.wav("aligned", sentence) for row in same[:_MOST_PLAYED]}
        spectra = spectra or spectra_figure(dict(list(files.items())[:7]))
        examples.append(example(sentence, text, files, [] if examples else list(files)[:7]))
    headings = {score: name for score, name in score_headings(rows).items() if any(row.scores[score] for row in done)}
    values = {
        "rows": rows,
        "done": done,
        "scored": scored,
        "headings": headings,
        "examples": examples,
        "spectra": spectra,
    }
    return render_page("sweep.html", title=folder.resolve().name, curves=_learning_curves(done), **values)
