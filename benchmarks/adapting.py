"""CPU time in yardsticks, audio to voice: adapting to 40 sentences of BDL, and an average of any further corpora.

python benchmarks/adapting.py CORPORA [CORPUS...]
"""

import os
import sys
import tempfile
from pathlib import Path

from common import BDL, hts_py
from training import yardstick


def cost(work: Path, *arguments: object) -> float:
    """CPU seconds, from empty folders."""
    before, folder = sum(os.times()[2:4]), Path(tempfile.mkdtemp(dir=work))
    hts_py("run", *arguments, "--nj=1", "--stop-stage=voice", "--data", folder / "data", "--exp", folder / "exp")
    return sum(os.times()[2:4]) - before


def main(work: Path) -> None:
    unit = yardstick()
    adapting = ("own", "--corpus", BDL, "--set=corpus.test_count=2")
    cost(work, *adapting, "--set=corpus.max_train=3")  # so that numba's cache is warm
    costs = {"Adapting to 40 sentences": cost(work, *adapting, "--set=corpus.max_train=40")}
    if sys.argv[2:]:
        costs["The average voice"] = cost(work, "average", *(f"--corpus={path}" for path in sys.argv[2:]))
    for name, seconds in costs.items():
        print(f"{name}: {seconds:.1f} s of CPU, {seconds / unit:.3f} yardsticks of {unit:.0f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
