"""The prepare stage's result: a corpus that has been read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from hts_py.corpus.audio import Recording
from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError
from hts_py.files import file_digest
from hts_py.plain import from_plain
from hts_py.problems import Problem, first_messages
from hts_py.stages.records.files import load_result, save_result
from hts_py.text.questions import Question
from hts_py.text.reader import Reader


@dataclass(frozen=True)
class Prepared:
    """The usable utterances, with the `training` ones first."""

    utterances: list[Utterance]
    training: int
    sample_rate: int
    reader: Reader
    questions: Sequence[Question]  # empty if they are to be generated
    utterance_questions: Sequence[Question]
    phone_classes: dict[str, list[str]]  # empty if they are to be learned
    problems: list[Problem]
    listed: int
    max_skipped: float
    name: str
    selected: int = 0  # of those listed, how many were to be used

    def check_losses(self, lost: Mapping[int, Problem]) -> None:
        """Stop when so many utterances are skipped that the set-up is the likely fault. `lost` adds more, by index."""
        skipped = [problem for problem in (*self.problems, *lost.values()) if problem.skipped]
        training = self.training - sum(index < self.training for index in lost)
        counts = [(len(skipped), self.listed), (self.selected - len(self.utterances) + len(lost), self.selected)]
        for count, total in counts:
            if count > self.max_skipped * total or not training:
                raise InputError(
                    f"{count} of {total} utterances would be skipped, leaving {training} to train on. "
                    f"Mend them (`hts-py check` lists all), or raise corpus.max_skipped from {self.max_skipped:g}."
                    + first_messages(skipped)
                )

    def save(self, folder: Path) -> None:
        def plain(utterance: Utterance) -> dict[str, Any]:
            path = Path(utterance.recording.path)  # a rendered corpus moves with this folder
            relative = str(path.relative_to(folder) if path.is_relative_to(folder) else path)
            fields = {"recording": vars(utterance.recording) | {"path": relative}, "labels": vars(utterance.labels)}
            return vars(utterance) | fields | {"words": [asdict(word) for word in utterance.words]}

        converted = {"utterances": [*map(plain, self.utterances)], "reader": self.reader.stored()}
        save_result(folder, "corpus", asdict(replace(self, utterances=[])) | converted)

    @classmethod
    def load(cls, folder: Path) -> "Prepared":
        """Nearly every stage needs it, so the last one is kept. No one may change it."""
        return cls._loaded(folder, file_digest(folder / "corpus.zip"))

    @classmethod
    @lru_cache(maxsize=1)
    def _loaded(cls, folder: Path, digest: str) -> "Prepared":
        plain = load_result(folder, "corpus")
        for utterance in plain["utterances"]:
            utterance["recording"]["path"] = str(folder / utterance["recording"]["path"])
        return from_plain(cls, plain | {"reader": Reader.from_stored(plain["reader"])})

    @property
    def recordings(self) -> list[Recording]:
        return [utterance.recording for utterance in self.utterances]
