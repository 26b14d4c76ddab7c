"""Labels with state boundaries, as stages hand them on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.hmm.training.alignment import Alignment
from hts_py.stages.records.files import load_result, save_result
from hts_py.types import Array, Features


@dataclass(frozen=True)
class Segment:
    """One utterance's final labels and state boundaries, which always cover its whole recording.

    The first and last states also hold the `padding`: what was recorded well before and after the speech. No model
    is trained on that, and no boundary moves into it.
    """

    utterance: int  # its index in the prepared corpus and the feature store
    contexts: Sequence[str]
    boundaries: Array
    padding: tuple[int, int] = (0, 0)  # frames at the start and at the end

    @property
    def kept(self) -> slice:
        """The recording's frames without the padding."""
        return slice(self.padding[0], int(self.boundaries[-1]) - self.padding[1])

    def trimmed(self) -> "Segment":
        """The segment without its padding, with the boundaries counted from the first `kept` frame."""
        kept = self.kept
        return replace(self, boundaries=self.boundaries.clip(kept.start, kept.stop) - kept.start, padding=(0, 0))

    def with_trimmed_boundaries(self, boundaries: Array) -> "Segment":
        """The segment with new boundaries, which are counted from the first `kept` frame."""
        moved = boundaries + self.padding[0]
        moved[0], moved[-1] = 0, moved[-1] + self.padding[1]
        return replace(self, boundaries=moved)

    @property
    def durations(self) -> Array:
        """Each state's length in frames, as (phones, states)."""
        return np.diff(self.boundaries).reshape(len(self.contexts), -1)


@dataclass(frozen=True)
class Segmentation:
    training: list[Segment]
    test: list[Segment]
    is_final: bool = False  # whether the training segments must not be aligned again

    def __iter__(self) -> Iterator[Segment]:
        return iter([*self.training, *self.test])

    def save(self, folder: Path) -> None:
        content = {
            "training": len(self.training),
            "is_final": self.is_final,
            "utterances": [segment.utterance for segment in self],
            "contexts": [segment.contexts for segment in self],
            "lengths": np.array([len(segment.boundaries) for segment in self]),
            "boundaries": np.concatenate([segment.boundaries for segment in self]),
            "padding": np.array([segment.padding for segment in self]),
        }
        save_result(folder, "segmentation", content)

    @classmethod
    def load(cls, folder: Path) -> "Segmentation":
        plain = load_result(folder, "segmentation")
        boundaries = np.split(plain["boundaries"], np.cumsum(plain["lengths"])[:-1])
        padding = [(int(lead), int(tail)) for lead, tail in plain["padding"]]
        rows = zip(plain["utterances"], plain["contexts"], boundaries, padding, strict=True)
        segments = [Segment(*row) for row in rows]
        return cls(segments[: plain["training"]], segments[plain["training"] :], plain["is_final"])


def all_contexts(segments: Iterable[Segment]) -> list[str]:
    return [context for segment in segments for context in segment.contexts]


def kept_frames(segments: Iterable[Segment]) -> dict[int, slice]:
    """The `kept` frames of each utterance that has padding, by the utterance's index."""
    return {segment.utterance: segment.kept for segment in segments if any(segment.padding)}


@dataclass(frozen=True)
class _Trimmed(Sequence[Features]):
    store: Sequence[Features]
    kept: dict[int, slice]

    def __len__(self) -> int:
        return len(self.store)

    def __getitem__(self, index: Any) -> Any:
        return {name: values[self.kept.get(index, slice(None))] for name, values in self.store[index].items()}


def as_alignment(segments: Sequence[Segment], store: Sequence[Features]) -> Alignment:
    """What training sees: the utterances without their padding."""
    return Alignment(
        _Trimmed(store, kept_frames(segments)),
        [segment.utterance for segment in segments],
        [segment.trimmed().boundaries for segment in segments],
        segments[0].durations.shape[1],
    )


def realigned(segments: Sequence[Segment], boundaries: Sequence[Array]) -> list[Segment]:
    """The segments with new boundaries, which were found in the trimmed utterances of `as_alignment`."""
    return [segment.with_trimmed_boundaries(found) for segment, found in zip(segments, boundaries, strict=True)]
