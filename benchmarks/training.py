"""Training on SLT: CPU time in yardsticks, two jobs against one, memory, an idle run and a sweep.

With --against, another checkout trains at the same time, so that a drift in the machine's speed meets both alike.
That takes two free cores.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from common import CHECKOUT, SLT, fastest, hts_py, recipe, stage_records, start, stolen_seconds, train

HTS_YARDSTICKS = 12
SYSTEMS = {"standard": [], "best": ["--conf=best"]}
TO_VOICE = ["--nj=1", "--stop-stage=voice"]
WARM_UP = ["--set=corpus.max_train=10", "--set=corpus.test_count=1"]
WHOLE = "whole run"


def yardstick() -> float:
    """The CPU seconds that pysptk.mcep would take on the training audio. Also prints our analysis against it."""
    import numpy as np
    import pysptk
    import soundfile

    from hts_py.dsp.analysis import Analysis
    from hts_py.dsp.framing import Grid, frame

    paths = sorted((SLT / "wav").iterdir())
    signals, window = [soundfile.read(path)[0] * 32768 for path in paths[:25]], np.hamming(400)
    began = time.process_time()
    for samples in signals:
        for row in np.pad(frame(samples, 400, 80) * window / np.linalg.norm(window), ((0, 0), (0, 112))):
            pysptk.mcep(row, 34, 0.42, etype=1, eps=1e-8)
    theirs, analysis = time.process_time() - began, Analysis(Grid(16000, 80, 0.42), 400, 34)
    ours = fastest(lambda: [analysis.spectrum(samples, np.zeros(0)) for samples in signals])
    print(f"Mel-cepstral analysis: {theirs / ours:.0f} times pysptk.mcep")
    return theirs * sum(soundfile.info(path).frames for path in paths[25:]) / sum(map(len, signals))


class Run:
    """One checkout's training, from empty folders."""

    def __init__(self, checkout: Path, work: Path, flags: list[str]) -> None:
        self.checkout, self.folder = checkout, Path(tempfile.mkdtemp(dir=work))
        self.process = start(*recipe(SLT, self.folder / "data", self.folder / "exp"), *flags, checkout=checkout)

    def seconds(self) -> dict[str, float] | None:
        """The CPU time of each stage and of the whole, once it has ended."""
        before = sum(os.times()[2:4])  # a child's time is counted when it is found to have ended
        if self.process.poll() is None:
            return None
        if self.process.returncode:
            sys.exit(f"Training with {self.checkout} failed.")
        whole, stages = sum(os.times()[2:4]) - before, stage_records(self.folder / "exp")
        shutil.rmtree(self.folder)
        return {name: stage["cpu_seconds"] for name, stage in stages.items()} | {WHOLE: whole}


def side_by_side(checkouts: list[Path], work: Path, flags: list[str]) -> list[list[dict[str, float]]]:
    """Each checkout's finished runs. The faster starts again, or the slower would end with the machine to itself."""
    runs = [Run(checkout, work, flags) for checkout in checkouts]
    finished: list[list[dict[str, float]]] = [[] for _ in checkouts]
    try:
        while not all(finished):
            time.sleep(0.1)
            for side, run in enumerate(runs):
                if seconds := run.seconds():
                    finished[side].append(seconds)
                    if not all(finished):
                        runs[side] = Run(run.checkout, work, flags)
    finally:
        for run in runs:
            run.process.kill()
            run.process.wait()
    return finished


def one_job(system: str, checkouts: list[Path], work: Path, unit: float) -> None:
    flags = [*SYSTEMS[system], *TO_VOICE]
    side_by_side(checkouts, work, [*flags, *WARM_UP])  # fills numba's caches
    sides = side_by_side(checkouts, work, flags)
    runs = " against ".join(f"{checkout} (runs: {len(own)})" for checkout, own in zip(checkouts, sides, strict=True))
    headings = ["CPU s", "yardsticks"] + ["other's s", "yardsticks", "ratio"] * (len(sides) > 1)
    print(f"\n{system}, on one job: {runs}\n{'stage':11}" + "".join(f"{heading:>11}" for heading in headings))
    for name in [*dict.fromkeys(name for own in sides for name in own[0] if name != WHOLE), WHOLE]:
        times = [mean(run.get(name, 0.0) for run in own) for own in sides]
        ratio = f"{times[0] / times[1]:11.2f}" if len(times) > 1 and times[1] else ""
        print(f"{name:11}" + "".join(f"{seconds:11.1f}{seconds / unit:11.3f}" for seconds in times) + ratio, flush=True)


def two_jobs_and_sweep(work: Path, unit: float) -> None:
    print("\nstandard, alone on the machine")
    train(SLT, work / "warm", work / "warm_exp", *WARM_UP)
    before, stolen = sum(os.times()[2:4]), stolen_seconds()
    alone, one = train(SLT, work / "d1", work / "e1", *TO_VOICE)
    cpu, stolen_alone, stolen = sum(os.times()[2:4]) - before, stolen_seconds() - stolen, stolen_seconds()
    paired, two = train(SLT, work / "d2", work / "e2", "--nj=2", "--stop-stage=voice")
    print(f"Stolen by the host: {stolen_alone:.1f} s and {stolen_seconds() - stolen:.1f} s")
    print(f"{'stage':10} {'CPU s':>7} {'yardsticks':>11} {'two jobs':>9} {'peak MiB':>9}")
    rows = [
        (n, s["cpu_seconds"], s["wall_seconds"] / two[n]["wall_seconds"], max(s["peak_mib"], two[n]["peak_mib"]))
        for n, s in one.items()
    ]
    for name, seconds, speed_up, peak in [*rows, (WHOLE, cpu, alone / paired, max(row[3] for row in rows))]:
        print(f"{name:10} {seconds:7.1f} {seconds / unit:11.3f} {speed_up:8.2f}x {peak:9.0f}")
    print(f"{HTS_YARDSTICKS * unit / cpu:.0f} times faster than HTS; {paired:.0f} s elapsed on two jobs")

    whole = paired + train(SLT, work / "d2", work / "e2", "--nj=2")[0]
    print(f"A run with nothing to do: {fastest(lambda: train(SLT, work / 'd2', work / 'e2')):.2f} s")
    (work / "sweep.yaml").write_text("recipe: cmu_arctic\ngrid: {synthesis.postfilter: [0, 0.1, 0.2, 0.3]}")
    extra = hts_py("sweep", work / "sweep.yaml", "--corpus", SLT, "--data", work / "d2", "--exp", work / "s", "--nj=2")
    print(
        f"A sweep over four synthesis settings, the first being that run: {(whole + extra) / whole:.2f} times one run"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA", help="holds cmu_us_slt_arctic, with labels")
    parser.add_argument("--against", type=Path, metavar="PATH", help="another checkout, such as a release's")
    parser.add_argument("--system", choices=SYSTEMS, help="only this one (default: standard; with --against, both)")
    parser.add_argument("--one-job", action="store_true", help="skip the two jobs, the idle run and the sweep")
    options = parser.parse_args()
    if options.corpora != sys.argv[1]:
        parser.error("give CORPORA before the options.")
    if options.against and not (options.against / "hts_py" / "__main__.py").is_file():
        parser.error(f"{options.against} is not a checkout of hts-py. Make one with `git worktree add`.")
    checkouts = [CHECKOUT, *([options.against.resolve()] if options.against else [])]
    systems = [options.system] if options.system else list(SYSTEMS) if options.against else ["standard"]
    unit = yardstick()
    print(f"One yardstick: {unit:.0f} s", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for system in systems:
            if options.against or options.one_job or system != "standard":  # else the last part has these figures
                one_job(system, checkouts, Path(folder), unit)
        if "standard" in systems and not options.one_job:
            two_jobs_and_sweep(Path(folder), unit)


if __name__ == "__main__":
    main()
