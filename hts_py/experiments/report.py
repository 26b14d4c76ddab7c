"""An experiment's offline report, made from its folder alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hts_py.corpus.audio import Recording, read_audio, read_native
from hts_py.engine.experiment_folder import read_manifest
from hts_py.errors import InputError
from hts_py.evaluation import plots
from hts_py.evaluation.headings import HEADINGS
from hts_py.evaluation.html import render_page
from hts_py.evaluation.intervals import score_interval
from hts_py.files import read_bytes, read_json, read_text
from hts_py.hmm.tree_reading import question_shares
from hts_py.stages.graph import GRAPH
from hts_py.types import Array
from hts_py.voice.description import tree_summary
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import TrainedVoice

_VERSIONS = {
    "natural": "Recording",
    "copy": "Copy synthesis",
    "aligned": "Synthesis, aligned",
    "free": "Synthesis, free",
}
_FIGURES = 2  # sentences that get spectrograms


def is_scored(folder: Path) -> bool:
    """Whether an experiment folder has scores for its present config."""
    manifest = read_manifest(folder)
    return "evaluate" in manifest["stages"] and not manifest.get("outdated") and (folder / "metrics.json").is_file()


class ExperimentView:
    """A finished experiment folder, for reading."""

    def __init__(self, folder: Path) -> None:
        stages = read_manifest(folder)["stages"]
        if not is_scored(folder):
            raise InputError(f"{folder}: has no scores for its config. Run its recipe through the evaluate stage.")
        self.folder, self.metrics = folder, read_json(folder / "metrics.json")
        ours = {stage.name: stages[stage.name] for stage in GRAPH.stages if stage.name in stages}
        self.stages = ours | dict(sorted(stages.items()))  # plugins' stages come last
        self.problems = [problem for stage in self.stages.values() for problem in stage["problems"]]
        self.texts: dict[str, str] = stages["synthesize"]["facts"]["texts"]
        self.corpus: dict[str, Any] = stages["prepare"]["facts"]

    @cached_property
    def voice(self) -> TrainedVoice:
        return load_trained_voice(self.folder)

    @property
    def trees(self) -> list[tuple[str, int, int, str]]:
        return tree_summary(self.voice.model)

    @property
    def speakers(self) -> dict[str, dict[str, float]]:
        """What all the stages found out about each speaker."""
        found: dict[str, dict[str, float]] = defaultdict(dict)
        for stage in self.stages.values():
            for name, facts in stage["facts"].get("speakers", {}).items():
                found[name] |= facts
        return dict(found)

    def wav(self, kind: str, sentence: str) -> Path:
        return self.folder / "wav" / kind / f"{sentence}.wav"


def read_signals(files: Mapping[str, Path]) -> tuple[dict[str, Array], int]:
    rate = read_native(Recording(str(next(iter(files.values())))))[1]
    return {name: read_audio(Recording(str(path)), rate) for name, path in files.items()}, rate


def example(sentence: str, text: str, files: Mapping[str, Path], drawn: Sequence[str]) -> dict[str, Any]:
    figure = plots.compare_speech(*read_signals({name: files[name] for name in drawn})) if drawn else None
    return {
        "id": sentence,
        "text": text,
        "audio": {name: read_bytes(path) for name, path in files.items()},
        "figure": figure,
    }


def experiment_report(folder: Path, sentences: int = 5) -> bytes:
    view = ExperimentView(folder)
    drawn = [_VERSIONS["natural"], _VERSIONS["aligned"]]
    examples = [
        example(
            sentence,
            text,
            {title: view.wav(kind, sentence) for kind, title in _VERSIONS.items()},
            drawn if n < _FIGURES else [],
        )
        for n, (sentence, text) in enumerate(list(view.texts.items())[:sentences])
    ]
    problems = defaultdict(list)
    for problem in sorted(view.problems, key=lambda problem: not problem["skipped"]):
        problems[bool(problem["skipped"]), problem["kind"]].append(problem["message"])
    curves, objectives = {}, {}
    for name, stage in view.stages.items():
        if history := stage["facts"].get("likelihoods"):
            curves[name] = [value for _, value in history]
        for curve in stage["facts"].get("curves", []):
            title = f"{name}: {curve['stream']}"
            curves[title], objectives[title] = curve["values"], curve["objective"]
    losses = [stage["facts"]["losses"] for stage in view.stages.values() if "losses" in stage["facts"]]
    return render_page(
        "experiment.html",
        title=folder.resolve().name,
        metrics=view.metrics,
        corpus=view.corpus,
        decision=view.stages.get("base", {}).get("facts", {}).get("decision"),
        speakers=view.speakers,
        scores={
            heading: found for score, heading in HEADINGS.items() if (found := score_interval(view.metrics, score))
        },
        examples=examples,
        curves=curves and plots.likelihood_curves(curves, objectives),
        losses=plots.loss_curves(losses[0]) if losses else None,
        trees=view.trees,
        shares=question_shares(view.voice.model),
        stages=view.stages,
        problems=problems,
        config=read_text(folder / "config.yaml"),
    )
