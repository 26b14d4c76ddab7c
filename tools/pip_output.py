"""What a user needs of pip's output: how far it has come and, if it fails, why and what to do."""

from __future__ import annotations

import re
import shutil
import time
from typing import TextIO

_LOG_SECONDS = 10  # between two lines of progress, where a line cannot be redrawn
_CAUSE_LINES = 6
_OTHER_PYTHON = "install Python 3.13, and delete .venv"
_COMPILERS = {
    "darwin": "xcode-select --install",
    "win32": "Microsoft's C++ Build Tools",
    "linux": "on Debian or Ubuntu, build-essential and python3-dev",
}
# The first that matches counts. A lost network also ends in "No matching distribution", so the order matters.
_FAULTS = {
    "disk": r"No space left on device|not enough space on the disk|Disk quota exceeded",
    "compiler": r"Python\.h|command '[^']*(cc|\+\+|clang|cl\.exe)[^']*' failed|Microsoft Visual C|xcrun: error"
    r"|No such file or directory: '[^']*(cc|\+\+|clang)'|CMAKE_C(XX)?_COMPILER",
    "certificate": r"CERTIFICATE_VERIFY_FAILED|TLS CA certificate",
    "network": r"Retry\(total=0|Max retries exceeded|ReadTimeoutError:|IncompleteRead|incomplete-download"
    r"|HTTP error \d|ProtocolError:|connection-error|ConnectionError:",
    "permission": r"Permission denied|Access is denied|being used by another process|Read-only file system",
    "wheel": r"No matching distribution|ResolutionImpossible|requires a different Python",
}


class Progress:
    """One line that is redrawn in a terminal. Elsewhere, a new line for each step and every few seconds."""

    def __init__(self, stream: TextIO, *, redraws: bool) -> None:
        self._stream, self._redraws = stream, redraws
        self._start = self._shown_at = time.monotonic()
        self._step, self._detail, self._shown_step, self._width = "Starting", "", "Starting", 0
        self._fetched = 0
        self.has_changed_packages = False

    def read(self, line: str) -> None:
        if found := re.match(r"Collecting ([\w.-]+)", line):
            self._fetched += 1
            self._step, self._detail = "Fetching", f" package {self._fetched}, {found[1]}"
        elif found := re.match(r" {0,2}Downloading (?:\S*/)?([\w.]+)-\S+\.(?:whl|gz) (\([\d.]+ MB\))", line):
            self._step, self._detail = "Fetching", f" {found[1]} {found[2]}"
        elif found := re.match(r"  Building (?:wheel|editable) for ([\w.-]+)", line):
            self._step, self._detail = f"Building {found[1]}", ""
        elif line.startswith("Installing collected packages:"):
            count = line.count(",") + 1
            self._step, self._detail = f"Unpacking {count} package{'s' if count > 1 else ''}", ""
            self.has_changed_packages = True

    def show(self) -> None:
        now = time.monotonic()
        text = "  {}:{:02d}  {}{}".format(*divmod(int(now - self._start), 60), self._step, self._detail)
        if self._redraws:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:<{self._width}}", end="", file=self._stream, flush=True)
            self._width = len(text)
        elif self._step != self._shown_step or now - self._shown_at >= _LOG_SECONDS:
            print(text, file=self._stream, flush=True)
            self._shown_step, self._shown_at = self._step, now

    def close(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=self._stream, flush=True)


def explain(output: str, system: str, *, newer_python_helps: bool) -> str:
    """The lines of pip's output that give the cause, and the remedy."""
    fault = next((name for name, pattern in _FAULTS.items() if re.search(pattern, output)), "")
    compiler = f"Install a C and C++ compiler and Python's headers ({_COMPILERS.get(system, _COMPILERS['linux'])})"
    if newer_python_helps and "pysptk" in "".join(re.findall(r"Failed (?:to build|building wheel for) .*", output)):
        compiler += f". Or, to need none, {_OTHER_PYTHON}"
    remedy = {
        "disk": "The disk is full. Free about 1 GB, here and in the temporary folder",
        "compiler": f"A package must be compiled. {compiler}",
        "certificate": "pip does not trust the server. Behind a proxy, name its certificates in PIP_CERT",
        "network": "pip cannot reach its packages. Check the connection, and any proxy or index that pip is set to use",
        "permission": "A file cannot be written. Check who owns .venv, and close any program that runs from it",
        "wheel": f"A package has no release that fits this Python and system. See docs/install.md, or {_OTHER_PYTHON}",
        "": "Mend that",
    }[fault]
    lines = list(dict.fromkeys(filter(None, map(str.strip, output.splitlines()))))
    errors = [line for line in lines if re.search(_FAULTS.get(fault, "^$"), line) or line.startswith("ERROR")]
    cause = "".join(f"  {line[:400]}\n" for line in (errors if fault else lines)[-_CAUSE_LINES:])
    return f"{cause}{remedy}. Then run the same command again."
