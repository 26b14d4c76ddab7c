"""Sweeps: many configs of one recipe, with the stages that they share computed once."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hts_py.config import shipped
from hts_py.config.schema import Config
from hts_py.config.shipped import find_file
from hts_py.config.yaml_files import read_yaml
from hts_py.corpus.names import folder_names
from hts_py.engine.experiment_folder import open_experiment
from hts_py.engine.forecast import forecast
from hts_py.engine.observer import Observer
from hts_py.engine.planning import Plan
from hts_py.engine.store import Slot
from hts_py.errors import DiskFullError, InputError, located, suggest
from hts_py.evaluation.extras import refuse_missing_extras
from hts_py.experiments.corpus_location import refuse_writing_in_corpus
from hts_py.experiments.request import Request

SWEEP_FORMAT = 1
MAX_POINTS = 1000
CORPUS, FOLD = "corpus.path", "corpus.fold"  # axes that change the test sentences


class _SweepFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: int = Field(SWEEP_FORMAT, le=SWEEP_FORMAT)
    recipe: str = "own"
    conf: list[str] | str = []
    set: dict[str, Any] = {}
    grid: dict[str, list[Any]] = {}
    points: list[dict[str, Any]] = []
    folds: int | None = Field(None, ge=2, le=MAX_POINTS)


@dataclass(frozen=True)
class Point:
    name: str
    settings: dict[str, Any]
    request: Request
    config: Config
    against: str = ""  # the point that its differences are from; empty for the first with its test sentences
    unvaried: dict[str, Any] = field(default_factory=dict)  # its values on the axes that only other points set

    def plan(self) -> Plan:
        """The config is read again, because another point may have loaded a plugin of the same name since."""
        return self.request.plan(self.request.config(Observer()))

    @property
    def folder(self) -> str:
        """The point's folder, whose name does not depend on the other points. A digest keeps similar names apart."""
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:6]
        return f"{re.sub(r'[^A-Za-z0-9.]+', '_', self.name).strip('._')[:60]}-{digest}"


def _read(path: Path, corpora: Sequence[Path]) -> _SweepFile:
    """With any folds, and any several corpora, as further axes of its grid."""
    content, places = read_yaml(path)
    try:
        sweep = _SweepFile.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        key = tuple(map(str, fault["loc"]))
        unknown = f"unknown key. {suggest(key[0], _SweepFile.model_fields)}"
        problem = unknown if fault["type"] == "extra_forbidden" else f"{fault['msg']}. See docs/experiments.md."
        raise InputError(f"{places.get(key[:2], places.get(key[:1], path))}: {'.'.join(key[:2])}: {problem}") from None
    if len(corpora) > 1:
        if CORPUS in sweep.grid or any(CORPUS in point for point in sweep.points):
            raise InputError(f"{path}: names its own corpora. Leave out --corpus.")
        sweep.grid = {CORPUS: [str(corpus.resolve()) for corpus in corpora]} | sweep.grid
    if sweep.folds:
        sweep.set["corpus.folds"], sweep.grid[FOLD] = sweep.folds, list(range(1, sweep.folds + 1))
    count = math.prod(map(len, sweep.grid.values())) * max(len(sweep.points), 1)
    if not (sweep.grid or sweep.points) or not count:
        raise InputError(
            f"{path}: has no points. Add `grid:` with a list of values for each key, or a list of `points:`."
        )
    if count > MAX_POINTS:
        raise InputError(f"{path}: has {count:,} points, and the limit is {MAX_POINTS:,}. Split it up.")
    return sweep


def _as_list(value: Any) -> list[str]:
    return [] if value is None else [*map(str, value)] if isinstance(value, list) else [str(value)]


def _shown(name: str, value: Any) -> Any:
    if name == "conf":
        return "+".join(_as_list(value)) or "none"
    return json.dumps(value) if isinstance(value, list | dict | bool | None) else value


def _in_config(values: Any, key: str, like: Any) -> Any:
    """A dotted key's value. Of a section, only the keys that `like` has. Raises KeyError if the config lacks it."""
    for part in key.split("."):
        values = values[part]
    return {name: _in_config(values, name, inner) for name, inner in like.items()} if isinstance(like, dict) else values


def _unvaried(point: Point, axes: Mapping[str, Any]) -> dict[str, Any]:
    """The point's values on the axes that only other points set. `axes` has an example of each."""
    values, found = point.config.model_dump(mode="json") | {"conf": None}, {}
    for key in axes.keys() - point.settings.keys():
        with suppress(KeyError, TypeError):  # a setting of a source or a plugin that this point does not use
            found[key] = _shown(key, _in_config(values, key, axes[key]))
    return found


def read_sweep(name: str, base: Request) -> list[Point]:
    """Every point, with its config checked. `base` gives the corpora, the data folder and last overrides."""
    path = find_file(name, shipped.sweeps(), "sweep")
    corpora = [*base.earlier_corpora, base.corpus] if base.corpus else []
    sweep, base = _read(path, corpora), replace(base, earlier_corpora=())
    resolved = [corpus.resolve() for corpus in corpora]
    short_names, axes = dict(zip(map(str, resolved), folder_names(resolved), strict=True)), dict[str, Any]()

    def beside(name: str, known: Mapping[str, Path]) -> str:
        return name if name in known or not (path.parent / name).exists() else str(path.parent / name)

    points: dict[str, Point] = {}
    for listed, values in product(sweep.points or [{}], product(*sweep.grid.values())):
        cell = dict(zip(sweep.grid, values, strict=True))
        confs = [*_as_list(listed.get("conf")), *_as_list(cell.get("conf"))]
        settings = {key: value for key, value in (listed | cell).items() if key not in ("name", "against")}
        settings |= {"conf": confs} if "conf" in settings else {}
        shown, axes = {key: _shown(key, value) for key, value in settings.items()}, settings | axes
        if len(corpora) > 1:
            shown[CORPUS] = short_names[settings[CORPUS]]
        parts = [
            str(shown[key]) if key == "conf" or (key == CORPUS and len(corpora) > 1) else f"{key}={shown[key]}"
            for key in (cell if "name" in listed else shown)
        ]
        title = ", ".join([*_as_list(listed.get("name")), *parts]) or "none"
        against = ", ".join([str(listed["against"]), *parts]) if "against" in listed else ""
        for key, _ in base.overrides:
            if key in settings:
                raise InputError(f"{path}: varies {key}, so --set cannot fix it. Copy the sweep file and change that.")
        if title in points:
            raise InputError(f"{path}: two points are both {title}. Remove one, or give each a `name`.")
        request = replace(
            base,
            recipe=beside(sweep.recipe, shipped.recipes()),
            confs=[beside(conf, shipped.systems()) for conf in (*_as_list(sweep.conf), *confs)],
            from_file=(path.parent, [*sweep.set.items(), *((k, v) for k, v in settings.items() if k != "conf")]),
            corpus=None if "corpus.path" in settings else base.corpus,
        )
        with located(f"{path}: in point {title}"):
            points[title] = Point(title, shown, request, request.config(Observer()), against)
            refuse_missing_extras(
                () if base.stop_stage not in (None, "evaluate", "11") else points[title].config.evaluate.groups
            )
    for point in points.values():
        if point.against and point.against not in points:
            raise InputError(
                f"{path}: {point.name} is against {point.against}, which is no point. {suggest(point.against, points)}"
            )
    return [replace(point, unvaried=_unvaried(point, axes)) for point in points.values()]


def pending_stages(points: Sequence[Point]) -> Iterator[list[str]]:
    """For each point, the stages that it would compute after those before it had run."""
    seen: set[Slot | None] = set()
    for point in points:
        plan = point.plan()
        forecasts = forecast(plan, plan.graph.span(None, point.request.stop_stage), (), {})
        yield [name for name, expected in forecasts.items() if expected.reason and expected.slot not in seen]
        seen.update(expected.slot for expected in forecasts.values())


def run_sweep(points: Sequence[Point], folder: Path, observer: Observer) -> dict[str, Exception]:
    """Run every point, then write results.csv and report.html. Returns the failures by point."""
    from hts_py.experiments.sweep_report import sweep_report
    from hts_py.experiments.sweep_results import sweep_csv

    for point in points:
        refuse_writing_in_corpus(point.config, folder, point.request.data)
        point.plan().graph.span(
            None, point.request.stop_stage
        )  # a missing corpus or a wrong stage stops the sweep before any work
    failures: dict[str, Exception] = {}
    with open_experiment(folder) as experiment:
        experiment.claim("sweep", ["results.csv", "report.html"])
        for number, point in enumerate(points, 1):
            observer.heading(f"Point {number} of {len(points)}: {point.name}")
            try:
                replace(point.request, exp=folder / point.folder).run(observer)
            except DiskFullError:
                raise  # every later point would fail too
            except Exception as error:
                failures[point.name] = error
                observer.message(f"failed: {error}", warning=True)
        errors = {name: str(error) or type(error).__name__ for name, error in failures.items()}
        experiment.note(
            "points",
            [
                {
                    "name": p.name,
                    "folder": p.folder,
                    "settings": p.settings,
                    "unvaried": p.unvaried,
                    "against": p.against,
                    "error": errors.get(p.name, ""),
                }
                for p in points
            ],
        )
        experiment.publish("sweep", {"results.csv": sweep_csv(folder), "report.html": sweep_report(folder)})
    return failures
