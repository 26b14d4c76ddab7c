"""Running the stages whose result is missing, and publishing every result in an experiment folder."""

import logging
import time
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from importlib import import_module
from pathlib import Path

from hts_py.engine.context import PUBLISHED, Context
from hts_py.engine.experiment_folder import Experiment
from hts_py.engine.forecast import FORCED
from hts_py.engine.graph import DECLINED, Stage, in_branch, without_branch
from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap, Usage
from hts_py.engine.planning import Plan, planned_again
from hts_py.engine.reasons import not_run, why_missing
from hts_py.engine.resources import one_blas_thread, peak_mib
from hts_py.engine.stage_log import logging_to
from hts_py.engine.store import Record
from hts_py.errors import InputError, writing_in
from hts_py.files import write_atomically

log = logging.getLogger(__name__)


def _in_experiment(stage: Stage, name: str) -> str:
    """Where one of the stage's published files goes. Each branch has a folder of its own."""
    return f"branches/{stage.branch}/{name}" if stage.branch else name


@dataclass
class Outcome:
    folder: Path  # the experiment's
    products: dict[str, Path] = field(default_factory=dict)  # the folder in the store with the last of each
    records: dict[str, Record] = field(default_factory=dict)  # by stage
    computed: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # later stages whose files are from other settings or code


@dataclass
class Runner:
    plan: Plan
    experiment: Experiment
    parallel: ParallelMap
    observer: Observer
    forced: Collection[str] = ()  # stages to compute even if their result is there

    def __post_init__(self) -> None:
        self.outcome = Outcome(self.experiment.folder)

    def _context(self, stage: Stage) -> Context:
        # A stage that reads a section it did not declare fails at once, and not by reusing a stale result.
        whole = stage.config(self.plan.config)
        config = type(whole).model_construct(**{name: getattr(whole, name) for name in stage.sections})
        inputs = {product: slot.folder for product, slot in self.plan.slots_behind(stage.name).items()}
        return Context(config, self.plan.slots[stage.name].scratch, inputs, self.parallel)

    def _reason(self, stage: Stage) -> str | None:
        if stage.name in self.forced:
            return FORCED
        return why_missing(self.plan, stage.name, self.experiment.fingerprints().get(stage.name))

    def _compute(self, stage: Stage) -> Record:
        slot, inputs, context = self.plan.slots[stage.name], self.plan.slots_behind(stage.name), self._context(stage)
        if reason := self._reason(stage):
            self.observer.recompute(stage.name, reason)
        self.observer.begin(stage.name)
        log_name = f"log/{without_branch(stage.name)}.log"
        self.experiment.claim(stage.name, [_in_experiment(stage, log_name)])
        with logging_to(self.experiment.folder / _in_experiment(stage, log_name), self.observer) as stage_log:
            if reason:
                log.info("computed again: %s", reason)
            slot.begin(resume=not self.forced)
            self.parallel.usage = Usage()
            wall, cpu = time.perf_counter(), time.process_time()
            with one_blas_thread():
                (stage.run or import_module(stage.module).run)(context)
            self.plan.code_of(stage)  # raises if the source was edited while the stage ran
            for problem in context.problems:
                log.info("%s%s: %s", "skipped, " if problem.skipped else "", problem.kind, problem.message)
            usage = self.parallel.usage
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu + usage.cpu_seconds
            log.info("done in %.1f s (%.1f s of CPU)", wall, cpu)
        text = "".join(stage_log.lines).encode(errors="replace")
        write_atomically(context.published / log_name, text)
        problems = [asdict(problem) for problem in context.problems]
        record = Record(wall, cpu, max(peak_mib(), usage.peak_mib), problems, context.facts)
        slot.commit(record, inputs, self.plan.terms[stage.name])
        self.outcome.computed.append(stage.name)
        return record

    def _obtain(self, stage: Stage, *, may_compute: bool) -> Record:
        slot = self.plan.slots[stage.name]

        def stored() -> Record | None:
            return None if stage.name in self.forced else slot.load(self.plan.slots_behind(stage.name))

        if record := stored():
            return record
        if not may_compute:
            raise InputError(not_run(stage.name, self._reason(stage)))
        waiting = f"waiting for another run to finish {stage.name}"
        with writing_in(slot.scratch), slot.locked(lambda: self._warn(waiting)):
            return stored() or self._compute(stage)

    def _warn(self, text: str) -> None:
        self.observer.message(text, warning=True)

    def _publish(self, stage: Stage, record: Record) -> None:
        slot = self.plan.slots[stage.name]
        published = slot.folder / PUBLISHED
        paths = [path for path in published.rglob("*") if path.is_file()]
        files = {_in_experiment(stage, path.relative_to(published).as_posix()): path.read_bytes() for path in paths}
        if stage.is_goal and self.experiment.holds_other(stage.name, slot.fingerprint):
            self._warn(f"replacing the {stage.name} in {self.experiment.folder}; --exp keeps two apart")
        self.experiment.publish(stage.name, files)
        self.experiment.note_stage(stage.name, {"fingerprint": slot.fingerprint, **asdict(record)})
        if not record.facts.get(DECLINED):
            self.outcome.products |= {in_branch(stage.branch, product): slot.folder for product in stage.gives}
        self.outcome.records[stage.name] = record
        computed = stage.name in self.outcome.computed
        self.observer.end(stage.name, f"{record.wall_seconds:.1f} s" if computed else "up to date")
        if skipped := [problem for problem in record.problems if problem["skipped"]]:
            self._warn(f"{len(skipped)} skipped, such as {skipped[0]['message']}")

    def _is_outdated(self, stage: str) -> bool:
        """Whether a stage that this run leaves out has files in the experiment that it would no longer make."""
        slot = self.plan.slots[stage]
        if stage not in self.experiment.manifest["stages"]:
            return False
        behind = any(giver in self.outcome.outdated for giver in self.plan.inputs[stage].values())
        stale = bool(slot.changed_inputs(self.plan.slots_behind(stage)))
        return behind or stale or self.experiment.holds_other(stage, slot.fingerprint)

    def run(self, span: range, config_text: str) -> Outcome:
        """Bring the stages at the positions in `span` up to date. Those before it must be so already."""
        self.experiment.claim("config", ["config.yaml"])
        for name in sorted(self.experiment.fingerprints().keys() - {stage.name for stage in self.plan.graph.stages}):
            self.experiment.drop_stage(name)  # its plugin or its branch is no longer in the config
        for position, stage in enumerate(self.plan.graph.stages):
            if stage.name not in self.plan.slots:
                self.experiment.drop_stage(stage.name)
            elif position < span.stop:
                self._publish(stage, self._obtain(stage, may_compute=position in span))
                if stage.may_decline:
                    self.plan = planned_again(self.plan)
            elif self._is_outdated(stage.name):
                self.outcome.outdated.append(stage.name)
            # The config is replaced once the run has proved usable, and no later than the files that it describes.
            if position == span[-1] or stage.is_goal:
                self.experiment.publish("config", {"config.yaml": config_text.encode()})
        self.experiment.note("outdated", self.outcome.outdated)
        return self.outcome
