"""Install the oldest releases that pyproject.toml allows, and then train, speak and run some tests with them.

Usage: python tools/check_lower_bounds.py [--extras a,b] [--keep DIR] PYTHON...

It needs uv and a compiler. Where a bound has no wheel for a Python, the oldest release that has one is taken.
What those packages need in turn comes at its newest, as it would for a user. The exit status is 1 if a step fails.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Not those with PyTorch, which takes 4 GB, nor `reference`, which would hide a need for setuptools.
EXTRAS = "cluster,espeak,ja,pesq,recognition,test,zh"
FROM_SOURCE = ("docopt", "gruut", "gruut-ipa", "gruut-lang-en", "pesq", "pysptk")
TRAINING = ["run", "demo", "--nj=1", "--data=data", "--exp=exp", "--conf=best", "--set=corpus.max_train=20"]
# Between them and the training, every bounded package is put to work.
TESTS = (
    "tests/config",
    "tests/corpus/test_audio.py",
    "tests/corpus/test_language.py",
    "tests/dsp",
    "tests/engine/test_dask.py",
    "tests/engine/test_failures.py",
    "tests/engine/test_slurm.py",
    "tests/evaluation/test_pages.py",
    "tests/evaluation/test_score.py",
    "tests/hmm/test_forward_backward.py",
    "tests/studio/test_server.py",
    "tests/studio/test_texts.py",
    "tests/test_caches.py",
    "tests/test_stored.py",
    "tests/text/english/test_normaliser.py",
    "tests/text/languages/test_espeak.py",
    "tests/text/languages/test_japanese.py",
    "tests/text/languages/test_mandarin.py",
    "tests/text/normaliser",
    "tests/voice/test_limits.py",
)


def _requirements(extras: list[str]) -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["dependencies"] + [line for extra in extras for line in project["optional-dependencies"][extra]]


def check(python: str, extras: list[str], folder: Path) -> bool:
    requirements = _requirements(extras)
    bounded = [line for line in requirements if "=" in line.partition(";")[0]]
    inner = str(folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    install = ["uv", "pip", "install", "--quiet", f"--python={inner}", "--only-binary=:all:"]
    install += [f"--no-binary={name}" for name in FROM_SOURCE]
    steps = {
        "make the environment": ["uv", "venv", "--quiet", "--clear", f"--python={python}", "venv"],
        "install the oldest": [*install, "--resolution=lowest-direct", *bounded],
        "install the rest": [*install, *requirements, "hypothesis", "pytest"],
        "install hts-py": ["uv", "pip", "install", "--quiet", f"--python={inner}", "--no-deps", f"--editable={ROOT}"],
        "train": [inner, "-m", "hts_py", *TRAINING],
        "say": [inner, "-m", "hts_py", "say", "It costs $5.", "-o", "said.wav", "--voice=exp"],
        "test": [
            inner,
            "-m",
            "pytest",
            "-q",
            "--tb=short",
            "--disable-warnings",
            *(str(ROOT / path) for path in TESTS),
        ],
    }
    environment = os.environ | {"PYTHONPATH": "", "NUMBA_CACHE_DIR": str(folder / "numba")}
    for name, command in steps.items():
        print(f"{python}: {name}", flush=True)
        if subprocess.run(command, cwd=folder, env=environment).returncode:
            print(f"{python}: FAILED to {name}", flush=True)
            return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("pythons", nargs="+", metavar="PYTHON", help="a version, such as 3.12, or a full path")
    parser.add_argument("--extras", default=EXTRAS, help="default: %(default)s")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the environments in this folder")
    arguments, passed = parser.parse_args(), []
    extras = [extra for extra in arguments.extras.split(",") if extra]
    with tempfile.TemporaryDirectory() as scratch:
        for python in arguments.pythons:
            folder = tempfile.mkdtemp(prefix="lower-bounds-", dir=arguments.keep or scratch)
            passed.append(check(python, extras, Path(folder).resolve()))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
