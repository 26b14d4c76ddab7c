"""Running a recipe from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from hts_py.api.arguments import as_layers
from hts_py.engine.observer import Observer
from hts_py.experiments.request import Request


def run_recipe(
    recipe: str | None = None,
    *,
    corpus: str | PathLike[str] | None = None,
    conf: Sequence[str | PathLike[str]] = (),
    settings: Mapping[str, Any] | None = None,
    stage: str | int | None = None,
    stop_stage: str | int | None = None,
    nj: int | None = None,
    data: str | PathLike[str] = "data",
    exp: str | PathLike[str] | None = None,
    force: str | int | Sequence[str | int] = (),
) -> Path:
    """Do what `hts-py run` does, quietly, and return the experiment folder.

    `settings` maps dotted config keys to values, as `--set` does. `force` names stages to compute even if they are
    done. Bad input raises `InputError`.
    """
    confs, overrides = as_layers(conf, settings)
    folders = Path(data), None if exp is None else Path(exp)
    request = Request(
        recipe, None if corpus is None else Path(corpus), confs, overrides, stage, stop_stage, nj, *folders
    )
    request = replace(request, force=[force] if isinstance(force, str | int) else force)
    return request.run(Observer()).folder
