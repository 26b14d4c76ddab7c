"""Types and stream names shared by all packages."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# One utterance's static features by stream name, each (frames, size). NaN marks an unvoiced frame.
Features: TypeAlias = Mapping[str, Array]

# Like the built-in map: results come back in order. The function and the items must pickle.
MapFunction: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

# The streams that every voice has. A source may add its own.
SPECTRUM, LOG_F0, DURATION = "spectrum", "log_f0", "duration"
