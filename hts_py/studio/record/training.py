"""Training the folder's voice in a process of its own, which reports its progress as lines of JSON."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.studio.record.folder import STUDIO_FILES, Folder

VOICE = "voice"  # the experiment's folder
_WORK = f"{STUDIO_FILES}/work"
# The usual per cent of the work that is done as each stage starts, and what to call it.
_STEPS = {
    "prepare": (0, "Reading the takes"),
    "features": (8, "Analysing the sound"),
    "monophone": (30, "Finding each speech sound"),
    "adapt": (45, "Learning your voice"),
    "cluster": (45, "Learning your voice"),
    "trajectory": (50, "Refining it"),
    "fine_tune": (55, "Learning your voice"),
    "voice": (85, "Finishing"),
}


@dataclass(frozen=True)
class TrainingStatus:
    status: str = "idle"  # or running, done or failed
    percent: int = 0
    message: str = ""


class BackgroundTraining:
    def __init__(self, folder: Folder, settings: Sequence[str], jobs: int | None) -> None:
        self._folder, self._settings, self._jobs = folder, settings, jobs
        self._process: subprocess.Popen[str] | None = None
        self.progress = TrainingStatus()

    def _snapshot(self, takes: Sequence[Path]) -> Path:
        """A copy of the corpus, so that recording can go on, and the results may lie in the folder itself."""
        work = self._folder.path(_WORK)
        shutil.rmtree(work, ignore_errors=True)
        corpus = work / "corpus" / self._folder.root.name
        (corpus / "wavs").mkdir(parents=True)
        for take in takes:
            shutil.copyfile(take, corpus / "wavs" / take.name)
        for name in ("metadata.csv", "lexicon.txt"):
            if (self._folder.root / name).exists():
                shutil.copyfile(self._folder.root / name, corpus / name)
        return corpus

    def start(self, takes: Sequence[Path]) -> None:
        if self.progress.status == "running":
            return
        places = [self._folder.path(VOICE), self._snapshot(takes), self._folder.path(f"{_WORK}/data")]
        command = [sys.executable, "-P", "-m", __name__, *map(str, places), str(self._jobs or 0), *self._settings]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.progress = TrainingStatus("running", *_STEPS["prepare"])
        threading.Thread(target=self._follow, args=[self._process], daemon=True).start()

    def _follow(self, process: "subprocess.Popen[str]") -> None:
        last = TrainingStatus("failed", 0, "Training stopped early. The terminal may say why. Your takes are safe.")
        with process:
            for line in process.stdout or ():
                if line.startswith("["):
                    progress = TrainingStatus(*json.loads(line))
                    self.progress, last = (
                        (progress, last) if progress.status == "running" else (self.progress, progress)
                    )
        shutil.rmtree(self._folder.path(_WORK), ignore_errors=True)
        self.progress = last

    def stop(self) -> None:
        if self._process and self._process.poll() is None:
            self._process.terminate()
            self._process.wait()


def _report(status: str, percent: int, message: str) -> None:
    print(json.dumps([status, percent, message]), flush=True)


class _Reporter(Observer):
    def begin(self, name: str) -> None:
        if name in _STEPS:
            _report("running", *_STEPS[name])


def _train(exp: str, corpus: str, data: str, jobs: str, *settings: str) -> None:
    from hts_py.config.layering import parse_assignments
    from hts_py.experiments.request import Request

    overrides = parse_assignments(["corpus.test_count=0", *settings])
    request = Request("own", Path(corpus), (), overrides, None, "voice", int(jobs) or None, Path(data), Path(exp))
    try:
        records = request.run(_Reporter()).records
    except InputError as error:
        _report("failed", 0, f"Training failed. {str(error).replace(corpus, str(Path(exp).parent))}")
    else:
        skipped = sum(bool(problem["skipped"]) for record in records.values() for problem in record.problems)
        note = f" {skipped} of the takes could not be used." if skipped else ""
        _report("done", 100, f"Your voice is ready.{note}")


def _leave_with_server() -> None:
    def wait() -> None:
        os.read(pipe, 1)  # nothing is ever sent, so this returns when the server is gone
        os._exit(1)

    # On Windows, loading a library can hang while a thread waits on standard input, so the pipe moves off it.
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    threading.Thread(target=wait, daemon=True).start()


if __name__ == "__main__":
    _leave_with_server()
    try:
        _train(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(1)
