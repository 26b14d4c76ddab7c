"""The parallel map that stages hand to the model packages."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from hts_py.sequences import chunks

if TYPE_CHECKING:
    from hts_py.engine.settings import Parallel as Settings

log = logging.getLogger(__name__)

_RETRIES = 2


@dataclass
class Usage:
    """What the workers have used since it was last reset."""

    cpu_seconds: float = 0.0
    peak_mib: float = 0.0


def peak_mib() -> float:
    """This process's largest resident size so far."""
    if sys.platform == "win32":
        return 0.0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread() -> Any:
    """A context in which matrix products use one core, and so sum in one order on any number of jobs."""
    return _thread_pools().limit(limits=1)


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


@dataclass(frozen=True, repr=False, eq=False)
class _Task:
    function: Callable[[Any], Any]
    item: Any

    def __call__(self) -> tuple[Any, float, float]:
        one_blas_thread()  # for good: a worker's other threads may be in the middle of a task
        start = time.thread_time()
        return self.function(self.item), time.thread_time() - start, peak_mib()


def _each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


class ParallelMap:
    """Maps in order. Workers write no files, so a lost one costs only its work, which is done again."""

    def __init__(
        self,
        jobs: int | None,
        progress: Callable[[int, int], None] = lambda done, total: None,
        settings: "Settings | None" = None,
    ) -> None:
        self.jobs, self.progress, self.usage = jobs, progress, Usage()
        self._remote = settings if settings and settings.backend != "local" else None
        self._cleanup = ExitStack()

    def close(self) -> None:
        self._cleanup.close()

    @cached_property
    def _client(self) -> Any:
        """Made on first use, so a run with nothing to do submits no jobs."""
        from hts_py.engine.dask_cluster import connect

        assert self._remote
        return connect(self._remote, self._cleanup)

    def _results(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[tuple[Any, float, float]]:
        from joblib import Parallel, cpu_count, delayed, parallel_config

        jobs = self.jobs or cpu_count()
        if self._remote:
            jobs, backend = self.jobs if (self.jobs or 0) > 1 else -1, parallel_config("dask", client=self._client)
        elif jobs == 1 or len(items) < 2:
            return ((function(item), 0.0, 0.0) for item in items)
        else:
            backend = parallel_config(
                "loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),)
            )
        with backend, nullcontext() if self._remote else _interrupts_held():
            parallel = Parallel(jobs, return_as="generator", max_nbytes="4M", batch_size=1)
            # As one opaque call, so that Dask neither hashes nor scatters the arrays inside.
            return parallel(delayed(_Task(function, item))() for item in items)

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

    def batched(self, function: Callable[[Any], Any], items: Sequence[Any], size: int = 16) -> Iterator[Any]:
        """The same results, for jobs too small to send one by one."""
        for results in self(partial(_each, function), chunks(items, size)):
            yield from results
