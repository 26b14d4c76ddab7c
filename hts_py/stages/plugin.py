"""The interface of a stage that a plugin adds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from hts_py.stages.context import Context


@dataclass(frozen=True)
class PluginStage(ABC):
    """The fields of a subclass are its settings, in the config section that has the plugin's name.

    Each field needs a default. If there is a field `enabled`, the stage runs only while that is true.
    """

    # The stage that it follows. If the config does not use that one, it runs where that one would have.
    after: ClassVar[str]
    # The products that it reads, and those that it writes for later stages. `stages/graph.py` lists them.
    needs: ClassVar[tuple[str, ...]] = ()
    gives: ClassVar[tuple[str, ...]] = ()
    # Other sections of the config that it reads, as attributes of `context.config`.
    sections: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def run(self, context: "Context") -> None:
        """Read the folders in `context.inputs`, and write in `context.folder`.

        Files under `context.published` are copied to the experiment folder. `context.map(function, items)` works as
        `map` does, on every core or on the cluster.
        """
