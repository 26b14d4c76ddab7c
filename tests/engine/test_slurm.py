"""The Slurm back end, against a real one-node Slurm that the test starts on the loopback interface."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest
from helpers import COMMAND, QUICK_FLAGS, command, needs, wait_for

pytest.importorskip("dask_jobqueue", reason="needs the cluster extra")
pytestmark = [needs("slurmd"), needs("slurmctld"), needs("munged")]

CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=short Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    """The environment in which Slurm's commands find it."""
    if os.geteuid():
        pytest.skip("slurmd runs only as root")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # short, since it holds a socket
        host, environment = socket.gethostname().partition(".")[0], os.environ | {"SLURM_CONF": f"{folder}/slurm.conf"}
        (folder / "slurm.conf").write_text(CONFIG.format(host=host, folder=folder, ports=[free_port(), free_port()]))
        (folder / "munge.key").write_bytes(os.urandom(64))
        (folder / "munge.key").chmod(0o600)

        def start(*words):
            process = stack.enter_context(subprocess.Popen(words, env=environment, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "--foreground", "--force", *(f"--{flag}={folder}/munge.{end}" for flag, end in files.items()))
        wait_for((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: b"idle" in subprocess.run(["sinfo"], env=environment, capture_output=True).stdout)
        yield environment


def arguments(spoken, folder, **parallel):
    parallel = {"backend": "slurm", "interface": "lo", "jobs": 1, "cores": 2, "memory_gib": 4} | parallel
    places = ["--corpus", spoken, "--data", folder / "my data", "--exp", folder / "my exp", "--stop-stage=voice"]
    return ["run", "cmu_arctic", *QUICK_FLAGS, *places, *(f"--set=parallel.{k}={v}" for k, v in parallel.items())]


def listening(folder):
    """The addresses of every process whose command line names this folder, and of their children."""
    addresses = set()
    for process in psutil.process_iter(["cmdline"]):
        if str(folder) in " ".join(process.info["cmdline"] or ()):
            with suppress(psutil.Error):
                for member in (process, *process.children(recursive=True)):
                    addresses |= {found.laddr for found in member.net_connections() if found.status == "LISTEN"}
    return addresses


def test_slurm_gives_the_local_voice_and_lets_no_one_else_in(slurm, spoken, experiment, tmp_path):
    from distributed import Client

    with subprocess.Popen([*COMMAND, *arguments(spoken, tmp_path)], env=slurm, cwd=tmp_path) as run:
        try:
            wait_for(lambda: (tmp_path / "my exp/log/monophone.log").exists() or run.poll() is not None, 200)
            addresses = listening(tmp_path)
            # The scheduler, and two workers with a nanny each. A web server would be one more.
            assert len(addresses) == 5 and {address.ip for address in addresses} == {"127.0.0.1"}
            (scheduler,) = (found.laddr for found in psutil.Process(run.pid).net_connections() if not found.raddr)
            with pytest.raises(OSError):
                Client(f"tcp://127.0.0.1:{scheduler.port}", timeout=1)
            assert run.wait(300) == 0
        finally:
            run.kill()
    assert (tmp_path / "my exp/voice.htspy").read_bytes() == (experiment / "voice.htspy").read_bytes()
    assert "tls://127.0.0.1" in next(tmp_path.glob("my exp/log/slurm-*.out")).read_text()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["my data", "my exp"]
    assert not list(tmp_path.glob("my data/.keys*"))
    wait_for(lambda: not subprocess.check_output(["squeue", "--noheader"], env=slurm))


@pytest.mark.parametrize(
    ("settings", "said"),
    [({"queue": "wrong"}, "sbatch: error: invalid partition specified: wrong"), ({"interface": "ib9"}, "has no ib9")],
)
def test_a_wrong_setting_stops_the_run_without_waiting(settings, said, slurm, spoken, tmp_path):
    result = command(*arguments(spoken, tmp_path, wait_seconds=3600, **settings), env=slurm)
    assert result.returncode == 2 and said in result.stderr and "Traceback" not in result.stderr


def test_a_machine_without_slurm_says_so(spoken, tmp_path):
    programs = Path(shutil.which("sbatch")).resolve().parent
    path = os.pathsep.join(folder for folder in os.get_exec_path() if Path(folder).resolve() != programs)
    result = command(*arguments(spoken, tmp_path), env=os.environ | {"PATH": path})
    assert result.returncode == 2 and "sbatch cannot be run here" in result.stderr
