"""The CPU time of `best`'s features stage at 48 kHz."""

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

    The stage never sees the text, so each gets English of a fitting length, which needs no eSpeak NG.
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


def share_of_audio(corpus: Path, seconds: float, work: Path) -> float:
    """The stage's CPU time over the audio's length. It includes decoding, and finding the speaker's range of F0."""
    command = [sys.executable, "-m", "hts_py", "run", "own", "--conf=best", f"--corpus={corpus}", "--nj=1"]
    command += [f"--set=corpus.sample_rate={RATE}", "--stop-stage=features", "--data=data", "--exp=exp"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parents[1]), "OPENBLAS_NUM_THREADS": "1"}
    work.mkdir()
    run = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"The run failed:\n{run.stdout}{run.stderr}")
    frames = sum(path.stat().st_size for path in work.glob("data/features/*/log_f0*.f32")) // 4
    if abs(0.005 * frames / seconds - 1) > 0.01:
        sys.exit(f"Only {0.005 * frames:.0f} s of the {seconds:.0f} s were analysed, so the time would mislead.")
    return json.loads((work / "exp/experiment.json").read_text())["stages"]["features"]["cpu_seconds"] / seconds


def main(work: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, metavar="CORPORA", help="holds de_kerstin")
    source = parser.parse_args().corpora / "de_kerstin"
    if not (source / "wavs").is_dir():
        parser.error(f"there is no folder {source / 'wavs'}")
    seconds = make_corpus(source, work / "corpus")
    print(f"{seconds:.0f} s of audio at {RATE} Hz")
    share = share_of_audio(work / "corpus", seconds, work / "run")
    print(f"{share * seconds:.1f} s of CPU, {share:.3f} of the audio's length")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
