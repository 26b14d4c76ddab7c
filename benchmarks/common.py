"""What the benchmarks share. Each takes the folder of corpora, and prints ratios measured in one run."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if len(sys.argv) < 2:
    sys.exit(
        f"Usage: {sys.argv[0]} CORPORA [DATA]\nCORPORA holds cmu_us_slt_arctic, with labels, and cmu_us_bdl_arctic."
    )
SLT, BDL = (Path(sys.argv[1], f"cmu_us_{speaker}_arctic").resolve() for speaker in ("slt", "bdl"))
CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT))  # what is measured is this checkout, whichever one is installed


def hts_py(*arguments: object) -> float:
    """Run a command, and return its elapsed seconds."""
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-P", "-m", "hts_py", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return time.perf_counter() - began


def recipe(corpus: Path, data: Path, exp: Path) -> list[object]:
    return ["run", "cmu_arctic", "--corpus", corpus, "--data", data, "--exp", exp]


def stage_records(exp: Path) -> dict[str, Any]:
    return json.loads((exp / "experiment.json").read_text())["stages"]


def train(corpus: Path, data: Path, exp: Path, *flags: object) -> tuple[float, dict[str, Any]]:
    """Elapsed seconds, and each stage's record."""
    return hts_py(*recipe(corpus, data, exp), *flags), stage_records(exp)


def fastest(work: Callable[[], object], repeats: int = 3) -> float:
    """The best elapsed time, after one call to warm up."""
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times[1:])


def stolen_seconds() -> float:
    """Time that a hypervisor has taken from this machine's cores, which lengthens elapsed times."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0.0
