"""Stages, and how they connect: each names the products that it needs and those that it gives."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hts_py.errors import InputError

DECLINED = "declined"  # the fact by which a stage that `may_decline` says that it gives nothing


def in_branch(branch: str, name: str) -> str:
    """What a branch's stage or product is called outside that branch."""
    return f"{branch}:{name}" if branch else name


def without_branch(name: str) -> str:
    return name.rpartition(":")[2]


@dataclass(frozen=True)
class Stage:
    """One step of a recipe. Its functions take the whole config."""

    name: str
    summary: str
    module: str  # imported only when there is work to do; its `run(context)` does it
    sections: tuple[str, ...] = ()  # of the config; the stage is shown no others
    needs: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()
    may_use: tuple[str, ...] = ()  # products that it takes if some stage gives them
    only_with: tuple[str, ...] = ()  # it is left out unless earlier stages give these products,
    only_without: tuple[str, ...] = ()  # or if they give one of these
    may_decline: bool = False  # for a choice between stages that takes a look at the data
    number: int | None = None  # another name for it, which never changes. New stages need none
    used: Callable[[Any], bool] = lambda config: True
    # Modules that it imports by name while running, which reading its source cannot find.
    imports_by_name: Callable[[Any], Sequence[str]] = lambda config: ()
    # What it reads from outside the data folder: for each file or program, a text that changes whenever that does.
    outside: Callable[[Any], Mapping[str, str]] = lambda config: {}
    run: Callable[[Any], None] | None = None  # in place of the module's function of that name
    is_goal: bool = False  # its files are what the user came for, so replacing them earns a warning
    branch_config: Any = None  # in a branch, the config that it sees in place of the run's

    @property
    def branch(self) -> str:
        return self.name.rpartition(":")[0]

    def config(self, of_run: Any) -> Any:
        return self.branch_config if self.branch else of_run

    def branched(self, branch: str, config: Any) -> "Stage":
        """The same step under another config, as for a further corpus. It sees only the products of its branch.

        Its result has the fingerprint that it would have in a run of that config, so the two share it.
        """
        return replace(self, name=in_branch(branch, self.name), number=None, branch_config=config)


class Graph:
    """Stages in the order in which they run. A product comes from the last used stage that gave it before.

    So a stage that needs and gives the same product refines it for all later stages, and they need not know.
    """

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = tuple(stages)
        names = [name for stage in stages for name in (stage.name, stage.number) if name is not None]
        if len(set(names)) < len(names):
            raise ValueError("two stages have the same name or number")

    def inputs(self, config: Any, declined: Collection[str] = ()) -> dict[str, dict[str, str]]:
        """For each stage that this config uses, the name of the stage that each of its inputs comes from."""
        givers: dict[str, str] = {}
        inputs = {}
        for stage in self.stages:
            named = (*stage.needs, *stage.only_with, *stage.may_use, *stage.only_without)
            given = {name: givers[full] for name in named if (full := in_branch(stage.branch, name)) in givers}
            if (
                not stage.used(stage.config(config))
                or stage.only_with - given.keys()
                or stage.only_without & given.keys()
            ):
                continue
            if missing := [product for product in stage.needs if product not in given]:
                raise ValueError(f"stage {stage.name} needs {missing[0]}, which no earlier stage gives")
            inputs[stage.name] = given
            if stage.name not in declined:
                givers |= {in_branch(stage.branch, product): stage.name for product in stage.gives}
        return inputs

    def position(self, name: str | int) -> int:
        """Where the stage with this name or number stands in the order."""
        for position, stage in enumerate(self.stages):
            if str(name) == stage.name or (stage.number is not None and str(name) == str(stage.number)):
                return position
        choices = [stage.name if stage.number is None else f"{stage.number} {stage.name}" for stage in self.stages]
        raise InputError(f"there is no stage {name}. Choose from: {', '.join(choices)}.")

    def span(self, first: str | int | None, last: str | int | None) -> range:
        """The positions from `first` to `last`, where None is an end of the graph.

        A stage without a number goes with the next one that has one, so a script that stops at stage 4 and goes on
        from stage 5 still runs everything.
        """
        start = 0 if first is None else self.position(first)
        stop = len(self.stages) - 1 if last is None else self.position(last)
        if start > stop:
            names = self.stages[start].name, self.stages[stop].name
            raise InputError("--stage {} comes after --stop-stage {}. Swap them.".format(*names))
        if self.stages[start].number is not None:
            start = max((i + 1 for i in range(start) if self.stages[i].number is not None), default=0)
        return range(start, stop + 1)
