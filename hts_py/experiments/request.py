"""One run of a recipe, as the command line and the API ask for it."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hts_py.config.layering import FileSettings, load_config
from hts_py.config.schema import Config
from hts_py.engine.experiment_folder import MANIFEST, read_manifest
from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap
from hts_py.engine.runner import Outcome, run_stages
from hts_py.errors import InputError
from hts_py.experiments.corpus_location import locate_corpus
from hts_py.stages.graph import STAGES, find_stage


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

    @property
    def recipe_name(self) -> str:
        return self.recipe or ("own" if self.corpus else "demo")

    def config(self, observer: Observer) -> Config:
        corpus = [("corpus.path", str(self.corpus))] if self.corpus else []
        config = load_config(self.recipe_name, self.confs, [*self.overrides, *corpus], self.from_file)
        return locate_corpus(config, self.data, download=self.download, observer=observer)

    def folder(self, config: Config) -> Path:
        """By default an experiment is named after its corpus and its confs."""
        name = Path(config.corpus.path).name if config.corpus.path else Path(self.recipe_name).stem
        folder = self.exp or Path("exp", "_".join([name, *(Path(conf).stem for conf in self.confs)]) + self.suffix)
        if not self.exp and (folder / MANIFEST).is_file():
            earlier = read_manifest(folder)["stages"].get("prepare", {}).get("facts", {}).get("path")
            if earlier not in (None, config.corpus.path):
                raise InputError(
                    f"{folder}: holds an experiment on {earlier}. Name another folder, or this one, with --exp."
                )
        return folder

    def run(self, observer: Observer) -> Outcome:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--nj is {self.jobs}. Give 1 or more, or leave it out to use all cores.")
        first = STAGES[0] if self.stage is None else find_stage(self.stage)
        last = STAGES[-1] if self.stop_stage is None else find_stage(self.stop_stage)
        config = self.config(observer)
        with closing(ParallelMap(self.jobs, observer.progress, config.parallel)) as parallel:
            return run_stages(config, self.data, self.folder(config), parallel, observer, first=first, last=last)
