"""Two jobs against one, the main process's share of the work, a first run, and what travels through Dask.

It needs an otherwise idle machine, and the extra `cluster`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import CHECKOUT, SLT, stage_records

# The command line, which then says how much CPU time its own process took.
TIMED = (
    "import atexit, time; atexit.register(lambda: print(time.process_time())); from hts_py.cli.main import main; main()"
)


def run(work: Path, *flags: object, checkout: Path = CHECKOUT, **environment: str) -> tuple[float, float]:
    """Elapsed seconds, and the main process's CPU seconds."""
    command = [sys.executable, "-P", "-c", TIMED, "run", *map(str, flags), f"--data={work}/data", f"--exp={work}/exp"]
    began, settings = time.perf_counter(), os.environ | {"PYTHONPATH": str(checkout)} | environment
    done = subprocess.run(command, env=settings, stdout=subprocess.PIPE, text=True, check=True)
    return time.perf_counter() - began, float(done.stdout.split()[-1])


def share(work: Path, main_seconds: float) -> float:
    """Of the work: the stages' CPU time in all processes."""
    return main_seconds / sum(stage["cpu_seconds"] for stage in stage_records(work / "exp").values())


def two_jobs(work: Path, recipe: str) -> None:
    flags = [recipe, "--corpus", SLT, "--stop-stage=voice"]
    run(work / "warm", *flags, "--set=corpus.max_train=10", "--set=corpus.test_count=1", "--set=adapt.epochs=1")
    (alone, _), (paired, main_seconds) = (run(work / f"{recipe}{jobs}", *flags, f"--nj={jobs}") for jobs in (1, 2))
    one, two = (stage_records(work / f"{recipe}{jobs}/exp") for jobs in (1, 2))
    print(f"{recipe}: {alone:.1f} s on one job and {paired:.1f} s on two, which is {alone / paired:.2f} times as fast")
    print(f"  The main process does {share(work / f'{recipe}2', main_seconds):.1%} of the work")
    print(
        " ", ", ".join(f"{n} {s['wall_seconds']:.1f}/{two[n]['wall_seconds']:.1f}" for n, s in one.items()), flush=True
    )


def first_run(work: Path, other: Path | None) -> None:
    """The demo, with nothing compiled."""
    for number, checkout in enumerate(filter(None, (CHECKOUT, other))):
        caches = {"NUMBA_CACHE_DIR": f"{work}/numba{number}"}
        print(f"A first run of {checkout}: {run(work / f'first{number}', checkout=checkout, **caches)[0]:.1f} s")


def through_dask(work: Path, workers: int) -> None:
    """Bytes are counted on the loopback interface. Past two, the workers share processes, so that 32 fit in memory."""
    import psutil
    from distributed import LocalCluster, SchedulerPlugin

    class Counter(SchedulerPlugin):
        tasks = 0

        def transition(self, key: Any, start: str, finish: str, *_: Any, **__: Any) -> None:
            self.tasks += (start, finish) == ("processing", "memory")

    options = {"threads_per_worker": 1, "dashboard_address": None, "protocol": "tcp://", "processes": workers <= 2}
    with LocalCluster(n_workers=workers, host="127.0.0.1", memory_limit=0, silence_logs=50, **options) as cluster:
        cluster.scheduler.add_plugin(counter := Counter())
        flags = ["--set=parallel.backend=dask", f"--set=parallel.address={cluster.scheduler_address}"]
        before, folder = psutil.net_io_counters(pernic=True)["lo"].bytes_sent, work / f"dask{workers}"
        _, main_seconds = run(folder, "cmu_arctic", "--corpus", SLT, "--stop-stage=voice", *flags)
        sent = psutil.net_io_counters(pernic=True)["lo"].bytes_sent - before
    print(
        f"{workers} Dask workers: {counter.tasks} tasks and {sent / 1e6:.0f} MB; the main process takes "
        f"{main_seconds:.1f} s, or {share(folder, main_seconds):.1%} of the work",
        flush=True,
    )


def main() -> None:
    parts = ["cmu_arctic", "own", "first", "dask2", "dask8", "dask32"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA", help="holds cmu_us_slt_arctic, with labels")
    parser.add_argument("--part", choices=parts, action="append", help="only this one; repeatable")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another release, for the first run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in options.part or parts:
            if part == "first":
                first_run(Path(folder), options.against)
            elif part.startswith("dask"):
                through_dask(Path(folder), int(part.removeprefix("dask")))
            else:
                two_jobs(Path(folder), part)


if __name__ == "__main__":
    main()
