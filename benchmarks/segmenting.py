"""`hts-py segment` on joined takes with known faults: what it keeps, what it gets wrong, and what it costs.

CORPORA also holds librispeech and nl_flemishguy. DATA, if it is given, keeps the reference word times between runs.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import SLT, hts_py
from long_recordings import Take, join, judge, timed_takes
from training import yardstick

CORPORA = SLT.parent
# No setting was tuned on these readers. Those were 1272, 1462, 1673, 1919, 1993, 2035, 2078, 2086 and de_kerstin.
READERS = ["5338", "5536", "5694", "5895", "6241", "6295", "6313", "6319", "652", "777", "7850", "7976", "8842"]
CASES = {"passages": READERS[:2], "one line": READERS[2:3], "restarts": READERS[3:4], "slips": READERS[4:6]}


def segment(audio: Path, text: Path, corpus: Path, *flags: str) -> tuple[int, float, float]:
    """The exit status, CPU seconds and peak MiB."""
    shutil.rmtree(corpus, ignore_errors=True)
    command = [Path(sys.executable).with_name("hts-py"), "segment", audio, text, "-o", corpus, *flags]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(work: Path, cache: Path) -> None:
    def reader(name: str) -> list[Take]:
        return timed_takes(CORPORA / "librispeech" / name, cache)

    def measure(name: str, takes: list[Take], spare: list[Take], faults: str, *flags: str, gap: float = 0.0) -> None:
        truth = join(takes, spare, "passages" if faults == "one line" else faults, work / "book", gap)
        if faults == "one line":  # with no punctuation either, nothing shows where a sentence ends
            text.write_text(text.read_text().replace("\n", " "))
        _, seconds, peak = segment(audio, text, corpus, *flags)
        found = judge(truth, corpus)
        print(
            f"{name}, {faults}: {truth.seconds / 60:.1f} min; kept {found.kept / found.matching:.1%} of "
            f"{found.matching:.0f} s; {len(found.wrong)} of {found.pieces} pieces wrong ({truth.slips} slips); "
            f"{len(found.cut)} words cut; longest {found.longest:.1f} s; {seconds:.0f} s of CPU, "
            f"{seconds / unit:.3f} yardsticks; {peak:.0f} MiB",
            *found.wrong,
            *found.cut,
            sep="\n    ",
            flush=True,
        )

    unit, spare = yardstick(), reader("2277")
    audio, text, corpus = work / "book.flac", work / "book.txt", work / "corpus"
    print(f"One yardstick: {unit:.0f} s")
    if not (cache / "nl_flemishguy.json").exists():
        flags = "--recipe=cmu_arctic", "--set=corpus.language=nl", "--data", work / "data", "--exp", work / "exp"
        hts_py("align", CORPORA / "nl_flemishguy", "-o", work / "aligned", *flags)
    dutch = timed_takes(CORPORA / "nl_flemishguy", cache, work / "aligned/textgrid")
    for gap in (0.25, 0.0):  # these takes are trimmed to the speech, so with no gap there is no pause at all
        measure(f"Dutch, gaps from {gap} s", dutch[30:], dutch[:30], "passages", "--language=nl", gap=gap)
    for faults, names in CASES.items():
        for name in names:
            measure(name, reader(name), spare, faults)
    for name in CASES["slips"]:
        measure(f"{name}, strictly", reader(name), spare, "slips", "--strict")
    text.write_text("\n".join(" ".join(word for word, *_ in take.words) for take in reader(READERS[-1])))
    print(f"The wrong text: exit status {segment(audio, text, corpus)[0]}", flush=True)
    for names in (READERS[-7:], READERS):
        measure(f"{len(names)} readers", [take for name in names for take in reader(name)], spare, "passages")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[2] if len(sys.argv) > 2 else folder))
