"""The parallel map that stages hand to the model packages."""

import atexit
import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import cloudpickle

from hts_py.engine.resources import collect_seldom
from hts_py.engine.tasks import SharedFunction, Task, TaskResult
from hts_py.merging import merge_in_halves, shares
from hts_py.plugins import loaded

if TYPE_CHECKING:
    from hts_py.engine.dask_cluster import DaskCluster

log = logging.getLogger(__name__)

T = TypeVar("T")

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
    collect_seldom()
    atexit.register(gc.freeze)  # else the parent waits while numba's objects are collected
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


def batches(items: Sequence[T], size: int, workers: int) -> list[Sequence[T]]:
    """Runs of about `size` items, or fewer if workers would go without.

    While much work remains, they are up to eight times as long, which saves tasks and keeps no worker waiting.
    """
    size, start, runs = max(min(size, len(items) // workers), 1), 0, []
    while start < len(items):
        length = min(max((len(items) - start) // (3 * workers), size), 8 * size)
        runs.append(items[start : start + length])
        start += length
    return runs


def _merged_share(function: Callable[[Any], T], merge: Callable[[T, T], T], items: Sequence[Any]) -> T:
    return merge_in_halves(map(function, items), len(items), merge)


def _tasks(items: Sequence[Any]) -> Iterator[Task]:
    return (Task(loaded(), cloudpickle.dumps(item)) for item in items)


def _count_retry(retries_left: int) -> None:
    if not retries_left:
        raise ChildProcessError("workers keep dying, probably for lack of memory. Lower --nj.") from None
    log.warning("a worker died; doing its work again")


class ParallelMap:
    """Maps in order. A task can be run twice, so when a worker is lost, the unfinished ones are simply done again."""

    def __init__(
        self,
        jobs: int | None,
        progress: Callable[[int, int], None] = lambda done, total: None,
        connect: Callable[[ExitStack], "DaskCluster"] | None = None,
    ) -> None:
        """With `connect`, the work runs on the cluster that it returns, and otherwise on this machine."""
        self.jobs, self.progress, self.usage = jobs, progress, Usage()
        self._connect, self._cleanup = connect, ExitStack()

    def close(self) -> None:
        self._cleanup.close()

    @cached_property
    def _cluster(self) -> "DaskCluster | None":
        """Made on first use, so a run with nothing to do submits no jobs."""
        return self._connect(self._cleanup) if self._connect else None

    @cached_property
    def local_jobs(self) -> int:
        """How many processes or threads may work on this machine."""
        if self.jobs:
            return self.jobs
        from joblib import cpu_count  # slow to import

        return int(cpu_count())

    @property
    def _cluster_jobs(self) -> int | None:
        return self.jobs if self.jobs != 1 else None

    @property
    def _workers(self) -> int:
        if self._cluster:
            return self._cluster_jobs or self._cluster.workers()
        return self.local_jobs

    def _local_results(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[TaskResult]:
        from joblib import Parallel, delayed, parallel_config

        with SharedFunction.of(function).on_this_machine() as shared:
            options = {"inner_max_num_threads": 1, "initializer": _start_worker, "initargs": (os.getpid(),)}
            with parallel_config("loky", **options), _interrupts_held():
                parallel = Parallel(self.local_jobs, return_as="generator", max_nbytes=None, batch_size=1)
                results = parallel(delayed(task)(shared) for task in _tasks(items))
            yield from islice(results, len(items) - 1)
            last = list(results)  # joblib tidies up only when it is asked for more, and callers need not ask
        yield from last

    def _results(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[TaskResult]:
        if self._cluster:
            return self._cluster.run(SharedFunction.of(function), _tasks(items), self._cluster_jobs)
        if self.local_jobs == 1 or len(items) < 2:
            return (TaskResult(function(item)) for item in items)
        return self._local_results(function, items)

    def _counted(self, result: TaskResult, done: int, total: int) -> Any:
        self.usage = Usage(self.usage.cpu_seconds + result.cpu_seconds, max(self.usage.peak_mib, result.peak_mib))
        self.progress(done, total)
        return result.value

    def __call__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        done = 0
        for retries_left in range(_RETRIES, -1, -1):
            try:
                for result in self._results(function, items[done:]):
                    done += 1
                    yield self._counted(result, done, len(items))
                return
            except BrokenExecutor:
                _count_retry(retries_left)

    def batched(self, function: Callable[[Any], Any], items: Sequence[Any], size: int = 16) -> Iterator[Any]:
        """The same results, for jobs too small to send one by one. `size` of them are worth a task."""
        for results in self(partial(_each, function), batches(items, size, self._workers)):
            yield from results

    def merged(self, function: Callable[[Any], T], merge: Callable[[T, T], T], items: Sequence[Any]) -> T:
        """The results for one or more items, merged as `hts_py.merging` describes. Each worker merges its own share."""
        of_share = partial(_merged_share, function, merge)
        if not self._cluster:
            parts = shares(items, self.local_jobs if self.local_jobs > 1 else len(items))  # one job shows its progress
            return merge_in_halves(self(of_share, parts), len(parts), merge)
        retries_left = _RETRIES
        while True:
            try:
                tasks = _tasks(shares(items, self._workers))
                return self._counted(self._cluster.merged(SharedFunction.of(of_share), list(tasks), merge), 1, 1)
            except BrokenExecutor:
                _count_retry(retries_left)
                retries_left -= 1
