"""One run of a recipe, as the command line and the API ask for it."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from hts_py.config.layering import FileSettings, dump_config, load_config
from hts_py.config.schema import Config
from hts_py.engine.cleaning import in_use, remember_experiment
from hts_py.engine.dask_cluster import DaskCluster
from hts_py.engine.experiment_folder import MANIFEST, Experiment, open_experiment, read_manifest
from hts_py.engine.forecast import Forecast, forecast
from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap
from hts_py.engine.planning import Plan, fingerprint, make_plan
from hts_py.engine.runner import Outcome, Runner
from hts_py.engine.source_code import SourceTree
from hts_py.errors import InputError
from hts_py.evaluation.extras import refuse_missing_extras
from hts_py.experiments.corpus_location import (
    locate_corpus,
    pending_download,
    recorded_in_other_language,
    refuse_writing_in_corpus,
)
from hts_py.stages.feature_files import feature_folders
from hts_py.stages.kernels import compile_kernels
from hts_py.stages.with_plugins import graph_for

EVERY_STAGE = "all"
CODE = SourceTree(
    Path(__file__).parent.parent,
    # The engine only moves results about, and the schema's values are in the fingerprints themselves.
    ignored=("hts_py.engine", "hts_py.config.schema"),
    distributions={
        "gruut": ("gruut", "gruut-lang-en", "gruut-ipa", "num2words", "python-crfsuite"),
        "numba": ("numba", "llvmlite"),
        "opencc": ("opencc-python-reimplemented", "opencc"),
        "pyopenjtalk": ("pyopenjtalk-plus", "pyopenjtalk"),
        "yaml": ("PyYAML",),
    },
)


def _write_report(experiment: Experiment, config_text: str) -> None:
    """Write the report if it is out of date. It shows every stage's time, so it is not a stored result itself."""
    code = asdict(CODE.behind(["hts_py.experiments.report"]))
    digest = fingerprint([experiment.manifest["stages"], config_text, code])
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

    def _loaded(self, settings: Mapping[str, Any]) -> Config:
        return load_config(self.recipe_name, self.confs, [*self.overrides, *settings.items()], self.from_file)

    def _with_every_corpus(self) -> Config:
        """Those that were recorded in another language than the first become further corpora."""
        first, *others = map(str, [*self.earlier_corpora, self.corpus])
        config = self._loaded({"corpus.path": first})
        language = "en" if config.corpus.language == "auto" else config.corpus.language
        foreign = [path for path in others if recorded_in_other_language(Path(path), language)]
        pooled = [*(path for path in others if path not in foreign), *config.corpus.more_paths]
        further = [*(corpus.model_dump() for corpus in config.average.corpora), *foreign]
        return self._loaded({"corpus.path": first, "corpus.more_paths": pooled, "average.corpora": further})

    def _given_config(self, observer: Observer) -> Config:
        config = self._loaded({"corpus.path": str(self.corpus)} if self.corpus else {})
        if self.earlier_corpora and config.average.enabled:
            config = self._with_every_corpus()
        elif self.earlier_corpora:
            observer.message(
                f"only the last --corpus, {self.corpus}, is used. Recipe average takes several.", warning=True
            )
        return config

    def config(self, observer: Observer) -> Config:
        return locate_corpus(self._given_config(observer), self.data, download=self.download, observer=observer)

    def folder(self, config: Config) -> Path:
        """By default an experiment is named after its corpus and its confs."""
        name = Path(config.corpus.path).name if config.corpus.path else Path(self.recipe_name).stem
        if config.corpus.more_paths:
            name += f"_and_{len(config.corpus.more_paths)}_more"
        folder = self.exp or Path("exp", "_".join([name, *(Path(conf).stem for conf in self.confs)]) + self.suffix)
        if not self.exp and (folder / MANIFEST).is_file():
            earlier = read_manifest(folder)["stages"].get("prepare", {}).get("facts", {}).get("path")
            if earlier not in (None, config.corpus.path):
                raise InputError(
                    f"{folder}: holds an experiment on {earlier}. Name another folder, or this one, with --exp."
                )
        return folder

    def plan(self, config: Config) -> Plan:
        return make_plan(graph_for(config), CODE, config, self.data)

    def _forced(self, span: range, plan: Plan) -> set[str]:
        graph = plan.graph
        forced = {graph.stages[position].name for position in span} if EVERY_STAGE in self.force else set()
        for position in (graph.position(name) for name in self.force if name != EVERY_STAGE):
            name = graph.stages[position].name
            if name not in plan.slots and name not in graph.inputs(plan.config, declined=["base"]):
                raise InputError(f"--force {name}: these settings do not use that stage. Add its --conf.")
            if position not in span:
                raise InputError(f"--force {name}: is not between --stage and --stop-stage. Widen those.")
            forced.add(name)
        return forced

    def _checked(self, observer: Observer) -> tuple[range, Config, Path]:
        """The positions of the stages to run, the config and the experiment folder, if they can work together."""
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--nj is {self.jobs}. Give 1 or more, or leave it out to use all cores.")
        graph = graph_for(self._given_config(Observer()))
        span = graph.span(self.stage, self.stop_stage)  # a wrong stage is refused before any download
        config = self.config(observer)
        folder = self.folder(config)
        refuse_writing_in_corpus(config, self.data, folder)
        if (path := config.corpus.path) and not config.features.folder and (ready := feature_folders(Path(path))):
            advice = f"To train on them, add --set features.from={path}"
            observer.message(
                f"the corpus has features in {' and '.join(ready)}, which are not used. {advice}", warning=True
            )
        if graph.position("evaluate") in span:
            refuse_missing_extras(config.evaluate.groups)
        return span, config, folder

    def dry_run(self, observer: Observer) -> dict[str, Forecast]:
        """What `run` would do with each stage. Nothing is downloaded or written."""
        if self.download and (url := pending_download(self._given_config(Observer()), self.data)):
            return {"download": Forecast(f"the corpus is still to be fetched from {url}, and every stage follows")}
        span, config, folder = self._checked(observer)
        plan = self.plan(config)
        return forecast(plan, span, self._forced(span, plan), Experiment(folder).fingerprints())

    def run(self, observer: Observer) -> Outcome:
        span, config, folder = self._checked(observer)
        plan, config_text = self.plan(config), dump_config(config)
        forced = self._forced(span, plan)
        if {"whisper", "taste"} & set(config.evaluate.groups) and plan.graph.position("evaluate") in span:
            from hts_py.stages.evaluate.pretrained import fetch_models  # slow to import

            fetch_models(config)
        is_local = config.parallel.backend == "local"
        connect = None if is_local else partial(DaskCluster, config.parallel, plan.data, folder.resolve() / "log")
        with (
            open_experiment(folder) as experiment,
            in_use(plan.data),
            closing(ParallelMap(self.jobs, observer.progress, connect)) as parallel,
        ):
            names = (plan.graph.stages[position].name for position in span)
            if is_local and (pending := [n for n in names if n in plan.slots and not plan.slots[n].folder.exists()]):
                compile_kernels(pending, parallel, observer)
            before = deepcopy(experiment.manifest)
            try:
                outcome = Runner(plan, experiment, parallel, observer, forced).run(span, config_text)
            finally:
                if experiment.manifest != before:
                    experiment.note("data", str(plan.data))
                    remember_experiment(plan.data, folder)
            if "evaluate" in outcome.records:
                _write_report(experiment, config_text)
        return outcome
