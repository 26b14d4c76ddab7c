"""Working tables on disk, for what is too large to keep in memory beside the features."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from hts_py.types import Array


@dataclass(frozen=True)
class TableFile:
    """Rows in single precision, which `np.asarray` reads back. It pickles as its path."""

    path: Path
    width: int

    @classmethod
    def create(cls, folder: Path, width: int) -> "TableFile":
        return cls(folder / f"{uuid4().hex}.f32", width)

    def append(self, rows: Array) -> None:
        with self.path.open("ab") as file:
            file.write(np.ascontiguousarray(rows, "<f4").data)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(np.fromfile(self.path, "<f4").reshape(-1, self.width), dtype)
