"""Running tasks through Dask: on a scheduler that is running already, or on workers submitted to Slurm or SGE."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from warnings import catch_warnings, filterwarnings

from hts_py.engine.settings import Parallel
from hts_py.engine.tasks import SharedFunction, Task, TaskResult, merge_results
from hts_py.errors import InputError
from hts_py.extras import how_to_install
from hts_py.merging import merge_in_halves

_TASKS_AHEAD = 4  # for each worker, so that none waits while results are taken in order


def _call(task: Task, shared: SharedFunction) -> TaskResult:
    return task(shared)


def _itself(value: Any) -> Any:
    return value


class DaskCluster:
    """A connection with at least one worker. `cleanup` closes it, and cancels any jobs that were submitted."""

    def __init__(self, settings: Parallel, data: Path, logs: Path, cleanup: ExitStack) -> None:
        submits = settings.backend != "dask"
        if not all(map(find_spec, ("distributed", "dask_jobqueue", "cryptography") if submits else ("distributed",))):
            raise InputError(f"more than one machine needs the cluster extra. {how_to_install('cluster')}")
        from distributed import Client

        self._wait_seconds, self._name = settings.wait_seconds, settings.backend if submits else settings.address
        self._advice = "Start the scheduler and its workers"
        target: Any = settings.address
        if submits:
            from hts_py.engine.batch_jobs import batch_cluster

            # An experiment folder on another disk than the data folder may be out of the jobs' reach.
            if logs.stat().st_dev != data.stat().st_dev:
                logs = data / "log"
            self._advice = f"Read the jobs' output in {logs}"
            target = cleanup.enter_context(batch_cluster(settings, data, logs))
        try:
            timeout = min(settings.wait_seconds, 15)
            self._client = cleanup.enter_context(Client(target, timeout=timeout, set_as_default=False))
            self._client.wait_for_workers(1, timeout=settings.wait_seconds)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"no worker could be reached through {self._name} ({error}). "
                f"{self._advice}, check the settings under parallel, or raise parallel.wait_seconds."
            ) from None

    def _threads(self) -> list[str]:
        """The address of the worker of each thread, in a steady order."""
        with suppress(OSError, RuntimeError):  # the scheduler has gone, and the tasks are about to be cancelled
            return [address for address, count in sorted(self._client.nthreads().items()) for _ in range(count)]
        return []

    def workers(self) -> int:
        """How many tasks can run at once, or 1 while the first worker is still to come."""
        return max(len(self._threads()), 1)

    def _result(self, future: Future[Any]) -> Any:
        """Dask gives a lost worker's tasks to another, but would wait for ever if there were none."""
        from distributed import KilledWorker

        last_seen = time.monotonic()
        while not wait([future], timeout=1).done:
            if self._threads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > self._wait_seconds:
                raise ConnectionError(
                    f"the last worker of {self._name} was lost, and none came in {self._wait_seconds:g} s "
                    f"(parallel.wait_seconds). {self._advice}; the same command then resumes."
                )
        try:
            return future.result()
        except KilledWorker:
            raise BrokenExecutor from None
        except CancelledError:
            raise ConnectionError(f"the scheduler of {self._name} was lost. The same command resumes.") from None

    def _hold(self, shared: SharedFunction) -> Any:
        """It leaves this process once, and workers get it from each other.

        As a task's result, and unlike scattered data, it outlives the loss of them all.
        """
        with catch_warnings():
            filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_itself, shared, pure=False)

    def run(self, shared: SharedFunction, tasks: Iterable[Task], jobs: int | None) -> Iterator[TaskResult]:
        """Each task's result, in order. With `jobs`, only as many are sent ahead as they need."""
        executor, ahead = self._client.get_executor(pure=False), _TASKS_AHEAD * (jobs or self.workers())
        held, sent = self._hold(shared), deque[Future[Any]]()
        try:
            for task in tasks:
                sent.append(executor.submit(_call, task, held))
                if len(sent) >= ahead:
                    yield self._result(sent.popleft())
            while sent:
                yield self._result(sent.popleft())
        finally:
            for future in sent:
                future.cancel()

    def merged(self, shared: SharedFunction, tasks: Sequence[Task], merge: Callable[[Any, Any], Any]) -> TaskResult:
        """The tasks' results, which the workers merge among themselves, so that only the total comes back.

        A task's place in the list decides its worker. So in every pass, a worker reads the same share of the corpus,
        and finds it in its machine's file cache.
        """
        submit, held, threads = partial(self._client.submit, pure=False), self._hold(shared), self._threads()

        def start(number: int) -> Any:
            if not threads:
                return submit(_call, tasks[number], held)
            place = number % len(threads) if len(tasks) > len(threads) else number * len(threads) // len(tasks)
            return submit(_call, tasks[number], held, workers=[threads[place]], allow_other_workers=True)

        with catch_warnings():
            filterwarnings("ignore", "Sending large graph")
            total = merge_in_halves(map(start, range(len(tasks))), len(tasks), partial(submit, merge_results, merge))
        return self._result(self._client.get_executor(pure=False).submit(_itself, total))
