"""Working tables on disk, for what is too large to keep in memory or to send between processes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from hts_py.types import Array


@dataclass(frozen=True)
class TableFile:
    """Rows in single precision, which `np.asarray` reads back. It pickles as its path."""

    path: str
    width: int

    @classmethod
    def write(cls, folder: Path, rows: Array) -> "TableFile":
        """Into a new file, so that a task which is run twice cannot get in its own way."""
        (path := folder / f"{uuid4().hex}.f32").write_bytes(np.ascontiguousarray(rows, "<f4").data)
        return cls(str(path), rows.shape[1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(np.fromfile(self.path, "<f4").reshape(-1, self.width), dtype)
