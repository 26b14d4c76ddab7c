"""Time and memory at ten times the usual size: ten hours of audio, and utterances of a minute.

Each comparison uses one short schedule on both sides, since passes cost alike. A peak is that of the largest
process up to the end of the stage.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import BDL, SLT, train

SHORT = [
    f"--set={key}=1" for key in ("monophone.initial_passes", "monophone.passes", "cluster.rounds", "cluster.passes")
]
COPIES, JOINED = 11, 22
# Copies look like certainty to MDL. This factor gives trees a few times SLT's, as new speech would.
LARGER_TREES = [f"--set=cluster.{stream}.mdl_factor=5" for stream in ("spectrum", "log_f0", "duration")]


def compare(title: str, small: dict[str, Any], large: dict[str, Any], ratio: float) -> None:
    print(f"{title}\n{'stage':11} {'CPU for the same audio':>23} {'peak MiB':>16}")
    for name, stage in large.items():
        growth = stage["cpu_seconds"] / small[name]["cpu_seconds"] / ratio
        print(f"{name:11} {growth:22.2f}x {small[name]['peak_mib']:7.0f} -> {stage['peak_mib']:5.0f}", flush=True)


def copy_corpus(corpus: Path) -> None:
    """SLT many times over. Each copy claims other lengths for its sentences, so that its contexts are new ones."""
    for folder in ("wav", "labels/full"):
        (corpus / folder).mkdir(parents=True)
    for copy in range(COPIES):
        for path in (SLT / "wav").iterdir():
            (corpus / "wav" / f"{copy}_{path.name}").symlink_to(path)
        for path in (SLT / "labels/full").iterdir():
            text = path.read_text()
            syllables = int(re.findall(r"/J:(\d+)", text)[0])
            text = text.replace(f"/J:{syllables}+", f"/J:{syllables + copy}+")
            (corpus / "labels/full" / f"{copy}_{path.name}").write_text(text)
    (corpus / "questions").symlink_to(SLT / "questions")


def many_utterances(work: Path, jobs: int) -> None:
    if not (work / "many").exists():
        copy_corpus(work / "many")
    flags = [*SHORT, f"--nj={jobs}", "--stop-stage=voice"]
    small = train(SLT, work / "d1", work / "e1", *flags)[1]
    seconds, large = train(work / "many", work / "d2", work / "e2", *flags, *LARGER_TREES)
    hours = large["prepare"]["facts"]["minutes"] / 60
    compare(f"{hours:.1f} hours, in {seconds:.0f} s", small, large, 60 * hours / small["prepare"]["facts"]["minutes"])


def long_utterances(work: Path) -> None:
    import numpy as np
    import soundfile

    prompts = re.findall(r'\( (\S+) "(.*)" \)', (BDL / "etc" / "txt.done.data").read_text())[: 6 * JOINED]
    stages = []
    for size in (1, JOINED):
        corpus = work / f"joined{size}"
        corpus.mkdir(exist_ok=True)
        for start in range(0, len(prompts), size):
            group = prompts[start : start + size]
            samples = np.concatenate([soundfile.read(next((BDL / "wav").glob(f"{name}.*")))[0] for name, _ in group])
            soundfile.write(corpus / f"{start}.wav", samples, 16000)
            (corpus / f"{start}.txt").write_text(" ".join(text for _, text in group))
        flags = [*SHORT, "--nj=1", "--set=corpus.test_count=0"]
        stages.append({})
        for system in ("trajectory", "waveform"):
            one_iteration = f"--conf={system}", f"--set={system}.iterations=1", f"--stop-stage={system}"
            stages[-1] |= train(corpus, work / "d3", work / f"{system}{size}", *flags, *one_iteration)[1]
    compare(f"Utterances of {len(samples) / 16000:.0f} s", *stages, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA", help="holds cmu_us_slt_arctic and cmu_us_bdl_arctic")
    parser.add_argument("--part", choices=("long", "many"), help="only the long utterances, or only the ten hours")
    parser.add_argument("--nj", type=int, default=1, help="for the ten hours; one job makes the largest process")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work here; unchanged stages keep their old figures")
    options = parser.parse_args()
    if options.corpora != sys.argv[1]:
        parser.error("give CORPORA before the options.")
    with tempfile.TemporaryDirectory() as folder:
        work = (options.keep or Path(folder)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        if options.part != "many":
            long_utterances(work)
        if options.part != "long":
            many_utterances(work, options.nj)


if __name__ == "__main__":
    main()
