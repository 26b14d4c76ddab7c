"""What travels to a worker. A map's function may hold a whole model, so it is pickled once and unpickled once."""

import os
import pickle
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle

from hts_py.engine.resources import keep_freed_memory, one_blas_thread, peak_mib
from hts_py.plugins import Plugin

_LARGEST_PIPED = 1 << 16  # bytes

_last_unpickled: list[tuple[str, Callable[[Any], Any]]] = []


class TaskResult(NamedTuple):
    value: Any
    cpu_seconds: float = 0.0  # in workers
    peak_mib: float = 0.0


@dataclass(frozen=True, repr=False, eq=False)
class SharedFunction:
    name: str
    pickled: bytes | Path

    @classmethod
    def of(cls, function: Callable[[Any], Any]) -> "SharedFunction":
        return cls(uuid4().hex, cloudpickle.dumps(function))

    def unpickled(self) -> Callable[[Any], Any]:
        for name, function in _last_unpickled:
            if name == self.name:
                return function
        function = pickle.loads(self.pickled.read_bytes() if isinstance(self.pickled, Path) else self.pickled)
        _last_unpickled[:] = [(self.name, function)]
        return function

    @contextmanager
    def on_this_machine(self) -> Iterator["SharedFunction"]:
        """A large function waits in a private temporary file, if one can be written, and not in every task.

        joblib can do that too, but then sleeps for a tenth of a second after most maps, until it can remove the file.
        """
        from joblib.externals.loky.backend import resource_tracker

        shared, name = self, None
        try:
            if isinstance(self.pickled, bytes) and len(self.pickled) > _LARGEST_PIPED:
                with suppress(OSError):
                    handle, name = tempfile.mkstemp(prefix="hts-py-")
                    if name.isascii():  # the tracker, which removes the file if we are killed, takes only ASCII
                        resource_tracker.register(name, "file")
                    with open(handle, "wb") as file:
                        file.write(self.pickled)
                    shared = replace(self, pickled=Path(name))
            yield shared
        finally:
            if name:
                with suppress(OSError):
                    os.remove(name)
                    if name.isascii():
                        resource_tracker.unregister(name, "file")


@dataclass(frozen=True, repr=False, eq=False)
class Task:
    """One opaque call, so that neither joblib nor Dask hashes, maps or scatters the arrays inside."""

    plugins: Sequence[Plugin]  # a worker loads them as it unpickles this, and so before the function and the item
    item: bytes

    def __call__(self, shared: SharedFunction) -> TaskResult:
        keep_freed_memory()
        one_blas_thread()  # for good: a worker's other threads may be in the middle of a task
        start = time.thread_time()
        return TaskResult(shared.unpickled()(pickle.loads(self.item)), time.thread_time() - start, peak_mib())


def merge_results(merge: Callable[[Any, Any], Any], first: TaskResult, second: TaskResult) -> TaskResult:
    start = time.thread_time()
    value = merge(first.value, second.value)
    seconds = first.cpu_seconds + second.cpu_seconds + time.thread_time() - start
    return TaskResult(value, seconds, max(first.peak_mib, second.peak_mib))
