"""The CPU time of `best`'s features stage at 48 kHz, in this checkout and in another."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

import soundfile

RATE, RECORDINGS = 48000, 80
WORDS = ["the", "river", "runs", "under", "a", "wooden", "bridge"]


def make_corpus(source: Path, folder: Path) -> float:
    """Copy the first recordings, and return their length in seconds.

    The stage never sees the text, so each gets English of a fitting length, which any checkout can read.
    """
    (folder / "wavs").mkdir(parents=True)
    lines, total = [], 0.0
    for path in sorted((source / "wavs").iterdir())[:RECORDINGS]:
        shutil.copyfile(path, folder / "wavs" / path.name)
        seconds = soundfile.info(path).duration
        lines.append(f"{path.stem}|{' '.join(islice(cycle(WORDS), round(2 * seconds) + 1))}.\n")
        total += seconds
    (folder / "metadata.csv").write_text("".join(lines))
    return total


def share_of_audio(checkout: Path, corpus: Path, seconds: float, work: Path) -> float:
    """The stage's CPU time over the audio's length. It includes decoding, and finding the speaker's range of F0."""
    command = [sys.executable, "-m", "hts_py", "run", "own", "--conf=best", f"--corpus={corpus}", "--nj=1"]
    command += [f"--set=corpus.sample_rate={RATE}", "--stop-stage=features", "--data=data", "--exp=exp"]
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    work.mkdir()
    run = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"{checkout} failed:\n{run.stdout}{run.stderr}")
    frames = next(work.glob("data/features/*/log_f0.f32")).stat().st_size // 4
    if abs(0.005 * frames / seconds - 1) > 0.01:
        sys.exit(f"{checkout} analysed {0.005 * frames:.0f} s of the {seconds:.0f} s, so the times do not compare.")
    return json.loads((work / "exp/experiment.json").read_text())["stages"]["features"]["cpu_seconds"] / seconds


def main(work: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, metavar="CORPORA", help="holds de_kerstin")
    parser.add_argument("--against", type=Path, metavar="PATH", required=True, help="another checkout")
    arguments = parser.parse_args()
    source, other = arguments.corpora / "de_kerstin", arguments.against.resolve()
    for needed in (source / "wavs", other / "hts_py"):
        if not needed.is_dir():
            parser.error(f"there is no folder {needed}")
    seconds = make_corpus(source, work / "corpus")
    print(f"{seconds:.0f} s of audio at {RATE} Hz")
    shares = []
    for name, checkout in (("this", Path(__file__).resolve().parents[1]), ("other", other)):
        shares.append(share_of_audio(checkout, work / "corpus", seconds, work / name))
        print(f"{checkout}: {shares[-1] * seconds:.1f} s of CPU, {shares[-1]:.3f} of the audio's length")
    print(f"This checkout takes {shares[0] / shares[1]:.2f} of the other's time")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
