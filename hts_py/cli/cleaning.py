"""The command that frees space in the data folder."""

from pathlib import Path
from typing import Annotated

from typer import Option

from hts_py.cli import options
from hts_py.errors import InputError
from hts_py.problems import counted
from hts_py.stages.graph import GRAPH


def _amount(sizes: dict[Path, int]) -> str:
    return f"{counted(len(sizes), 'result')} ({sum(sizes.values()) / 1e6:,.1f} MB)"


def clean(
    data: options.Data = Path("data"),
    keep: Annotated[
        list[Path] | None,
        Option("--keep", "--exp", metavar="DIR", help="Also keep what experiments in or under DIR use. Repeatable."),
    ] = None,
    everything: Annotated[bool, Option("--all", help="Remove every stage result, in use or not.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="List what would go, and remove nothing.")] = False,
) -> None:
    """Remove the stage results that no experiment folder uses any more. Downloads and experiments are never touched."""
    from hts_py.engine import cleaning

    if everything and keep:
        raise InputError("--all keeps nothing. Give it or --keep, not both.")
    for folder in keep or ():
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder. Name an experiment, or a folder of them.")
    stages = [stage.name for stage in GRAPH.stages]
    done = cleaning.clean(data, stages, keep=[Path("exp"), *(keep or ())], everything=everything, dry_run=dry_run)
    for path, size in done.removed.items() if dry_run else ():
        print(f"{size / 1e6:10,.1f} MB  {path}")
    print(f"{'Would remove' if dry_run else 'Removed'} {_amount(done.removed)} from {data}.")
    if done.kept:
        print(f"Kept {_amount(done.kept)}, which these experiments use:", *done.experiments, sep="\n  ")
