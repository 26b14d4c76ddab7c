"""The base stage's result: the voice to adapt from, in the analysis of this corpus."""

from dataclasses import asdict, dataclass
from pathlib import Path

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import TiedStream
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result


@dataclass(frozen=True)
class Base:
    name: str
    model: AcousticModel  # its spectrum, log F0 and durations
    source: str  # the name of its source model
    source_streams: dict[str, TiedStream]  # none if it has another rate, at which they would mean something else

    def save(self, folder: Path) -> None:
        save_result(folder, "base", asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Base":
        return from_plain(cls, load_result(folder, "base"))
