"""Synthesis against hts_engine, start-up times, and formant analysis. With --against, `say` in another checkout too."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from common import BDL, CHECKOUT, SLT, fastest, hts_py, start


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def say_seconds(work: Path, checkouts: list[Path]) -> list[float]:
    """The median for each checkout. They take turns, so that a drift in the machine's speed meets both alike."""

    def say(checkout: Path) -> None:
        if start("say", "It cost $5 on 1/2/2020, they said.", "-o", work / "say.wav", checkout=checkout).wait():
            sys.exit(f"say failed in {checkout}.")

    rounds = [[seconds(partial(say, checkout)) for checkout in checkouts] for _ in range(8)]
    return [median(times[1:]) for times in zip(*rounds, strict=True)]


def main(work: Path, against: Path | None) -> None:
    import soundfile

    from hts_py import Voice, load_voice

    exported = load_voice().export(work / "shipped.htsvoice")[0]
    labels = sorted((SLT / "labels" / "full").iterdir())[:25]
    (work / "one.lab").write_text(labels[0].read_text().partition("\n")[0])
    for path in [exported, *Path("/usr/share/festival/voices").glob("*/*/hts/*.htsvoice")]:
        voice = load_voice(path)

        def engine(files: list[Path], path: Path = path) -> None:
            for file in files:
                subprocess.run(["hts_engine", "-m", path, "-or", work / "out.raw", file], check=True)

        def ratio(voice: Voice = voice) -> float:
            # hts_engine loads its voice for every file, so that time is measured and taken off.
            theirs = seconds(lambda: engine(labels)) - seconds(lambda: engine([work / "one.lab"] * len(labels)))
            return theirs / fastest(lambda: [voice.synthesize(file) for file in labels], 1)

        ratios = sorted(ratio() for _ in range(5))
        print(f"Labels to waveform, {path.name}: {ratios[2]:.1f} times hts_engine ({ratios[0]:.1f} to {ratios[4]:.1f})")
    print(f"--help: {fastest(lambda: hts_py('--help')):.2f} s")
    ours, *others = say_seconds(work, [CHECKOUT, *filter(None, [against])])
    print(
        f"say: {ours:.2f} s"
        + "".join(f", which is {ours / other:.2f} of the other's {other:.2f} s" for other in others)
    )

    samples, rate = soundfile.read(min((BDL / "wav").iterdir()))
    soundfile.write(work / "in.wav", samples, rate)
    elapsed = fastest(lambda: hts_py("formants", work / "in.wav", "-o", work / "f.csv", "--nj=2"), 1)
    voiced = sum(",," not in row[:12] for row in (work / "f.csv").read_text().splitlines()[1:]) / 100
    print(f"AR-HMM analysis: {elapsed / voiced:.2f} s for a second of voiced speech, start-up included")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA")
    parser.add_argument("--against", type=Path, metavar="PATH", help="another checkout, such as a release's")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args().against)
