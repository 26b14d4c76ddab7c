"""Two jobs against one, the main process's share of the work, a first run, and what travels through Dask.

It needs an otherwise idle machine, and the extra `cluster`.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from common import CHECKOUT, SLT, stage_records
from scaling import LARGER_TREES, copy_corpus

# The command line, which then says how much CPU time its own process took.
TIMED = (
    "import atexit, time; atexit.register(lambda: print(time.process_time())); from hts_py.cli.main import main; main()"
)
ENVIRONMENT = dict(os.environ)  # before Dask adds its settings for the allocator, which slow any process down
TO_VOICE = ["--corpus", SLT, "--stop-stage=voice"]


class Run(NamedTuple):
    elapsed: float
    main: float  # CPU seconds of the main process, with its start-up
    stages: dict[str, Any]

    @property
    def share(self) -> float:
        """The main process's CPU time over that of the stages, in all processes."""
        return self.main / sum(stage["cpu_seconds"] for stage in self.stages.values())


def run(work: Path, *flags: object, checkout: Path = CHECKOUT, **environment: str) -> Run:
    """A run from nothing, in the folder `work`."""
    shutil.rmtree(work, ignore_errors=True)
    command = [sys.executable, "-P", "-c", TIMED, "run", *map(str, flags), f"--data={work}/data", f"--exp={work}/exp"]
    began, settings = time.perf_counter(), ENVIRONMENT | {"PYTHONPATH": str(checkout)} | environment
    done = subprocess.run(command, env=settings, stdout=subprocess.PIPE, text=True, check=True)
    return Run(time.perf_counter() - began, float(done.stdout.split()[-1]), stage_records(work / "exp"))


def spread(ratios: list[float]) -> str:
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def two_jobs(work: Path, recipe: str, rounds: int, checkout: Path) -> None:
    """One job and two take turns, because a machine's speed drifts."""
    warm_up = ["--set=corpus.max_train=10", "--set=corpus.test_count=1"]
    run(work, recipe, *TO_VOICE, *warm_up, checkout=checkout)
    pairs = [[run(work, recipe, *TO_VOICE, f"--nj={n}", checkout=checkout) for n in (1, 2)] for _ in range(rounds)]
    print(f"{recipe}, in {checkout}: two jobs are {spread([a.elapsed / b.elapsed for a, b in pairs])} times as fast")
    ones, twos = zip(*pairs, strict=True)
    for name in ones[0].stages:
        one, two = (median(found.stages[name]["wall_seconds"] for found in runs) for runs in (ones, twos))
        print(f"  {name:12} {one:6.1f} {two:6.1f}")
    print(f"  {'whole run':12} {median(a.elapsed for a in ones):6.1f} {median(b.elapsed for b in twos):6.1f}")
    seconds, share = median(found.main for found in twos), median(found.share for found in twos)
    print(f"  The main process takes {seconds:.1f} s, or {share:.1%} of the work", flush=True)


def first_run(work: Path, rounds: int, checkouts: list[Path]) -> None:
    """The demo, with nothing compiled."""
    times = [
        [run(work, checkout=checkout, NUMBA_CACHE_DIR=f"{work}/numba").elapsed for checkout in checkouts]
        for _ in range(rounds)
    ]
    for checkout, seconds in zip(checkouts, zip(*times, strict=True), strict=True):
        print(f"A first run of {checkout}: {median(seconds):.1f} s")
    if len(checkouts) == 2:
        print(f"  The ratio is {spread([ours / theirs for ours, theirs in times])}", flush=True)


def through_dask(work: Path, workers: int, *flags: object) -> Run:
    """Bytes are counted on the loopback interface, where those between the main process and a worker pass twice."""
    import psutil
    from distributed import LocalCluster, SchedulerPlugin

    class Counter(SchedulerPlugin):
        tasks = 0

        def transition(self, key: Any, start: str, finish: str, *_: Any, **__: Any) -> None:
            self.tasks += (start, finish) == ("processing", "memory")

    options = {"threads_per_worker": 1, "dashboard_address": None, "protocol": "tcp://", "processes": True}
    with LocalCluster(n_workers=workers, host="127.0.0.1", memory_limit=0, silence_logs=50, **options) as cluster:
        cluster.scheduler.add_plugin(counter := Counter())
        flags += ("--set=parallel.backend=dask", f"--set=parallel.address={cluster.scheduler_address}")
        before, scheduling = psutil.net_io_counters(pernic=True)["lo"].bytes_sent, time.process_time()
        found = run(work, "cmu_arctic", "--stop-stage=voice", *flags)
        sent, scheduling = (
            psutil.net_io_counters(pernic=True)["lo"].bytes_sent - before,
            time.process_time() - scheduling,
        )
    print(
        f"{workers} Dask workers: {counter.tasks} tasks and {sent / 1e6:.0f} MB; "
        f"the scheduler takes {scheduling:.1f} s, and the main process {found.main:.1f} s ({found.share:.1%}); "
        f"the run takes {found.elapsed:.1f} s, and {found.main / found.share:.1f} s of CPU",
        flush=True,
    )
    return found


def ten_hours(work: Path) -> None:
    """Beside SLT's one hour, this tells fixed costs from those that grow with the corpus."""
    copy_corpus(corpus := work.with_name("many"))
    print("Ten hours,", end=" ")
    found = through_dask(work, 2, "--corpus", corpus, *LARGER_TREES)
    log = (work / "exp/log/cluster.log").read_text().splitlines()
    times = [datetime.fromisoformat(line[:19]) for line in log]
    trees = sum((times[n + 1] - times[n]).seconds for n, line in enumerate(log) if "full-context pass" in line)
    peak = max(stage["peak_mib"] for stage in found.stages.values())
    print(f"  Growing the trees takes {trees} s of that, and the largest process needs {peak:.0f} MiB")


def main() -> None:
    parts = ["cmu_arctic", "own", "first", "dask2", "dask8", "dask32", "ten_hours"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA", help="holds cmu_us_slt_arctic, with labels")
    parser.add_argument("--part", choices=parts, action="append", help="only this one; repeatable")
    parser.add_argument("--rounds", type=int, default=3, help="of each comparison")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another release, to measure too")
    options = parser.parse_args()
    checkouts = [CHECKOUT, *([options.against] if options.against else [])]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder, "run")
        for part in options.part or parts:
            if part == "first":
                first_run(work, options.rounds, checkouts)
            elif part == "ten_hours":
                ten_hours(work)
            elif part.startswith("dask"):
                through_dask(work, int(part.removeprefix("dask")), "--corpus", SLT)
            else:
                for checkout in checkouts:
                    two_jobs(work, part, options.rounds, checkout)


if __name__ == "__main__":
    main()
