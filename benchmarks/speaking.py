"""Synthesis against hts_engine, start-up times, and formant analysis."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median

from common import BDL, SLT, fastest, hts_py


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main(work: Path) -> None:
    import soundfile

    from hts_py import Voice, load_voice
    from hts_py.voice.loading import load_trained_voice

    exported = load_voice().export(work / "shipped.htsvoice")[0]
    labels = sorted((SLT / "labels" / "full").iterdir())[:25]
    (work / "one.lab").write_text(labels[0].read_text().partition("\n")[0])
    # Each of our voices, with the file that hts_engine plays beside it.
    voices = {
        "the shipped voice": (load_voice(), exported),
        "its trees, with the natural source": (Voice(replace(load_trained_voice(None), networks=())), exported),
    }
    for path in [exported, *Path("/usr/share/festival/voices").glob("*/*/hts/*.htsvoice")]:
        voices[path.name] = load_voice(path), path
    for name, (voice, path) in voices.items():

        def engine(files: list[Path], path: Path = path) -> None:
            for file in files:
                subprocess.run(["hts_engine", "-m", path, "-or", work / "out.raw", file], check=True)

        def ratio(voice: Voice = voice) -> float:
            # hts_engine loads its voice for every file, so that time is measured and taken off.
            theirs = seconds(lambda: engine(labels)) - seconds(lambda: engine([work / "one.lab"] * len(labels)))
            return theirs / fastest(lambda: [voice.synthesize(file) for file in labels], 1)

        ratios = sorted(ratio() for _ in range(5))
        print(f"Labels to waveform, {name}: {ratios[2]:.1f} times hts_engine ({ratios[0]:.1f} to {ratios[4]:.1f})")
    print(f"--help: {fastest(lambda: hts_py('--help')):.2f} s")
    times = [hts_py("say", "It cost $5 on 1/2/2020, they said.", "-o", work / "say.wav") for _ in range(8)]
    print(f"say: {median(times[1:]):.2f} s")

    samples, rate = soundfile.read(min((BDL / "wav").iterdir()))
    soundfile.write(work / "in.wav", samples, rate)
    elapsed = fastest(lambda: hts_py("formants", work / "in.wav", "-o", work / "f.csv", "--nj=2"), 1)
    voiced = sum(",," not in row[:12] for row in (work / "f.csv").read_text().splitlines()[1:]) / 100
    print(f"AR-HMM analysis: {elapsed / voiced:.2f} s for a second of voiced speech, start-up included")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA")
    parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
