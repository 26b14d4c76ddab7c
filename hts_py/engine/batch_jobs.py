"""A Dask cluster of our own, whose workers are Slurm or SGE jobs.

Dask runs any code that it is sent. So every connection needs this run's temporary TLS key, and no web server is left
running.
"""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
import dask_jobqueue
import psutil
from distributed import Security, WorkerPlugin
from distributed.core import Status
from distributed.utils import get_ip

from hts_py.engine.settings import Parallel
from hts_py.errors import InputError, suggest

_THIS_MACHINE = "127.0.0.1:0"  # Dask always starts a web server. It listens only here, until it is stopped


class _StopWebServer(WorkerPlugin):
    def setup(self, worker: Any) -> None:
        worker.http_server.stop()


def _site_setting(settings: Parallel, name: str) -> Any:
    """A setting from the user's dask-jobqueue configuration, which ours must add to and not replace."""
    return dask.config.get(f"jobqueue.{settings.backend}.{name}", None)


def job_arguments(settings: Parallel, logs: Path) -> dict[str, Any]:
    """The arguments of dask-jobqueue's jobs. Each core gets a process, as threads would share the interpreter lock."""
    arguments: dict[str, Any] = {"queue": settings.queue, "cores": settings.cores, "processes": settings.cores}
    if settings.backend == "slurm":
        arguments["account"] = settings.account
        directives = ['-o "{}/slurm-%j.out"'.format(str(logs).replace("%", "%%").replace('"', '\\"'))]
    else:
        # dask-jobqueue does not tell SGE of cores and memory, since sites name their resources differently. SGE gives
        # a job several cores only as slots of a parallel environment, and counts each resource once for each slot.
        slots = settings.cores if settings.parallel_environment else 1
        megabytes = -(-settings.memory_gib * 1024 // slots)
        arguments |= {"project": settings.account, "resource_spec": settings.resource_spec or f"mem_free={megabytes}M"}
        directives = [f'-o "{logs}/sge-$JOB_ID.out"']
        if slots > 1:
            directives.append(f"-pe {settings.parallel_environment} {slots}")
    no_dashboard = ["--no-dashboard", "--dashboard-address", _THIS_MACHINE]
    return arguments | {
        "memory": f"{settings.memory_gib}GiB",
        "walltime": f"{settings.minutes // 60:02d}:{settings.minutes % 60:02d}:00",
        "python": _site_setting(settings, "python") or shlex.quote(sys.executable),
        "job_extra_directives": [*directives, *(_site_setting(settings, "job-extra-directives") or ())],
        "worker_extra_args": [*(_site_setting(settings, "worker-extra-args") or ()), *no_dashboard],
    }


def _scheduler_options(settings: Parallel) -> dict[str, Any]:
    options = dict(_site_setting(settings, "scheduler-options") or {})
    if settings.interface:
        if settings.interface not in (names := sorted(psutil.net_if_addrs())):
            advice = suggest(settings.interface, names)
            raise InputError(f"parallel.interface: this machine has no {settings.interface}. {advice}")
        options.pop("host", None)
        options["interface"] = settings.interface
    elif not ({"host", "interface"} & options.keys() or _site_setting(settings, "interface")):
        options["host"] = get_ip()  # the address that Dask gives the workers; it would listen on all the others too
    return options | {"dashboard": False, "dashboard_address": _THIS_MACHINE}


@contextmanager
def batch_cluster(settings: Parallel, data: Path, logs: Path) -> Iterator[Any]:
    """Submit the jobs, and cancel them at the end. Workers read their key from the data folder, which they share."""
    kind: Any = dask_jobqueue.SLURMCluster if settings.backend == "slurm" else dask_jobqueue.SGECluster
    refusals: list[str] = []

    class BatchJob(kind.job_cls):
        def job_script(self) -> str:
            return str(super().job_script()).replace(keys, shlex.quote(keys))  # dask-jobqueue quotes no paths

        async def start(self) -> None:
            try:
                await super().start()
            except OSError as error:
                refusals.append(f"{self.submit_command} cannot be run here ({error.strerror})")
            except (RuntimeError, ValueError) as error:  # Dask would only log it, and wait for the job
                said = str(error).rpartition("stderr:")[2].strip()
                refusals.append(f"{self.submit_command} refused the job:\n{said}")
            self.status = Status.running  # even if refused, or Dask would log a traceback

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed  # which Dask asserts of every job that is still referred to

    async def submitted(cluster: Any) -> None:
        await cluster

    options = {"interface": settings.interface, "scheduler_options": _scheduler_options(settings)}
    options |= job_arguments(settings, logs)
    logs.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(prefix=".keys-", dir=data) as keys,
        kind(job_cls=BatchJob, security=Security.temporary(), shared_temp_directory=keys, **options) as cluster,
    ):
        cluster.scheduler.http_server.stop()
        with cluster.get_client() as client:
            client.register_plugin(_StopWebServer())
        cluster.scale(jobs=settings.jobs)
        cluster.sync(submitted, cluster)
        if refusals:
            raise InputError(f"{refusals[0]}\nCheck the settings under parallel, such as parallel.queue.")
        yield cluster
