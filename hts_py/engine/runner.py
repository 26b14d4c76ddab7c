"""Running stages whose fingerprint has changed, and publishing their results in an experiment folder."""

import hashlib
import json
import logging
import time
from dataclasses import asdict, dataclass, field
from importlib import import_module
from pathlib import Path

from hts_py.config.layering import dump_config
from hts_py.config.schema import Config
from hts_py.engine.context import PUBLISHED, Context
from hts_py.engine.experiment_folder import Experiment, open_experiment
from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap, Usage, one_blas_thread, peak_mib
from hts_py.engine.stage_log import logging_to
from hts_py.engine.store import Record, Slot
from hts_py.errors import InputError
from hts_py.experiments.corpus_location import corpus_signature
from hts_py.files import write_atomically
from hts_py.stages.graph import STAGES, Stage

log = logging.getLogger(__name__)


@dataclass
class Outcome:
    config: Config
    folder: Path
    results: dict[str, Path] = field(default_factory=dict)  # each finished stage's folder in the store
    records: dict[str, Record] = field(default_factory=dict)
    computed: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # later stages whose files are from other settings


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def plan(config: Config, data: Path) -> dict[str, Slot]:
    """The place of each used stage's result. Its name is the fingerprint of everything that the stage reads."""
    slots: dict[str, Slot] = {}
    for stage in STAGES:
        if stage.used(config):
            reads = [
                stage.version,
                config.model_dump(mode="json", include=set(stage.sections)),
                {name: slots[name].folder.name for name in stage.needs if name in slots},
                None if stage.needs else corpus_signature(config.corpus),
            ]
            slots[stage.name] = Slot(data.resolve() / stage.name / _digest(reads))
    return slots


@dataclass
class _Run:
    outcome: Outcome
    experiment: Experiment
    parallel: ParallelMap
    observer: Observer

    def _compute(self, stage: Stage, slot: Slot) -> Record:
        self.observer.begin(stage.name)
        self.experiment.claim(stage.name, [f"log/{stage.name}.log"])
        with logging_to(self.experiment.folder / "log" / f"{stage.name}.log", self.observer) as stage_log:
            if slot.folder.exists():
                log.warning("%s is damaged; computing it again", slot.folder)
            slot.begin()
            self.parallel.usage = Usage()
            wall, cpu = time.perf_counter(), time.process_time()
            # A stage that reads a section it did not declare fails at once, and not by reusing a stale result.
            config = Config.model_construct(**{name: getattr(self.outcome.config, name) for name in stage.sections})
            inputs = {name: folder for name, folder in self.outcome.results.items() if name in stage.needs}
            context = Context(config, slot.scratch, inputs, self.parallel)
            with one_blas_thread():
                import_module(f"hts_py.stages.{stage.name}").run(context)
            for problem in context.problems:
                log.info("%s%s: %s", "skipped, " * bool(problem.skipped), problem.kind, problem.message)
            usage = self.parallel.usage
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu + usage.cpu_seconds
            log.info("done in %.1f s (%.1f s of CPU)", wall, cpu)
        write_atomically(
            context.published / "log" / f"{stage.name}.log", "".join(stage_log.lines).encode(errors="replace")
        )
        record = Record(
            wall, cpu, max(peak_mib(), usage.peak_mib), [asdict(p) for p in context.problems], context.facts
        )
        slot.commit(record)
        self.outcome.computed.append(stage.name)
        return record

    def advance(self, stage: Stage, slot: Slot, *, may_compute: bool) -> None:
        record = slot.load()
        if record is None and not may_compute:
            raise InputError(
                f"stage {stage.name} has not been run with these settings. Start at it, or leave out --stage."
            )
        if record is None:
            with slot.locked(
                lambda: self.observer.message(f"waiting for another run to finish {stage.name}", warning=True)
            ):
                record = slot.load() or self._compute(stage, slot)
        published = slot.folder / PUBLISHED
        files = {p.relative_to(published).as_posix(): p.read_bytes() for p in published.rglob("*") if p.is_file()}
        if stage.name == "voice" and self.experiment.holds_other(stage.name, slot.folder.name):
            self.observer.message(
                f"replacing the voice in {self.experiment.folder}; --exp keeps two apart", warning=True
            )
        self.experiment.publish(stage.name, files)
        self.experiment.note_stage(stage.name, {"fingerprint": slot.folder.name, **asdict(record)})
        self.outcome.results[stage.name], self.outcome.records[stage.name] = slot.folder, record
        self.observer.end(
            stage.name, f"{record.wall_seconds:.1f} s" if stage.name in self.outcome.computed else "up to date"
        )
        if skipped := [problem for problem in record.problems if problem["skipped"]]:
            self.observer.message(f"{len(skipped)} skipped, such as {skipped[0]['message']}", warning=True)

    def report(self) -> None:
        """It is made from the experiment folder and not stored, because it shows every stage's time."""
        experiment = self.experiment
        digest = _digest([experiment.manifest["stages"], dump_config(self.outcome.config)])
        if experiment.manifest.get("report") != digest or not (experiment.folder / "report.html").is_file():
            from hts_py.experiments.report import experiment_report

            experiment.publish("report", {"report.html": experiment_report(experiment.folder)})
            experiment.note("report", digest)


def refuse_writing_in_corpus(config: Config, *folders: Path) -> None:
    for folder in folders:
        if config.corpus.path and folder.resolve().is_relative_to(config.corpus.path):
            raise InputError(
                f"{folder.resolve()}: is inside the corpus, where nothing is written. Choose another folder."
            )


def run_stages(
    config: Config,
    data: Path,
    folder: Path,
    parallel: ParallelMap,
    observer: Observer,
    *,
    first: Stage = STAGES[0],
    last: Stage = STAGES[-1],
) -> Outcome:
    if first.number > last.number:
        raise InputError(f"--stage {first.name} comes after --stop-stage {last.name}. Swap them.")
    refuse_writing_in_corpus(config, data, folder)
    slots, outcome = plan(config, data), Outcome(config, folder)
    with open_experiment(folder) as experiment:
        experiment.claim("config", ["config.yaml"])
        run = _Run(outcome, experiment, parallel, observer)
        for stage in STAGES:
            if stage.name not in slots:
                experiment.drop_stage(stage.name)
            elif stage.number <= last.number:
                run.advance(stage, slots[stage.name], may_compute=stage.number >= first.number)
            elif experiment.holds_other(stage.name, slots[stage.name].folder.name):
                outcome.outdated.append(stage.name)
            # The config is replaced once the run has proved usable, and no later than the voice that it describes.
            if stage is last or stage.name == "voice":
                experiment.publish("config", {"config.yaml": dump_config(config).encode()})
        experiment.note("outdated", outcome.outdated)
        if "evaluate" in outcome.records:
            run.report()
    return outcome
