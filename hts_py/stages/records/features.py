"""Features on disk, where workers write and read them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError, require
from hts_py.files import open_atomically
from hts_py.plain import from_plain
from hts_py.sequences import chunks
from hts_py.stages.records.files import load_result, save_result
from hts_py.types import LOG_F0, Array, Features

# In the excitation stage's result: a store of the source's streams, for each training segment without its padding.
SOURCE_FEATURES = "features"

_LEAST_PART, _MOST_PARTS = 16, 1024  # utterances; parts

# A part's frames in each utterance, and the size of each stream.
_Written = tuple[list[int], dict[str, int]]


@lru_cache(maxsize=64)  # a pass asks for each many times over, and joining paths is slow
def _path(folder: Path, stream: str, part: int) -> Path:
    return folder / (f"{stream}.{part}.f32" if part else f"{stream}.f32")


def _write_part(folder: Path, features_of: Callable[[Any], Features], job: tuple[int, Sequence[Any]]) -> _Written:
    part, items = job
    utterances = [features_of(item) for item in items]
    for name in utterances[0]:
        with open_atomically(_path(folder, name, part)) as file:
            for features in utterances:
                file.write(np.ascontiguousarray(features[name], "<f4").data)
    return [len(features[name]) for features in utterances], {name: v.shape[1] for name, v in utterances[0].items()}


class FeatureStore(Sequence[Features]):
    """Every utterance's features. A run of utterances is a part, which has a file for each stream."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        index = load_result(folder, "index")
        self.sizes: dict[str, int] = index["sizes"]
        self.offsets: Array = index["offsets"]
        self.analysis = from_plain(Analysis, index["analysis"])  # its range of F0 covers every speaker's
        self._f0_ranges: dict[str, list[float]] = index["f0_ranges"]
        self._pitch_offsets: Array | None = index.get("pitch_offsets")
        self._part_size: int = index.get("part_size", len(self.offsets))  # earlier releases wrote a single part

    @classmethod
    def compute(
        cls,
        folder: Path,
        features_of: Callable[[Any], Features],
        items: Sequence[Any],
        parallel: ParallelMap,
        analysis: Analysis,
        f0_ranges: Mapping[str, tuple[float, float]] | None = None,
    ) -> "FeatureStore":
        """A store with an utterance for each item. The worker that computes a part also writes it."""
        size = max(_LEAST_PART, -(-len(items) // _MOST_PARTS))
        written = parallel.batched(partial(_write_part, folder, features_of), list(enumerate(chunks(items, size))), 1)
        return cls._indexed(folder, written, size, analysis, f0_ranges or {})

    @classmethod
    def write(cls, folder: Path, utterances: Iterable[Features], analysis: Analysis) -> "FeatureStore":
        """A store of features that this process has, or gets one by one."""
        remaining = iter(utterances)
        parts = iter(lambda: list(islice(remaining, _LEAST_PART)), [])
        return cls._indexed(
            folder, (_write_part(folder, dict, job) for job in enumerate(parts)), _LEAST_PART, analysis, {}
        )

    @classmethod
    def _indexed(
        cls,
        folder: Path,
        parts: Iterable[_Written],
        part_size: int,
        analysis: Analysis,
        f0_ranges: Mapping[str, tuple[float, float]],
    ) -> "FeatureStore":
        lengths, sizes = [0], dict[str, int]()
        for part, (frames, part_sizes) in enumerate(parts):
            if missing := [path for name in part_sizes if not (path := _path(folder, name, part)).is_file()]:
                raise InputError(
                    f"{missing[0]}: a worker wrote it, but it is not here. Give --data a folder that every machine "
                    "shares, at the same path."
                )
            lengths += frames
            sizes |= part_sizes
        for unfinished in folder.glob(".*.partial"):  # left by a worker that was killed
            unfinished.unlink(missing_ok=True)
        index = {"sizes": sizes, "offsets": np.cumsum(lengths), "analysis": asdict(analysis), "f0_ranges": f0_ranges}
        save_result(folder, "index", index | {"part_size": part_size})
        return cls(folder)

    def set_pitch_offsets(self, offsets: Array) -> None:
        """From now on, take this much off each utterance's log F0."""
        self._pitch_offsets = offsets.astype(np.float32)
        save_result(self.folder, "index", load_result(self.folder, "index") | {"pitch_offsets": self._pitch_offsets})

    def analysis_of(self, speaker: str) -> Analysis:
        """The analysis that made this speaker's features."""
        low, high = self._f0_ranges[speaker]
        return replace(self.analysis, f0_range=(low, high))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> Any:
        """The features that models learn from, in new arrays that the caller may change."""
        features = self._stored(index)
        if self._pitch_offsets is not None:
            features[LOG_F0] = features[LOG_F0] - self._pitch_offsets[index]
        return features

    def as_recorded(self, index: int) -> dict[str, Array]:
        """The features as they were extracted, with their pitch offset left in, so that they match the audio."""
        require(self._f0_ranges, "these features were not extracted from the audio: use the product `recorded`")
        return self._stored(index)

    def _stored(self, index: int) -> dict[str, Array]:
        index = range(len(self))[index]  # which raises the IndexError that ends an iteration
        part, place = divmod(index, self._part_size)
        start, features = int(self.offsets[index] - self.offsets[index - place]), {}
        for name, size in self.sizes.items():
            features[name] = values = np.empty((self.frames(index), size), "<f4")
            with open(_path(self.folder, name, part), "rb") as file:
                file.seek(start * size * values.itemsize)
                if file.readinto(values.data) != values.nbytes:
                    raise InputError(f"{file.name}: is cut short. Run the same command again, to compute it anew.")
        return features

    def frames(self, index: int) -> int:
        return int(self.offsets[index + 1] - self.offsets[index])
