"""Connecting to Dask: a running scheduler, or workers submitted to Slurm or SGE."""

from contextlib import ExitStack
from typing import Any

from hts_py.engine.settings import Parallel
from hts_py.errors import InputError


def _sge_reservation(settings: Parallel) -> dict[str, Any]:
    """dask-jobqueue tells Slurm of `cores` and `memory`, but not SGE, where sites name their resources differently.

    SGE gives a job several cores only as slots of a parallel environment, and counts each resource once for each slot.
    """
    slots = settings.cores if settings.parallel_environment else 1
    megabytes = -(-settings.memory_gib * 1024 // slots)
    reservation: dict[str, Any] = {"resource_spec": settings.resource_spec or f"mem_free={megabytes}M"}
    if slots > 1:
        reservation["job_extra_directives"] = [f"-pe {settings.parallel_environment} {slots}"]
    return reservation


def job_cluster_arguments(settings: Parallel) -> dict[str, Any]:
    """For dask-jobqueue. One process a core, because a worker's threads would share one interpreter lock."""
    arguments = {"queue": settings.queue, "cores": settings.cores, "processes": settings.cores}
    arguments |= {
        "memory": f"{settings.memory_gib}GiB",
        "walltime": f"{settings.minutes // 60:02d}:{settings.minutes % 60:02d}:00",
    }
    if settings.backend == "slurm":
        return arguments | {"account": settings.account}
    return arguments | {"project": settings.account} | _sge_reservation(settings)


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
