"""numba's cache: where it goes, and what happens when it is damaged."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, command

import hts_py

PACKAGE = Path(hts_py.__file__).parent
PROGRAM = "from hts_py.compiling import kernel\n\n@kernel()\ndef double(x):\n    return 2 * x\n\nprint(double(21))\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep caches elsewhere")
@pytest.mark.parametrize("temporary", ["free", "blocked", "open to others"])
def test_kernels_run_and_are_cached_only_in_a_private_folder(temporary, tmp_path):
    """Neither the install nor the home can be written: a file stands where each folder would be, which stops root."""
    (tmp_path / "program.py").write_text(PROGRAM)
    private = tmp_path / f"hts-py-cache-{os.getuid()}"
    for name in ("__pycache__", "home", *([private.name] if temporary == "blocked" else [])):
        (tmp_path / name).touch()
    if temporary == "open to others":
        private.mkdir()
        private.chmod(0o777)
    environment = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)}
    result = subprocess.run([sys.executable, tmp_path / "program.py"], env=environment, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("42\n", "")
    assert bool(list(tmp_path.rglob("*.nbi"))) == (temporary == "free")


def test_no_kernel_goes_around_the_shared_decorator():
    assert [path.name for path in PACKAGE.rglob("*.py") if "njit" in path.read_text("utf-8")] == ["compiling.py"]


def _spoil_the_middle(data):
    """It still unpickles, since most of a data file is one string of machine code."""
    at = data.find(b"\x7fELF") + 64 if b"\x7fELF" in data else len(data) // 2
    return data[:at] + b"\xcc" * 200 + data[at + 200 :]


DAMAGES = [
    (".nbi", lambda data: b""),
    (".nbi", lambda data: data[: len(data) // 2]),
    (".nbi", lambda data: data[::-1]),
    (".nbc", lambda data: b""),
    (".nbc", lambda data: data[: len(data) // 2]),
    (".nbc", lambda data: data[::-1]),
    (".nbc", _spoil_the_middle),
]


@pytest.mark.parametrize("whose", ["ours", "a library's"])
def test_a_damaged_cache_file_is_a_miss_and_is_written_again(whose, tmp_path):
    decorator, damages = ("kernel()", DAMAGES) if whose == "ours" else ("numba.njit(cache=True)", DAMAGES[:-1])
    program = "import numba\nfrom hts_py.compiling import kernel\n"
    for n in range(len(damages)):
        program += (
            f"@{decorator}\ndef times{n}(x): return {n} * x\nprint(times{n}(2), len(times{n}.stats.cache_hits))\n"
        )
    (tmp_path / "program.py").write_text(program)

    def check(hits):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)}
        printed = subprocess.check_output([sys.executable, tmp_path / "program.py"], env=environment, text=True)
        assert printed.splitlines() == [f"{2 * n} {hits}" for n in range(len(damages))]

    check(hits=0)
    for n, (suffix, damage) in enumerate(damages):
        (path,) = tmp_path.rglob(f"*times{n}*{suffix}")
        path.write_bytes(damage(path.read_bytes()))
    check(hits=0)
    check(hits=1)


def test_say_mends_its_cache_and_needs_no_internals_of_a_later_numba(tmp_path):
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)},
    }
    later = (
        "import sys, numba; numba.version_info = numba.version_info._replace(short=(9, 0)); "
        "sys.modules['hts_py.dsp.lanes'] = None; from hts_py.cli.main import main; main()"
    )
    subprocess.run([sys.executable, "-c", later, "say", "Hello.", "-o", "plain.wav"], check=True, **options)
    (index,) = tmp_path.rglob("*_descend*.nbi")
    index.write_bytes(b"")
    result = command("say", "Hello.", "-o", "fast.wav", **options)
    assert result.returncode == 0 and "Compiling hmm.trees" in result.stderr and index.stat().st_size
    np.testing.assert_allclose(*(soundfile.read(tmp_path / name)[0] for name in ("plain.wav", "fast.wav")), atol=4e-5)


def test_a_first_run_compiles_each_kernel_once_and_in_one_step(spoken, tmp_path):
    flags = ["--corpus", spoken, "--data", tmp_path / "data", "--exp", tmp_path / "exp", "--nj=2", *QUICK_FLAGS]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    result = command("run", "cmu_arctic", *flags, "--set=corpus.max_train=4", "--stop-stage=voice", env=settings)
    assert result.returncode == 0 and result.stdout.count(" kernels") == 1 and "Compiling" not in result.stderr
