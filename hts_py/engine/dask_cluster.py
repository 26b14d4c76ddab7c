"""Connecting to Dask: a running scheduler, or workers submitted to Slurm or SGE."""

from contextlib import ExitStack
from typing import Any

from hts_py.engine.settings import Parallel
from hts_py.errors import InputError


def job_cluster_arguments(settings: Parallel) -> dict[str, Any]:
    """For dask-jobqueue. One process a core, because a worker's threads would share one interpreter lock."""
    arguments = {"queue": settings.queue, "cores": settings.cores, "processes": settings.cores}
    arguments |= {
        "memory": f"{settings.memory_gib}GiB",
        "walltime": f"{settings.minutes // 60:02d}:{settings.minutes % 60:02d}:00",
    }
    return arguments | {"account" if settings.backend == "slurm" else "project": settings.account}


def connect(settings: Parallel, cleanup: ExitStack) -> Any:
    """A client with at least one worker. `cleanup` closes it, and cancels the jobs that were submitted."""
    try:
        import dask_jobqueue
        from distributed import Client
    except ImportError:
        raise InputError("more than one machine needs the cluster extra. Run: tools/install.sh cluster") from None
    target: Any = settings.address
    try:
        if settings.backend != "dask":
            kind = dask_jobqueue.SLURMCluster if settings.backend == "slurm" else dask_jobqueue.SGECluster
            target = cleanup.enter_context(kind(**job_cluster_arguments(settings)))
            target.scale(jobs=settings.jobs)
        client = cleanup.enter_context(Client(target, timeout=min(settings.wait_seconds, 15)))
        client.wait_for_workers(1, timeout=settings.wait_seconds)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no worker could be reached through {settings.address or settings.backend} ({error}). "
            "Start the scheduler and its workers, check the settings under parallel, or raise parallel.wait_seconds."
        ) from None
    return client
