"""Make or refresh .venv.  Usage: python tools/install.py [EXTRA,EXTRA...]

This and the modules that it imports run on Python 3.8, with the standard library alone, so that an old system Python
can find a newer one. A stamp is written last, so an interrupted install is simply done again.
"""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import pythons
from pip_output import Progress, explain

ROOT = Path(__file__).resolve().parent.parent
_OPTIONS = (
    "--progress-bar=off",
    "--no-compile",  # see _compile_bytecode
    # An older wheel is better than a newer source archive, and these four would take hours to build or to fail.
    "--prefer-binary",
    "--only-binary=llvmlite,numba,numpy,scipy",
)


class Failure(Exception):
    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _read(path: Path) -> str:
    return os.fsdecode(path.read_bytes()).strip() if path.is_file() else ""


class Environment:
    """A checkout's .venv, and the files in it that say how far its install has come."""

    def __init__(self, root: Path) -> None:
        self.root, self.folder = root, root / ".venv"
        self.made_in = self.folder / "made-in"  # only in one that we made. It holds the checkout's path
        self.unfinished = self.folder / "unfinished"  # ours, and never yet of use
        self.installing = self.folder / "installing"  # pip may have left a package half written
        self.log = self.folder / "install.log"
        self.project = (root / "pyproject.toml").read_bytes()

    def program(self, name: str) -> str:
        return str(self.folder / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}"))

    def stamp(self, extras: Sequence[str]) -> Path:
        return self.folder / f"installed-{','.join(extras) or 'base'}"

    @property
    def wanted(self) -> str:
        return f"{self.root} {zlib.crc32(self.project)}"

    def is_ready(self, extras: Sequence[str]) -> bool:
        whole = all(os.path.exists(self.program(name)) for name in ("python", "hts-py"))
        return whole and not self.installing.exists() and _read(self.stamp(extras)) == self.wanted

    @property
    def sites(self) -> list[Path]:
        return [*self.folder.glob("lib/*/site-packages"), *self.folder.glob("Lib/site-packages")]

    def holds(self, distribution: str) -> bool:
        return any(any(site.glob(f"{distribution}-[0-9]*-info")) for site in self.sites)


def _take_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a file system that has no locks
        pass
    return True


@contextmanager
def _alone(environment: Environment) -> Iterator[None]:
    """Installs take turns. The lock ends with the process, so a killed one holds nothing."""
    environment.folder.mkdir(exist_ok=True)
    with (environment.folder / "install.lock").open("ab") as file:
        if not _take_lock(file.fileno()):
            _say("Waiting for another install to finish.")
            while not _take_lock(file.fileno()):
                time.sleep(0.2)
        yield


def _make(environment: Environment) -> pythons.Python:
    python = pythons.choose()
    if not python:
        named = f"PYTHON is {os.environ['PYTHON']}, but " if os.environ.get("PYTHON") else ""
        raise Failure(f"{named}hts-py needs Python 3.11 or newer. Install it, or name it as in PYTHON=python3.13.")
    environment.unfinished.touch()
    for name in ("bin", "lib", "Scripts", "Lib"):
        shutil.rmtree(environment.folder / name, ignore_errors=True)
    for path in (environment.installing, *environment.folder.glob("installed-*")):
        path.unlink(missing_ok=True)
    done = subprocess.run([python.path, "-I", "-m", "venv", str(environment.folder)], capture_output=True)
    if done.returncode:
        cause = (done.stderr or done.stdout).decode(errors="replace").strip()
        lacking = "it has no venv module. On Debian or Ubuntu, install python{}.{}-venv.".format(*python.version)
        raise Failure(f"{python} could not make {environment.folder}: {cause if python.has_venv else lacking}")
    environment.made_in.write_bytes(os.fsencode(environment.root))
    return python


def _prepare(environment: Environment) -> pythons.Python:
    """An environment with pip. One that works keeps its Python, and nothing is deleted from someone else's."""
    program = environment.program("python")
    python = pythons.examine(program)

    def succeeds(*arguments: str) -> bool:
        return not subprocess.run([program, "-I", "-m", *arguments], capture_output=True).returncode

    is_ours = environment.made_in.exists() or environment.unfinished.exists()
    if (environment.folder / "pyvenv.cfg").exists() and not is_ours:
        if python and (succeeds("pip", "--version") or succeeds("ensurepip")):
            return python
        raise Failure(f"{environment.folder} has no Python 3.11 or newer with pip. Delete it or move it away.")
    # After a first install that failed, the choice is made again, since the remedy may have been another Python.
    in_place = _read(environment.made_in) == str(environment.root) and not environment.unfinished.exists()
    return python if python and in_place and succeeds("pip", "--version") else _make(environment)


def _pip(environment: Environment, python: pythons.Python, *arguments: str) -> None:
    command = [environment.program("python"), "-P", "-m", "pip", "--disable-pip-version-check", *arguments]
    progress = Progress(sys.stderr, redraws=sys.stderr.isatty() and os.environ.get("TERM") != "dumb")
    was_whole, lines = not environment.installing.exists(), []
    environment.installing.touch()
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with environment.log.open("ab", buffering=0) as log, subprocess.Popen(command, **pipes) as process:

        def follow() -> None:
            for line in process.stdout:
                lines.append(line.decode(errors="replace"))
                progress.read(lines[-1])
                with suppress(OSError):  # on a full disk, pip's own message is the one to show
                    log.write(line)

        reader = threading.Thread(target=follow, daemon=True)
        reader.start()
        try:
            while reader.is_alive():
                reader.join(0.25)
                progress.show()
        except KeyboardInterrupt:
            process.terminate()
            raise
        finally:
            progress.close()
            process.wait()
            reader.join(2)
            if not process.returncode or (was_whole and not progress.has_changed_packages):
                environment.installing.unlink()
    if process.returncode:
        helps = (python.system, python.machine) in pythons.PREBUILT_PLATFORMS and python.must_compile
        explanation = explain("".join(lines), python.system, newer_python_helps=helps)
        raise Failure(f"the install failed, on {python}. pip's whole output is in {environment.log}\n{explanation}", 1)


def _refuse_unknown(environment: Environment, extras: Sequence[str]) -> None:
    """pip would only warn."""
    section = environment.project.decode().partition("[project.optional-dependencies]")[2].partition("\n[")[0]
    known = re.findall(r"(?m)^([\w-]+) *=", section)
    for extra in extras:
        if extra not in known:
            raise Failure(f"there is no extra called {extra}. Choose from {', '.join(known)}, with commas between.")


def _install_packages(environment: Environment, python: pythons.Python, extras: Sequence[str]) -> None:
    target = f"{environment.root}[{','.join(extras)}]" if extras else str(environment.root)
    command = ["install", *_OPTIONS, "--editable", target]
    # pip trusts a package's metadata, which it may have written before it was interrupted.
    if environment.installing.exists():
        command.append("--force-reinstall")
    _pip(environment, python, *command)
    if environment.holds("pyworld"):
        # It owns the same files as pyworld-prebuilt, so removing either one breaks the other.
        _say("Replacing pyworld with pyworld-prebuilt.")
        _pip(environment, python, "uninstall", "--yes", "pyworld-prebuilt", "pyworld")
        _pip(environment, python, *command)


def _compile_bytecode(environment: Environment) -> None:
    """Only as far as is needed. Most modules are never imported, and Python compiles the others on first use."""
    if os.environ.get("PYTHONDONTWRITEBYTECODE"):  # then it would compile them again at every start
        _say("Compiling bytecode on every core, because PYTHONDONTWRITEBYTECODE is set.")
        folders = [*environment.sites, environment.root / "hts_py"]
        arguments = ["-m", "compileall", "-qq", "-j0", "-x", r"site-packages.*\btests\b", *map(str, folders)]
    else:  # one of gruut's dependencies warns as it is compiled, which is better lost here than shown in a run
        arguments = ["-c", "import gruut"]
    subprocess.run([environment.program("python"), "-P", *arguments], capture_output=True)


def install(environment: Environment, extras: Sequence[str]) -> None:
    _refuse_unknown(environment, extras)
    if environment.is_ready(extras):
        return
    with _alone(environment):
        if environment.is_ready(extras):
            return
        start, python = time.monotonic(), _prepare(environment)
        what = f"hts-py[{','.join(extras)}]" if extras else "hts-py"
        _say(f"Installing {what} into {environment.folder}, on {python}.")
        if python.must_compile and not environment.holds("pysptk"):
            _say("That needs a compiler, since it has no prebuilt pitch tracker. See docs/install.md.")
        environment.log.write_bytes(b"")
        _install_packages(environment, python, extras)
        _compile_bytecode(environment)
        environment.unfinished.unlink(missing_ok=True)
        for stamp in (environment.stamp([]), environment.stamp(extras)):
            stamp.write_bytes(os.fsencode(environment.wanted))
    activate = Path(environment.program("python")).with_name("activate")
    command = activate if sys.platform == "win32" else f"source {shlex.quote(str(activate))}"
    _say(f"Installed in {time.monotonic() - start:.0f} s. For the hts-py command, run: {command}")


@contextmanager
def exit_on_failure() -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        _say(f"Error: {failure}")
        sys.exit(failure.status)
    except OSError as error:
        _say(f"Error: {error}. Check the folder's permissions and free space, and run the same command again.")
        sys.exit(1)
    except KeyboardInterrupt:
        _say("Interrupted. Run the same command to go on.")
        sys.exit(130)


if __name__ == "__main__":
    with exit_on_failure():
        install(Environment(ROOT), ",".join(sys.argv[1:]).replace(",", " ").split())
