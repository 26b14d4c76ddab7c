"""The parallel map that stages hand to the model packages."""

import logging
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from hts_py.plugins import loaded
from hts_py.sequences import chunks

if TYPE_CHECKING:
    from hts_py.engine.dask_cluster import DaskCluster

log = logging.getLogger(__name__)

_RETRIES = 2


@dataclass
class Usage:
    """What the workers have used since it was last reset."""

    cpu_seconds: float = 0.0
    peak_mib: float = 0.0


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":  # there, an orphan goes on reporting its dead parent's id
        import _winapi

        with suppress(OSError):  # it has gone already
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)


def _start_worker(parent: int) -> None:
    def leave_with_parent() -> None:
        _wait_for_end_of(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers that start in here inherit the block, so Ctrl-C cannot catch one half-way through its imports."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    for tracker in (resource_tracker, loky_tracker):
        tracker.ensure_running()  # starting one would lift the block
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


class ParallelMap:
    """Maps in order. Workers write only scratch files, so a lost one costs only its work, which is done again."""

    def __init__(
        self,
        jobs: int | None,
        progress: Callable[[int, int], None] = lambda done, total: None,
        connect: Callable[[ExitStack], "DaskCluster"] | None = None,
    ) -> None:
        """With `connect`, the work runs on the cluster that it returns, and otherwise on this machine."""
        self.jobs, self.progress, self.usage = jobs, progress, Usage()
        self._connect, self._cleanup = connect, ExitStack()
        self._mapped_from: str | None = "256K"  # a larger function reaches workers through a temporary file

    def close(self) -> None:
        self._cleanup.close()

    @cached_property
    def _cluster(self) -> "DaskCluster | None":
        """Made on first use, so a run with nothing to do submits no jobs."""
        return self._connect(self._cleanup) if self._connect else None

    def _results(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[tuple[Any, float, float]]:
        import cloudpickle
        from joblib import Parallel, cpu_count, delayed, parallel_config

        from hts_py.engine.tasks import SharedFunction, Task

        jobs = self.jobs or cpu_count()
        if not self._cluster and (jobs == 1 or len(items) < 2):
            return ((function(item), 0.0, 0.0) for item in items)
        shared, tasks = SharedFunction.of(function), (Task(loaded(), cloudpickle.dumps(item)) for item in items)
        if self._cluster:
            return self._cluster.run(shared, tasks, self.jobs if self.jobs != 1 else None)
        backend = parallel_config("loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),))
        with backend, _interrupts_held():
            parallel = Parallel(jobs, return_as="generator", max_nbytes=self._mapped_from, batch_size=1)
            return parallel(delayed(task)(shared) for task in tasks)

    def __call__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        done = 0
        for retries_left in range(_RETRIES, -1, -1):
            try:
                for result, seconds, peak in self._results(function, items[done:]):
                    done += 1
                    self.usage = Usage(self.usage.cpu_seconds + seconds, max(self.usage.peak_mib, peak))
                    self.progress(done, len(items))
                    yield result
                return
            except BrokenExecutor:
                if not retries_left:
                    raise ChildProcessError("workers keep dying, probably for lack of memory. Lower --nj.") from None
                log.warning("a worker died; doing its work again")
            except pickle.PicklingError:  # as joblib reports a full temporary folder
                if not (self._mapped_from and retries_left):
                    raise
                self._mapped_from = None

    def batched(self, function: Callable[[Any], Any], items: Sequence[Any], size: int = 16) -> Iterator[Any]:
        """The same results, for jobs too small to send one by one."""
        for results in self(partial(_each, function), chunks(items, size)):
            yield from results
