import json
import os
import platform
import signal
import subprocess
import sys
from contextlib import closing
from functools import partial
from operator import add
from pathlib import Path

import pytest
from helpers import COMMAND, QUICK_FLAGS, wait_for

from hts_py import InputError, plugins
from hts_py.config.layering import load_config
from hts_py.engine.dask_cluster import DaskCluster
from hts_py.engine.parallel import ParallelMap

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")


def job_arguments(parallel):
    from hts_py.engine import batch_jobs

    return batch_jobs.job_arguments(parallel, Path("/my exp/log"))


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler's address and a client of it, with two workers."""

    def dask(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        words = [Path(sys.executable).with_name("dask"), *arguments, *local, "--scheduler-file", tmp_path / "s.json"]
        return subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=tmp_path)

    processes = [dask("scheduler", "--port", "0"), *(dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))]
    try:
        wait_for(lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").read_text().strip().endswith("}"))
        address = json.loads((tmp_path / "s.json").read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2)
            yield address, client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_lost_worker_is_made_up_for_and_the_last_one_ends_the_run(scheduler, spoken, experiment, tmp_path):
    address, client = scheduler
    pids = client.run(os.getpid)

    def kill_a_busy_worker(*flags):
        places = ["--corpus", spoken, "--data", tmp_path / "data", "--exp", tmp_path / "exp"]
        flags = ["--set=parallel.backend=dask", f"--set=parallel.address={address}", "--stop-stage=voice", *flags]
        words = [*COMMAND, "run", "cmu_arctic", *QUICK_FLAGS, *flags, *places]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
            try:
                busy = []
                wait_for(lambda: busy.extend(worker for worker, tasks in client.processing().items() if tasks) or busy)
                os.kill(pids[busy[0]], signal.SIGKILL)
                return process.communicate(timeout=300)[1], process.returncode
            finally:
                process.kill()

    assert kill_a_busy_worker()[1] == 0
    assert (tmp_path / "exp/voice.htspy").read_bytes() == (experiment / "voice.htspy").read_bytes()
    errors, status = kill_a_busy_worker("--force", "--set=parallel.wait_seconds=2")
    assert status == 1 and "none came in 2 s" in errors and "Traceback" not in errors


def test_a_plugin_reaches_workers_that_cannot_import_it_and_so_does_an_edit(scheduler, tmp_path):
    address, _ = scheduler
    parallel = load_config(None, overrides=[("parallel", {"backend": "dask", "address": address})]).parallel
    (tmp_path / "far").mkdir()
    script = tmp_path / "far/scaling.py"
    with closing(ParallelMap(None, connect=partial(DaskCluster, parallel, tmp_path, tmp_path))) as run:
        for factor in (2, 3):
            script.write_text(f"def STAGE(number):\n    return {factor} * number\n")
            function = plugins.load(str(script)).get("STAGE")
            script.unlink()
            assert list(run(function, [1, 5])) == [factor, 5 * factor]


def test_workers_keep_their_shares_and_merge_them_as_one_process_would(scheduler, tmp_path):
    parallel = load_config(None, overrides=[("parallel", {"backend": "dask", "address": scheduler[0]})]).parallel
    with closing(ParallelMap(None, connect=partial(DaskCluster, parallel, tmp_path, tmp_path))) as run:
        pairs = run.merged(str, lambda *pair: pair, range(7))
        assert pairs == (("0", ("1", "2")), (("3", "4"), ("5", "6")))
        passes = [run.merged(lambda _: [os.getpid()], add, range(8)) for _ in range(5)]
    first, second = passes[0][0], passes[0][-1]
    assert first != second and passes == [[first] * 4 + [second] * 4] * 5


@pytest.mark.parametrize(
    ("backend", "job", "lines"),
    [
        ("slurm", "SLURMJob", ["-p short", "-A lab", "-t 01:30:00", '-o "/my exp/log/slurm-%j.out"']),
        ("sge", "SGEJob", ["-q short", "-P lab", "h_rt=01:30:00", "#$ -pe smp 4", "#$ -l mem_free=2048M"]),
    ],
)
def test_batch_scripts_carry_the_settings(backend, job, lines):
    kind = getattr(pytest.importorskip(f"dask_jobqueue.{backend}", reason="needs the cluster extra"), job)
    settings = {"backend": backend, "queue": "short", "account": "lab", "minutes": 90}
    parallel = load_config(None, overrides=[("parallel", settings)]).parallel
    script = kind("tcp://127.0.0.1:1", **job_arguments(parallel)).job_script()
    assert all(line in script for line in [*lines, "--nthreads 1", "--nworkers 4", "--no-dashboard"])
    with pytest.raises(InputError, match=r"parallel\.queue"):
        load_config(None, overrides=[("parallel.queue", "short\ntouch x")])


@pytest.mark.parametrize(
    ("settings", "reserved"),
    [
        ({"cores": 1}, ["-l mem_free=8192M"]),
        ({"parallel_environment": None, "resource_spec": "cpu=4,mem=8G"}, ["-l cpu=4,mem=8G"]),
        ({"parallel_environment": "threads", "cores": 3}, ["-l mem_free=2731M", "-pe threads 3"]),
    ],
)
def test_sge_reservations_follow_the_site(settings, reserved):
    kind = pytest.importorskip("dask_jobqueue.sge", reason="needs the cluster extra").SGEJob
    parallel = load_config(None, overrides=[("parallel", {"backend": "sge", **settings})]).parallel
    lines = kind("tcp://127.0.0.1:1", **job_arguments(parallel)).job_header.splitlines()
    assert [line[3:] for line in lines if line.startswith(("#$ -l", "#$ -pe")) and "h_rt" not in line] == reserved


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="is about glibc's allocator")
def test_a_task_reuses_freed_memory_whatever_limit_dask_gave_its_worker():
    script = """
import pickle, resource, numpy as np
from hts_py.engine.tasks import SharedFunction, Task

def faults(_):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        np.ones(100_000)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

print(faults(None), Task((), pickle.dumps(None))(SharedFunction.of(faults)).value)
"""
    limited = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    outside, in_task = map(int, subprocess.check_output([sys.executable, "-c", script], env=limited).split())
    assert in_task < outside / 10
