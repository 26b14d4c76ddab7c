"""Runs in real processes that are killed, starved or crowded."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, QUICK_FLAGS, command, wait_for

from hts_py.engine.experiment_folder import open_experiment
from hts_py.trajectory.training import TrajectoryTrainer

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")


def arguments(spoken, folder, *more):
    places = ["--corpus", spoken, "--data", folder / "data", "--exp", folder / "exp"]
    return [*map(str, ["run", "cmu_arctic", *QUICK_FLAGS, *places, "--stop-stage=voice", *more])]


def session_members(session):
    """Command lines of the live processes of a session, by process id."""
    members = {}
    for path in Path("/proc").glob("[0-9]*"):
        try:
            state, _, _, its_session = (path / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(its_session) == session and state != "Z":
                members[int(path.name)] = (path / "cmdline").read_text()
        except OSError:
            continue
    return members


def start(spoken, folder, stage):
    process = subprocess.Popen(
        [*COMMAND, *arguments(spoken, folder, "--nj=2")],
        start_new_session=True,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    wait_for((folder / f"exp/log/{stage}.log").exists)
    return process


def same_voice(folder, experiment):
    return (folder / "exp/voice.htspy").read_bytes() == (experiment / "voice.htspy").read_bytes()


def test_killed_interrupted_and_deprived_of_a_worker_it_ends_with_the_same_voice(spoken, experiment, tmp_path):
    process = start(spoken, tmp_path, "features")
    wait_for(lambda: any("LokyProcess" in line for line in session_members(process.pid).values()))
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate()[0] and process.returncode in (1, 130)
    wait_for(lambda: not session_members(process.pid), 20)

    process = start(spoken, tmp_path, "monophone")
    process.kill()
    process.communicate()
    wait_for(lambda: not session_members(process.pid), 20)

    process = start(spoken, tmp_path, "cluster")
    wait_for(lambda: any("LokyProcess" in line for line in session_members(process.pid).values()))
    os.kill(next(pid for pid, line in session_members(process.pid).items() if "LokyProcess" in line), signal.SIGKILL)
    output = process.communicate()[0]
    assert process.returncode == 0, output
    assert same_voice(tmp_path, experiment)


def files_of_at_most(size):
    """Options for a new process. It writes no bytecode, because Python would leave that cut short."""

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return {"preexec_fn": limit, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}}


def assert_disk_full(result, path):
    assert result.returncode == 1 and result.stderr.splitlines()[-1].startswith(f"Error: {path}"), result.stderr
    assert "Free disk space" in result.stderr and "Traceback" not in result.stderr


def test_a_full_disk_keeps_the_old_voice_and_the_run_resumes(spoken, experiment, tmp_path):
    shutil.copytree(experiment, tmp_path / "exp")
    for size, place in ((100, "data/prepare"), (500_000, "data/features")):
        result = command(*arguments(spoken, tmp_path, "--nj=1"), **files_of_at_most(size))
        assert_disk_full(result, tmp_path / place)
    assert same_voice(tmp_path, experiment)
    assert command(*arguments(spoken, tmp_path, "--nj=1")).returncode == 0 and same_voice(tmp_path, experiment)


def test_a_full_disk_ends_every_command_alike(spoken, tmp_path):
    (tmp_path / "prompts.txt").write_text("a|One.\nb|Two.\n")
    sweep = ["sweep", "lsf_order", "--corpus", spoken, "--nj=1", "--data", tmp_path / "out", "--exp", tmp_path / "exp"]
    for words in (
        ["say", "Hello there.", "-o", tmp_path / "out.wav"],
        ["say", "--prompts", tmp_path / "prompts.txt", "-o", tmp_path / "out"],
        [*sweep, "--set=corpus.test_count=2", "--set=corpus.max_train=3"],
    ):
        assert_disk_full(command(*words, **files_of_at_most(10_000)), tmp_path / "out")
    with open("/dev/full", "w") as full:
        result = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert_disk_full(result, "standard output")


def test_a_pipe_is_never_replaced_by_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.wav")
    result = command("say", "Hello.", "-o", pipe)
    assert result.returncode == 2 and "is a device or a pipe" in result.stderr and pipe.is_fifo()


def test_workers_get_a_large_function_when_the_temporary_folder_is_full():
    script = "from hts_py.engine.parallel import ParallelMap; import numpy as np;"
    script += "print(*ParallelMap(2)(np.ones(10**6, int).sum, [0] * 3))"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, **files_of_at_most(10**6))
    assert printed.split() == ["1000000"] * 3


def test_workers_get_a_large_function_through_a_temporary_folder_of_any_name(tmp_path):
    (folder := tmp_path / "José").mkdir()
    script = "from hts_py.engine.parallel import ParallelMap; import numpy as np;"
    script += "print(*ParallelMap(2)(np.ones(10**6, int).sum, [0] * 3))"
    printed = subprocess.check_output(
        [sys.executable, "-c", script], text=True, env=os.environ | {"TMPDIR": str(folder)}
    )
    assert printed.split() == ["1000000"] * 3 and not list(folder.glob("hts-py-*"))


def test_a_damaged_cache_file_is_made_again_and_the_corpus_is_untouched(train, spoken, experiment, tmp_path):
    before = {path: path.stat().st_mtime_ns for path in (spoken, *spoken.iterdir())}
    train(data=tmp_path / "data", stop_stage="features")
    with next(tmp_path.glob("data/features/*/spectrum.f32")).open("r+b") as file:
        file.write(bytes(40000))
    train(data=tmp_path / "data", exp=tmp_path / "exp", stop_stage="voice")
    assert same_voice(tmp_path, experiment) and "damaged" in (tmp_path / "exp/log/features.log").read_text()
    assert {path: path.stat().st_mtime_ns for path in (spoken, *spoken.iterdir())} == before


def test_a_second_run_in_one_folder_is_refused(spoken, tmp_path):
    with open_experiment(tmp_path / "exp"):
        result = command(*arguments(spoken, tmp_path))
    assert result.returncode == 2 and "another run is using it" in result.stderr


def test_long_training_resumes_from_its_last_iteration(train, store, tmp_path, monkeypatch):
    options = {"settings": {"trajectory.iterations": 2, "trajectory.steps": 3}, "stop_stage": "voice"}
    train(stop_stage="align")
    undisturbed = train("trajectory", data=shutil.copytree(store, tmp_path / "data"), **options)
    calls, iterate = [], TrajectoryTrainer.iterate

    def interrupted_once(self, steps):
        calls.append(steps)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return iterate(self, steps)

    monkeypatch.setattr(TrajectoryTrainer, "iterate", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        train("trajectory", **options)
    train("trajectory", exp=tmp_path / "exp", **options)
    assert len(calls) == 3 and same_voice(tmp_path, undisturbed)


@pytest.mark.parametrize("case", ["aliases", "sweep", "text", "voice", "recording"])
def test_limits_refuse_under_a_memory_cap(case, tmp_path):
    import zipfile

    path = tmp_path / "input"
    if case == "aliases":
        path.write_text("a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12)))
        words = ["run", "--conf", path]
    elif case == "sweep":
        path.write_text("grid:\n" + "".join(f"  key{i}: {list(range(50))}\n" for i in range(9)))
        words = ["sweep", path]
    elif case == "text":
        path.write_text(f'( a "{"word " * 1_100_000}" )')
        words = ["say", "--prompts", path, "-o", tmp_path]
    elif case == "voice":
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("index.json", "w") as file,
        ):
            for _ in range(65):
                file.write(bytes(1 << 24))
        words = ["inspect", path]
    else:
        path = tmp_path / "long.raw"
        with path.open("wb") as file:
            file.truncate(8 << 30)
        words = ["vocode", path, "-o", tmp_path / "out", "--set=corpus.raw_rate=16000"]
    result = command(
        *words, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    )
    assert result.returncode == 2 and "Traceback" not in result.stderr
    assert any(word in result.stderr for word in ("limit", "more than 5,000,000", "100,000"))
