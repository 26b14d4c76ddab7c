"""Ask pip what the base install would have to compile on each system.  Usage: python tools/check_platforms.py [3.X]...

Nothing is installed or run. The exit status is 1 if an answer is not the one that the installer counts on.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
from pythons import OLDEST, PROVEN, Python

# Published only as source, but with nothing to compile. That is checked too.
PURE = ("docopt", "gruut", "gruut-ipa", "gruut-lang-en")
# What may lack a wheel where the installer expects to compile. Both are small, and build with a plain compiler.
COMPILED = ("pysptk", "python-crfsuite")


def _manylinux(machine: str) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{glibc}_{machine}" for glibc in range(17, 29))]


# sys.platform, platform.system(), platform.machine(), and the tags of the wheels that fit.
TARGETS = (
    ("linux", "Linux", "x86_64", _manylinux("x86_64")),
    ("linux", "Linux", "aarch64", _manylinux("aarch64")),
    ("darwin", "Darwin", "arm64", ["macosx_14_0_arm64"]),
    ("darwin", "Darwin", "x86_64", ["macosx_14_0_x86_64"]),
    ("win32", "Windows", "AMD64", ["win_amd64"]),
)


def _pip(*arguments: str) -> str:
    done = subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], capture_output=True, text=True)
    if done.returncode:
        raise LookupError(" ".join(re.findall(r"ERROR: (?:No matching|Cannot install).*", done.stderr)) or done.stderr)
    return done.stdout


def applicable(requirements: list[str], markers: dict[str, str]) -> set[str]:
    """Those that hold on the target, without their markers, which pip would test against this machine."""
    parsed = map(Requirement, requirements)
    return {f"{r.name}{r.specifier}" for r in parsed if not r.marker or r.marker.evaluate({**markers, "extra": ""})}


def markers_of(system: str, name: str, machine: str, version: str) -> dict[str, str]:
    return {
        "os_name": "nt" if system == "win32" else "posix",
        "sys_platform": system,
        "platform_system": name,
        "platform_machine": machine,
        "python_version": version,
        "python_full_version": f"{version}.0",
    }


def _stand_in(requirement: str, folder: Path) -> None:
    """An empty wheel that meets the requirement, so that pip can go on to the rest."""
    name, version = _name(requirement).replace("-", "_"), next(iter(Requirement(requirement).specifier)).version
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        info = f"{name}-{version}.dist-info"
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\n")


def _sources(wanted: set[str], markers: dict[str, str], tags: list[str], wheels: Path) -> list[str]:
    """The packages that have no wheel. What the others need only on the target is added, until nothing is missing."""
    sources: list[str] = []
    options = ["--dry-run", "--ignore-installed", "--report=-", "--only-binary=:all:", f"--find-links={wheels}"]
    options += [f"--target={wheels / 'unused'}", f"--python-version={markers['python_version']}"]
    stand_ins = Path(tempfile.mkdtemp(dir=wheels))
    options += [f"--find-links={stand_ins}", *(f"--platform={tag}" for tag in tags)]
    while True:
        try:
            report = json.loads(_pip("install", *options, *sorted(wanted)))
        except LookupError as error:
            lacking = re.search(r"No matching distribution found for ([^\s;]+)", str(error))
            if not lacking or _name(lacking[1]) not in {*COMPILED} - {*sources}:
                raise
            sources.append(_name(lacking[1]))
            _stand_in(lacking[1], stand_ins)
            continue
        found = {_name(item["metadata"]["name"]): item["metadata"] for item in report["install"]}
        needed = applicable([line for each in found.values() for line in each.get("requires_dist", ())], markers)
        if not (missing := {line for line in needed if _name(line) not in found}):
            return sources
        wanted = wanted | missing


def _name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", Requirement(requirement).name).lower()


def main(versions: list[str], wheels: Path) -> bool:
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))
    dependencies, as_expected = project["project"]["dependencies"], True
    _pip("wheel", "--no-deps", f"--wheel-dir={wheels}", *PURE, *(d for d in dependencies if _name(d) in PURE))
    if compiled := [path.name for path in wheels.iterdir() if not path.name.endswith("-none-any.whl")]:
        sys.exit(f"Not pure Python after all: {', '.join(compiled)}")
    for version in versions:
        for system, name, machine, tags in TARGETS:
            markers = markers_of(system, name, machine, version)
            python = Python("", tuple(map(int, version.split("."))), system, machine, True, True, True)
            try:
                sources = _sources(applicable(dependencies, markers), markers, tags, wheels)
                answer = f"compiles {' and '.join(sources) or 'nothing'}"
                as_expected &= bool(sources) == python.must_compile
            except LookupError as error:
                answer, as_expected = str(error), as_expected and python.is_too_new
            print(f"{version:5} {name:8} {machine:8} {answer}", flush=True)
    return as_expected


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(sys.argv[1:] or ["{}.{}".format(*each) for each in sorted([OLDEST, *PROVEN])], Path(folder)))
