"""An install and a home that cannot be written. A file stands where each folder would be, which stops root too."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import hts_py

PACKAGE = Path(hts_py.__file__).parent
PROGRAM = "from hts_py.compiling import kernel\n\n@kernel()\ndef double(x):\n    return 2 * x\n\nprint(double(21))\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep caches elsewhere")
@pytest.mark.parametrize("temporary", ["free", "blocked", "open to others"])
def test_kernels_run_and_are_cached_only_in_a_private_folder(temporary, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    private = tmp_path / f"hts-py-cache-{os.getuid()}"
    for name in ("__pycache__", "home", *[private.name] * (temporary == "blocked")):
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
