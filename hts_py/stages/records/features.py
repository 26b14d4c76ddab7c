"""Features on disk, where workers read them without copying."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.errors import require
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result
from hts_py.types import LOG_F0, Array, Features

# In the excitation stage's result: a store of the source's streams, for each training segment without its padding.
SOURCE_FEATURES = "features"


class FeatureStore(Sequence[Features]):
    """Every utterance's features, as one memory-mapped array for each stream. It pickles as its path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        index = load_result(folder, "index")
        self.sizes: dict[str, int] = index["sizes"]
        self.offsets: Array = index["offsets"]
        self.analysis = from_plain(Analysis, index["analysis"])  # its range of F0 covers every speaker's
        self._f0_ranges: dict[str, list[float]] = index["f0_ranges"]
        self._pitch_offsets: Array | None = index.get("pitch_offsets")

    @staticmethod
    def write(
        folder: Path,
        utterances: Iterable[Features],
        analysis: Analysis,
        f0_ranges: Mapping[str, tuple[float, float]] | None = None,
    ) -> "FeatureStore":
        lengths, sizes = [0], {}
        for features in utterances:
            for name, values in features.items():
                # Plain writes, because a memory map on a full disk kills the process.
                with (folder / f"{name}.f32").open("ab") as file:
                    file.write(values.astype("<f4").tobytes())
                sizes[name] = values.shape[1]
            lengths.append(len(values))
        index = {"sizes": sizes, "offsets": np.cumsum(lengths), "analysis": asdict(analysis)}
        save_result(folder, "index", index | {"f0_ranges": f0_ranges or {}})
        return FeatureStore(folder)

    def set_pitch_offsets(self, offsets: Array) -> None:
        """From now on, take this much off each utterance's log F0."""
        self._pitch_offsets = offsets.astype(np.float32)
        save_result(self.folder, "index", load_result(self.folder, "index") | {"pitch_offsets": self._pitch_offsets})

    def analysis_of(self, speaker: str) -> Analysis:
        """The analysis that made this speaker's features."""
        low, high = self._f0_ranges[speaker]
        return replace(self.analysis, f0_range=(low, high))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "arrays"}

    @cached_property
    def arrays(self) -> dict[str, Array]:
        maps = {name: np.memmap(self.folder / f"{name}.f32", "<f4", "r") for name in self.sizes}
        return {name: np.asarray(values).reshape(-1, self.sizes[name]) for name, values in maps.items()}

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> Any:
        """The features that models learn from."""
        features = self._stored(index)
        if self._pitch_offsets is not None:
            features[LOG_F0] = features[LOG_F0] - self._pitch_offsets[index]
        return features

    def as_recorded(self, index: int) -> dict[str, Array]:
        """The features as they were extracted, with their pitch offset left in, so that they match the audio."""
        require(self._f0_ranges, "these features were not extracted from the audio: use the product `recorded`")
        return self._stored(index)

    def _stored(self, index: int) -> dict[str, Array]:
        return {name: values[self.offsets[index] : self.offsets[index + 1]] for name, values in self.arrays.items()}

    def frames(self, index: int) -> int:
        return int(self.offsets[index + 1] - self.offsets[index])
