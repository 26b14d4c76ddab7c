"""One run of a recipe, as the command line and the API ask for it."""

from collections.abc import Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hts_py.config.layering import FileSettings, dump_config, load_config
from hts_py.config.schema import Config
from hts_py.engine.cleaning import in_use, remember_experiment
from hts_py.engine.experiment_folder import MANIFEST, Experiment, open_experiment, read_manifest
from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap
from hts_py.engine.planning import Plan, fingerprint, make_plan
from hts_py.engine.runner import Outcome, Runner
from hts_py.engine.source_code import SourceTree
from hts_py.errors import InputError
from hts_py.evaluation.extras import refuse_missing_extras
from hts_py.experiments.corpus_location import locate_corpus, refuse_writing_in_corpus
from hts_py.stages.graph import GRAPH

EVERY_STAGE = "all"
CODE = SourceTree(
    Path(__file__).parent.parent,
    # The engine only moves results about, and the schema's values are in the fingerprints themselves.
    ignored=("hts_py.engine", "hts_py.config.schema"),
    distributions={
        "gruut": ("gruut", "gruut-lang-en", "gruut-ipa", "num2words", "python-crfsuite"),
        "numba": ("numba", "llvmlite"),
        "pyopenjtalk": ("pyopenjtalk-plus", "pyopenjtalk"),
        "yaml": ("PyYAML",),
    },
)


def _write_report(experiment: Experiment, config_text: str) -> None:
    """It is made from the experiment folder and not stored, because it shows every stage's time."""
    digest = fingerprint([experiment.manifest["stages"], config_text, CODE.behind(["hts_py.experiments.report"])])
    if experiment.manifest.get("report") != digest or not (experiment.folder / "report.html").is_file():
        from hts_py.experiments.report import experiment_report

        experiment.publish("report", {"report.html": experiment_report(experiment.folder)})
        experiment.note("report", digest)


@dataclass(frozen=True)
class Request:
    recipe: str | None = None
    corpus: Path | None = None
    confs: Sequence[str] = ()
    overrides: Sequence[tuple[str, Any]] = ()
    stage: str | int | None = None
    stop_stage: str | int | None = None
    jobs: int | None = None
    data: Path = Path("data")
    exp: Path | None = None
    download: bool = False
    from_file: FileSettings | None = None
    suffix: str = ""  # for the default experiment folder
    force: Sequence[str | int] = ()  # stages to compute even if their results are there
    earlier_corpora: Sequence[Path] = ()  # an average voice takes them all; otherwise the last --corpus wins

    @property
    def recipe_name(self) -> str:
        return self.recipe or ("own" if self.corpus else "demo")

    def config(self, observer: Observer) -> Config:
        corpus = [("corpus.path", str(self.corpus))] if self.corpus else []
        config = load_config(self.recipe_name, self.confs, [*self.overrides, *corpus], self.from_file)
        if self.earlier_corpora and config.average.enabled:
            first, *others = map(str, [*self.earlier_corpora, self.corpus])
            corpora = [("corpus.path", first), ("corpus.more_paths", [*others, *config.corpus.more_paths])]
            config = load_config(self.recipe_name, self.confs, [*self.overrides, *corpora], self.from_file)
        elif self.earlier_corpora:
            observer.message(
                f"only the last --corpus, {self.corpus}, is used. Recipe average takes several.", warning=True
            )
        return locate_corpus(config, self.data, download=self.download, observer=observer)

    def folder(self, config: Config) -> Path:
        """By default an experiment is named after its corpus and its confs."""
        name = Path(config.corpus.path).name if config.corpus.path else Path(self.recipe_name).stem
        name += f"_and_{len(config.corpus.more_paths)}_more" * bool(config.corpus.more_paths)
        folder = self.exp or Path("exp", "_".join([name, *(Path(conf).stem for conf in self.confs)]) + self.suffix)
        if not self.exp and (folder / MANIFEST).is_file():
            earlier = read_manifest(folder)["stages"].get("prepare", {}).get("facts", {}).get("path")
            if earlier not in (None, config.corpus.path):
                raise InputError(
                    f"{folder}: holds an experiment on {earlier}. Name another folder, or this one, with --exp."
                )
        return folder

    def plan(self, config: Config) -> Plan:
        return make_plan(GRAPH, CODE, config, self.data)

    def _forced(self, span: range, plan: Plan) -> set[str]:
        forced = {GRAPH.stages[position].name for position in span} if EVERY_STAGE in self.force else set()
        for position in (GRAPH.position(name) for name in self.force if name != EVERY_STAGE):
            name = GRAPH.stages[position].name
            if name not in plan.slots and name not in GRAPH.inputs(plan.config, declined=["base"]):
                raise InputError(f"--force {name}: these settings do not use that stage. Add its --conf.")
            if position not in span:
                raise InputError(f"--force {name}: is not between --stage and --stop-stage. Widen those.")
            forced.add(name)
        return forced

    def run(self, observer: Observer) -> Outcome:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--nj is {self.jobs}. Give 1 or more, or leave it out to use all cores.")
        span, config = GRAPH.span(self.stage, self.stop_stage), self.config(observer)
        folder, config_text = self.folder(config), dump_config(config)
        refuse_writing_in_corpus(config, self.data, folder)
        if GRAPH.position("evaluate") in span:
            refuse_missing_extras(config.evaluate.scores)
        plan = self.plan(config)
        forced = self._forced(span, plan)
        with (
            closing(ParallelMap(self.jobs, observer.progress, config.parallel)) as parallel,
            open_experiment(folder) as experiment,
            in_use(plan.data),
        ):
            before = deepcopy(experiment.manifest)
            try:
                outcome = Runner(plan, experiment, parallel, observer, forced).run(span, config_text)
            finally:
                if experiment.manifest != before:
                    remember_experiment(plan.data, folder)
            if "evaluate" in outcome.records:
                _write_report(experiment, config_text)
        return outcome
