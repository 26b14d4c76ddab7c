"""Finding the Python on which hts-py installs most surely."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

OLDEST = (3, 11)
# The versions for which check_platforms.py finds every wheel, the best tried first.
PROVEN = ((3, 13), (3, 12), (3, 14))
# Where RAPT has a wheel. The markers in pyproject.toml say the same.
PREBUILT_PLATFORMS = (("linux", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64"))

_PROBE = """
import importlib.util, json, os, platform, shutil, sys, sysconfig
compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl").split()[0]
print(json.dumps({
    "path": getattr(sys, "_base_executable", sys.executable),
    "version": sys.version_info[:2],
    "system": sys.platform,
    "machine": platform.machine(),
    "is_usual": sys.implementation.name == "cpython" and sys.maxsize > 2**32
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
        and all(map(importlib.util.find_spec, ["_bz2", "_ctypes", "_sqlite3", "_ssl", "zlib"])),
    "has_venv": all(map(importlib.util.find_spec, ["venv", "ensurepip"])),
    "has_compiler": bool(shutil.which(compiler)) and os.path.isfile(sysconfig.get_path("include") + "/Python.h"),
}))
"""


@dataclass(frozen=True)
class Python:
    path: str
    version: tuple[int, int]
    system: str
    machine: str
    # 64-bit CPython with its global lock, as wheels expect, and with the modules that a home-made build may lack.
    is_usual: bool
    has_venv: bool
    has_compiler: bool  # and the headers

    def __str__(self) -> str:
        return "Python {}.{}".format(*self.version)

    @property
    def must_compile(self) -> bool:
        return self.version < min(PROVEN) or (self.system, self.machine) not in PREBUILT_PLATFORMS

    @property
    def is_too_new(self) -> bool:
        """To count on its wheels. numba's for Intel Macs end early."""
        return self.version > ((3, 13) if (self.system, self.machine) == ("darwin", "x86_64") else max(PROVEN))

    def rank(self) -> tuple[object, ...]:
        """Lower is better. One that will work comes before one that is too new to know, and that before a lost one."""
        lacks_compiler = self.must_compile and not self.has_compiler
        place = PROVEN.index(self.version) if self.version in PROVEN else len(PROVEN)
        faults = not self.is_usual, not self.has_venv, lacks_compiler, self.is_too_new, self.must_compile
        return (*faults, place, self.version)


def examine(*command: str) -> Python | None:
    """None unless the command starts a Python that is new enough."""
    try:
        done = subprocess.run([*command, "-I", "-c", _PROBE], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        facts = json.loads(done.stdout)
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    python = Python(**{**facts, "version": tuple(facts["version"])})
    return python if python.version >= OLDEST else None


def _commands() -> Iterator[tuple[str, ...]]:
    minors = range(OLDEST[1], max(PROVEN)[1] + 6)
    for name in ("python3", "python", *(f"python3.{minor}" for minor in minors)):
        if path := shutil.which(name):
            yield (path,)
    if sys.platform == "win32" and shutil.which("py"):
        yield from (("py", f"-3.{minor}") for minor in minors)
    # pyenv's names on the path work only for the versions that are selected.
    pyenv = Path(os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv"))
    yield from ((str(path),) for minor in minors for path in sorted(pyenv.glob(f"versions/3.{minor}*/bin/python")))
    yield (sys.executable,)


def choose() -> Python | None:
    """The one named by the variable PYTHON, or else the best on this machine."""
    if named := os.environ.get("PYTHON"):
        return examine(named)
    return min(filter(None, (examine(*command) for command in _commands())), key=Python.rank, default=None)
