"""Training on SLT: CPU time in yardsticks, two jobs against one, memory, an idle run and a sweep."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

from common import SLT, fastest, hts_py, stolen_seconds, train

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


def one_job(system: str, work: Path, unit: float) -> None:
    flags = [*SYSTEMS[system], *TO_VOICE]
    train(SLT, work / "warm", work / "warm_exp", *flags, *WARM_UP)  # fills numba's caches
    before = sum(os.times()[2:4])
    stages = train(SLT, work / system, work / f"{system}_exp", *flags)[1]
    times = {name: stage["cpu_seconds"] for name, stage in stages.items()} | {WHOLE: sum(os.times()[2:4]) - before}
    print(f"\n{system}, on one job\n{'stage':11}{'CPU s':>11}{'yardsticks':>11}")
    for name, seconds in times.items():
        print(f"{name:11}{seconds:11.1f}{seconds / unit:11.3f}", flush=True)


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
    parser.add_argument("--system", choices=SYSTEMS, help="only this one (default: both)")
    parser.add_argument("--one-job", action="store_true", help="skip the two jobs, the idle run and the sweep")
    options = parser.parse_args()
    if options.corpora != sys.argv[1]:
        parser.error("give CORPORA before the options.")
    systems = [options.system] if options.system else list(SYSTEMS)
    unit = yardstick()
    print(f"One yardstick: {unit:.0f} s", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for system in systems:
            if options.one_job or system != "standard":  # else the last part has these figures
                one_job(system, Path(folder), unit)
        if "standard" in systems and not options.one_job:
            two_jobs_and_sweep(Path(folder), unit)


if __name__ == "__main__":
    main()
