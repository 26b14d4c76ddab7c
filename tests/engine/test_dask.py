import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, QUICK_FLAGS, wait_for

from hts_py import InputError
from hts_py.config.layering import load_config
from hts_py.engine.dask_cluster import job_cluster_arguments

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")


def test_dask_gives_the_local_voice_even_when_a_worker_is_killed(spoken, experiment, tmp_path):
    def dask(*arguments):
        shared = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            tmp_path / "s.json",
        ]
        return subprocess.Popen(
            [Path(sys.executable).with_name("dask"), *arguments, *shared], stderr=subprocess.DEVNULL, cwd=tmp_path
        )

    processes = [dask("scheduler", "--port", "0"), *(dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))]
    try:
        wait_for(lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").read_text().strip().endswith("}"))
        address = json.loads((tmp_path / "s.json").read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2)
            pids, busy = client.run(os.getpid), []
            flags = ["--set=parallel.backend=dask", f"--set=parallel.address={address}", "--stop-stage=voice"]
            places = ["--corpus", spoken, "--data", tmp_path / "data", "--exp", tmp_path / "exp"]
            processes.append(subprocess.Popen([*COMMAND, "run", "cmu_arctic", *QUICK_FLAGS, *flags, *places]))
            wait_for((tmp_path / "exp/log/features.log").exists)
            wait_for(lambda: busy.extend(worker for worker, tasks in client.processing().items() if tasks) or busy)
            os.kill(pids[busy[0]], signal.SIGKILL)
            assert processes[-1].wait(300) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert (tmp_path / "exp/voice.htspy").read_bytes() == (experiment / "voice.htspy").read_bytes()


@pytest.mark.parametrize(
    ("backend", "job", "lines"),
    [
        ("slurm", "SLURMJob", ["-p short", "-A lab", "-t 01:30:00"]),
        ("sge", "SGEJob", ["-q short", "-P lab", "h_rt=01:30:00", "#$ -pe smp 4", "#$ -l mem_free=2048M"]),
    ],
)
def test_batch_scripts_carry_the_settings(backend, job, lines):
    kind = getattr(pytest.importorskip(f"dask_jobqueue.{backend}", reason="needs the cluster extra"), job)
    settings = {"backend": backend, "queue": "short", "account": "lab", "minutes": 90}
    parallel = load_config(None, overrides=[("parallel", settings)]).parallel
    script = kind("tcp://127.0.0.1:1", **job_cluster_arguments(parallel)).job_script()
    assert all(line in script for line in [*lines, "--nthreads 1", "--nworkers 4"])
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
    lines = kind("tcp://127.0.0.1:1", **job_cluster_arguments(parallel)).job_header.splitlines()
    assert [line[3:] for line in lines if line.startswith(("#$ -l", "#$ -pe")) and "h_rt" not in line] == reserved
