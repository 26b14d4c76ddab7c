"""What travels to a worker. A map's function may hold a whole model, so it is pickled once and unpickled once."""

import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import cloudpickle
import numpy as np

from hts_py.engine.resources import one_blas_thread, peak_mib
from hts_py.plugins import Plugin
from hts_py.types import Array

Result = tuple[Any, float, float]  # a function's value, the CPU seconds that it took, and the worker's peak MiB

_last_unpickled: list[tuple[str, Callable[[Any], Any]]] = []


@dataclass(frozen=True, repr=False, eq=False)
class SharedFunction:
    name: str
    pickled: Array  # of bytes. joblib hands a large array to all its workers in one mapped file

    @classmethod
    def of(cls, function: Callable[[Any], Any]) -> "SharedFunction":
        return cls(uuid4().hex, np.frombuffer(cloudpickle.dumps(function), np.uint8))

    def unpickled(self) -> Callable[[Any], Any]:
        for name, function in _last_unpickled:
            if name == self.name:
                return function
        function = pickle.loads(self.pickled.data)
        _last_unpickled[:] = [(self.name, function)]
        return function


@dataclass(frozen=True, repr=False, eq=False)
class Task:
    """One opaque call, so that neither joblib nor Dask hashes, maps or scatters the arrays inside."""

    plugins: Sequence[Plugin]  # a worker loads them as it unpickles this, and so before the function and the item
    item: bytes

    def __call__(self, shared: SharedFunction) -> Result:
        one_blas_thread()  # for good: a worker's other threads may be in the middle of a task
        start = time.thread_time()
        return shared.unpickled()(pickle.loads(self.item)), time.thread_time() - start, peak_mib()
