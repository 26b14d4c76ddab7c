"""Labels with state boundaries, as stages hand them on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hts_py.hmm.training.alignment import Alignment
from hts_py.stages.records.files import load_result, save_result
from hts_py.types import Array, Features


@dataclass(frozen=True)
class Segment:
    """One utterance's final labels and state boundaries."""

    utterance: int  # its index in the prepared corpus and the feature store
    contexts: Sequence[str]
    boundaries: Array

    @property
    def durations(self) -> Array:
        """(phones, states)."""
        return np.diff(self.boundaries).reshape(len(self.contexts), -1)


@dataclass(frozen=True)
class Segmentation:
    training: list[Segment]
    test: list[Segment]

    def __iter__(self) -> Iterator[Segment]:
        return iter([*self.training, *self.test])

    def save(self, folder: Path) -> None:
        content = {
            "training": len(self.training),
            "utterances": [segment.utterance for segment in self],
            "contexts": [segment.contexts for segment in self],
            "lengths": np.array([len(segment.boundaries) for segment in self]),
            "boundaries": np.concatenate([segment.boundaries for segment in self]),
        }
        save_result(folder, "segmentation", content)

    @classmethod
    def load(cls, folder: Path) -> "Segmentation":
        plain = load_result(folder, "segmentation")
        boundaries = np.split(plain["boundaries"], np.cumsum(plain["lengths"])[:-1])
        segments = [Segment(*row) for row in zip(plain["utterances"], plain["contexts"], boundaries, strict=True)]
        return cls(segments[: plain["training"]], segments[plain["training"] :])


def all_contexts(segments: Iterable[Segment]) -> list[str]:
    return [context for segment in segments for context in segment.contexts]


def as_alignment(segments: Sequence[Segment], store: Sequence[Features]) -> Alignment:
    states = segments[0].durations.shape[1]
    return Alignment(store, [segment.utterance for segment in segments], [s.boundaries for s in segments], states)


def realigned(segments: Sequence[Segment], boundaries: Sequence[Array]) -> list[Segment]:
    return [replace(segment, boundaries=found) for segment, found in zip(segments, boundaries, strict=True)]
