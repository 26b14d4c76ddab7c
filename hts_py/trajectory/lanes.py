"""Records for kernels that work on many dimensions side by side.

Each field of a record holds one number for each dimension, or lane. The compiler knows where every field lies, so it
can see that they do not overlap, and turns a loop over the lanes into vector instructions. With the rows of a plain
array it cannot, and the same loop is several times slower.
"""

import numpy as np

from hts_py.types import Array

# A window's taps fall on three frames: 0 is the one before, 1 its own and 2 the next. These are the six pairs of them.
FIRST, SECOND = np.triu_indices(3)
# What one frame adds to a symmetric band matrix (s, for each pair) and to a vector (r, for each of the three frames).
TERMS = "s00 s01 s02 s11 s12 s22 r0 r1 r2"
# What is left of both on the last two frames, once all earlier frames are eliminated.
REMAINDER = "s00 s01 s11 r0 r1"


def in_whole_vectors(lanes: int) -> int:
    """The number of lanes, rounded up to whole vector registers, because any remainder is computed one by one."""
    return lanes + -lanes % 8


def record(fields: str, lanes: int, number: type[np.floating]) -> np.dtype:
    return np.dtype([(name, number, lanes) for name in fields.split()])


def as_records(values: Array, kind: np.dtype) -> Array:
    """Numbers (..., fields, lanes) as records (...)."""
    flat = np.ascontiguousarray(values, kind[0].base).reshape(*values.shape[:-2], -1)
    return flat.view(kind)[..., 0]
