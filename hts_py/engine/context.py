"""What a running stage is given."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from hts_py.engine.parallel import ParallelMap
from hts_py.problems import Problem

# Files under this folder of a stage's result are copied into the experiment folder.
PUBLISHED = "published"
# Files under this one survive an interrupted run, and go when the stage ends.
CHECKPOINTS = "checkpoints"
# And these go either way.
TEMPORARY = "temporary"

Config = TypeVar("Config")


@dataclass
class Context(Generic[Config]):
    config: Config  # with only the sections that the stage declares
    folder: Path  # for its result
    inputs: Mapping[str, Path]  # the folder that holds each product that it takes
    map: ParallelMap
    problems: list[Problem] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # for the summary and the report

    @property
    def published(self) -> Path:
        return self.folder / PUBLISHED

    @property
    def checkpoints(self) -> Path:
        return self.folder / CHECKPOINTS

    def temporary(self) -> Path:
        """A new folder for working data that is no part of the result."""
        (self.folder / TEMPORARY).mkdir(exist_ok=True)
        return Path(tempfile.mkdtemp(dir=self.folder / TEMPORARY))
