"""The monophone stage's result: one model for each phone, and the questions that trees may ask."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.training.embedded import Parameters
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result
from hts_py.text.questions import Question


@dataclass(frozen=True)
class Monophones:
    names: Sequence[str]  # sorted; phone p has the Gaussians from p * states
    parameters: Parameters
    estimators: dict[str, Estimator]  # their variance floors hold for all later training
    questions: Sequence[Question]
    utterance_questions: Sequence[Question]  # for global variance
    silent_phones: Sequence[str]

    def save(self, folder: Path) -> None:
        save_result(folder, "monophones", asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Monophones":
        return from_plain(cls, load_result(folder, "monophones"))
