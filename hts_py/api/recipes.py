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
    """Run a recipe, as `hts-py run` does, without printing its progress.

    Stages whose results are already in the data folder are not computed again.

    Parameters
    ----------
    recipe : str or None
        A recipe's name or YAML file. The default is `own` if `corpus` is given, and otherwise `demo`.
    corpus : path or None
        The folder of recordings and text.
    conf : list of system names or YAML files
        Configs to lay over the recipe, in order, as `--conf` does.
    settings : dict or None
        Dotted config keys and their values, as `--set` gives them. They override `conf`.
    stage, stop_stage : str, int or None
        The first and the last stage to run, by name or number. The stages before `stage` must be done already.
    nj : int or None
        The number of parallel jobs. The default is one for each core. It never changes the result.
    data : path
        The folder in which the results of stages are cached.
    exp : path or None
        The experiment folder. The default is under `exp/`, and is named after the corpus and `conf`.
    force : str, int, or a list of them
        Stages to compute even if they are done.

    Returns
    -------
    Path
        The experiment folder, which `load_voice` accepts once the `voice` stage has run.

    Raises
    ------
    InputError
        If the config or the corpus is faulty, another run is using the experiment folder, or the disk is full.

    Examples
    --------
    Train on five sentences of the demo's synthetic corpus, and stop before scoring.

    >>> settings = {"corpus.max_train": 5, "corpus.test_count": 0}
    >>> folder = hts_py.run_recipe("demo", settings=settings, stop_stage="voice", nj=1)
    >>> folder.name
    'demo'
    >>> hts_py.load_voice(folder).sample_rate
    16000
    """
    confs, overrides = as_layers(conf, settings)
    folders = Path(data), None if exp is None else Path(exp)
    request = Request(
        recipe, None if corpus is None else Path(corpus), confs, overrides, stage, stop_stage, nj, *folders
    )
    request = replace(request, force=[force] if isinstance(force, str | int) else force)
    return request.run(Observer()).folder
