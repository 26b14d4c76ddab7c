"""The launcher and the installer, in a copy of tools/ whose environment has a stand-in for pip."""

import ast
import importlib
import io
import os
import shutil
import signal
import subprocess
import sys
import tomllib
import venv
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from helpers import wait_for
from language_helpers import write_corpus

PROJECT = Path(__file__).parents[2]
# It notes each call, and then does whatever the test has put in pip_does.py.
PIP = """
import sys, time
from pathlib import Path
folder, site = Path(sys.prefix), Path(__file__).parent
if "--version" not in sys.argv:
    with (folder / "calls").open("a") as calls:
        print(*sys.argv[2:], file=calls)
    if "uninstall" in sys.argv:
        for name in sys.argv[4:]:
            [path.rmdir() for path in site.glob(name.replace("-", "_") + "-*-info")]
    else:
        exec((folder / "pip_does.py").read_text())
        (site / "pyworld_prebuilt-0.3.6.dist-info").mkdir(exist_ok=True)
        (folder / "bin/hts-py").write_text('#!/bin/sh\\necho "hts-py $1 $#"; exit 7\\n')
        (folder / "bin/hts-py").chmod(0o755)
"""
NO_NETWORK = """\
  WARNING: Retrying (Retry(total=0, connect=None, read=None)) after connection broken by 'NewConnectionError'
  ERROR: Could not find a version that satisfies the requirement hatchling (from versions: none)
  ERROR: No matching distribution found for hatchling
"""
NO_COMPILER = """\
  error: command 'x86_64-linux-gnu-gcc' failed: No such file or directory
  ERROR: Failed building wheel for pysptk
"""


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "tools")
    return importlib.import_module


class Checkout:
    def __init__(self, root):
        self.root, self.venv = root, root / ".venv"
        shutil.copytree(PROJECT / "tools", root / "tools")
        for name in ("run.sh", "pyproject.toml"):
            shutil.copy(PROJECT / name, root)
        venv.create(self.venv, symlinks=True)
        (self.site,) = self.venv.glob("lib/*/site-packages")
        (self.site / "pip.py").write_text(PIP)
        (self.venv / "calls").touch()
        self.pip_does("")

    def pip_does(self, code):
        (self.venv / "pip_does.py").write_text(code)

    def start(self, script, *arguments):
        pipe, variables = subprocess.PIPE, {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.Popen([self.root / script, *arguments], stdout=pipe, stderr=pipe, text=True, env=variables)

    def install(self, *extras):
        process = self.start("tools/install.sh", *extras)
        errors = process.communicate()[1]
        return process.returncode, errors

    @property
    def calls(self):
        return (self.venv / "calls").read_text().splitlines()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "a pröject")


def test_it_installs_once_and_again_when_the_dependencies_change(checkout):
    assert checkout.install("test,ja")[0] == 0 and checkout.calls[0].endswith(f"{checkout.root}[test,ja]")
    assert checkout.install("test,ja") == checkout.install() == (0, "") and len(checkout.calls) == 1
    with (checkout.root / "pyproject.toml").open("a") as file:
        file.write("\n")
    assert checkout.install()[0] == 0 and len(checkout.calls) == 2


@pytest.mark.parametrize("forbidden", ["", "1"])
def test_bytecode_is_compiled_ahead_only_where_python_may_not_keep_it(checkout, monkeypatch, forbidden):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", forbidden)
    (checkout.site / "toy/tests").mkdir(parents=True)
    for name in ("toy/used.py", "toy/tests/unused.py"):
        (checkout.site / name).touch()
    assert checkout.install()[0] == 0
    assert [path.name.split(".")[0] for path in checkout.site.glob("toy/**/*.pyc")] == (["used"] if forbidden else [])


def test_an_unknown_extra_is_refused(checkout):
    status, errors = checkout.install("test,jp")
    assert status == 2 and "no extra called jp" in errors and " ja," in errors and not checkout.calls


def test_pyworld_gives_way_to_the_prebuilt_one(checkout):
    (checkout.site / "pyworld-0.3.5.dist-info").mkdir()
    assert checkout.install()[0] == 0
    assert [call.split()[0] for call in checkout.calls] == ["install", "uninstall", "install"]
    assert "pyworld-prebuilt" in checkout.calls[1]
    assert [path.name for path in checkout.site.glob("pyworld*")] == ["pyworld_prebuilt-0.3.6.dist-info"]


@pytest.mark.parametrize(
    ("printed", "repairs"), [("Collecting numpy", False), ("Installing collected packages: a", True)]
)
def test_only_an_install_that_stopped_while_unpacking_is_repaired(checkout, printed, repairs):
    checkout.pip_does(f"print({printed!r}, flush=True); time.sleep(60)")
    process = checkout.start("tools/install.sh")
    wait_for(lambda: (log := checkout.venv / "install.log").exists() and log.read_text())
    process.send_signal(signal.SIGINT)
    assert "Interrupted" in process.communicate()[1] and process.returncode == 130
    checkout.pip_does("")
    assert checkout.install()[0] == 0 and ("--force-reinstall" in checkout.calls[1]) == repairs


def test_two_installs_take_turns(checkout):
    checkout.pip_does("while not (folder / 'go').exists(): time.sleep(0.05)")
    first = checkout.start("tools/install.sh")
    wait_for(lambda: checkout.calls)
    second = checkout.start("tools/install.sh")
    waiting = second.stderr.readline()
    (checkout.venv / "go").touch()
    first.communicate(), second.communicate()
    assert "Waiting" in waiting and first.returncode == second.returncode == 0 and len(checkout.calls) == 1


def test_a_failure_shows_its_cause_and_keeps_the_whole_output(checkout):
    checkout.pip_does(f"print('An early line'); sys.exit({NO_NETWORK!r})")
    status, errors = checkout.install()
    assert status == 1 and "NewConnectionError" in errors and "Check the connection" in errors
    assert "An early line" not in errors and "An early line" in (checkout.venv / "install.log").read_text()
    assert checkout.install()[0] == 1


def test_the_python_is_chosen_again_only_for_our_own_environment_that_is_of_no_use(checkout, tool, monkeypatch):
    install = tool("install")
    environment = install.Environment(checkout.root)
    monkeypatch.setattr(install, "_make", lambda environment: "anew")
    assert install._prepare(environment) != "anew"  # someone else's
    environment.made_in.write_bytes(os.fsencode(checkout.root))
    assert install._prepare(environment) != "anew"
    environment.unfinished.touch()
    assert install._prepare(environment) == "anew"
    environment.unfinished.unlink()
    environment.made_in.write_text("/before/it/was/moved")
    assert install._prepare(environment) == "anew"
    environment.made_in.unlink()
    (checkout.venv / "bin/python").unlink()
    with pytest.raises(install.Failure, match="Delete it or move it"):
        install._prepare(environment)


def test_run_sh_installs_espeak_for_a_run_that_lacks_it_and_then_runs(checkout, tmp_path):
    (checkout.site / "espeakng_loader.py").write_text("raise ImportError")
    (checkout.site / "ours.pth").write_text("\n".join([str(PROJECT), *sys.path, "import os; os.environ['PATH'] = ''"]))
    german = write_corpus(tmp_path / "german", ["Der Hund schläft im Garten.", "Das Wetter ist schön."])
    process = checkout.start("run.sh", "own", "--corpus", german, "--set", "corpus.language=de")
    assert process.communicate()[0] == "hts-py run 6\n" and process.returncode == 7
    assert [call.endswith("[espeak]") for call in checkout.calls] == [False, True]


@pytest.mark.parametrize(
    ("output", "system", "remedy"),
    [
        (NO_NETWORK, "linux", "Check the connection"),
        (NO_NETWORK.replace("NewConnectionError", "CERTIFICATE_VERIFY_FAILED"), "linux", "PIP_CERT"),
        (NO_COMPILER, "linux", "python3-dev). Or, to need none, install Python 3.13"),
        (NO_COMPILER.replace("pysptk", "pesq"), "darwin", "xcode-select --install). Then"),
        ("error: Microsoft Visual C++ 14.0 or greater is required.", "win32", "Build Tools"),
        ("ERROR: No matching distribution found for numba>=0.60", "linux", "fits this Python"),
        ("ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device", "linux", "Free"),
        ("Something new", "linux", "Something new\nMend that"),
    ],
)
def test_each_fault_has_its_remedy(tool, output, system, remedy):
    assert remedy in tool("pip_output").explain(output, system, newer_python_helps=True)


@pytest.mark.parametrize("redraws", [False, True])
def test_progress_is_short_in_a_log_and_one_line_in_a_terminal(tool, redraws):
    stream = io.StringIO()
    progress = tool("pip_output").Progress(stream, redraws=redraws)
    lines = [
        "Collecting babel>=2.12 (from hts-py)",
        "Collecting numba",
        "Downloading numba-0.6-py3-none-any.whl (3.8 MB)",
    ]
    for line in [*lines, "  Building wheel for gruut (setup.py): started", "Installing collected packages: a, b"]:
        progress.read(line)
        progress.show()
    progress.close()
    shown = stream.getvalue()
    assert all(text in shown for text in ("package 1, babel", "Building gruut", "Unpacking 2 packages"))
    assert (shown.count("\n"), "\r" in shown, "numba (3.8 MB)" in shown) == (0 if redraws else 3, redraws, redraws)


def test_the_surest_python_is_preferred(tool):
    best = tool("pythons").Python("", (3, 13), "darwin", "arm64", is_usual=True, has_venv=True, has_compiler=False)
    order = [
        best,
        replace(best, version=(3, 12)),
        replace(best, version=(3, 14)),
        replace(best, machine="x86_64", has_compiler=True),
        replace(best, version=(3, 11), has_compiler=True),
        replace(best, version=(3, 18)),
        replace(best, version=(3, 19)),
        replace(best, version=(3, 14), machine="x86_64", has_compiler=True),
        replace(best, version=(3, 11)),
        replace(best, has_venv=False),
        replace(best, is_usual=False),
    ]
    assert all(better.rank() < worse.rank() for better, worse in pairwise(order))


def test_pythons_are_found_by_name_and_one_can_be_named(tool, tmp_path, monkeypatch):
    pythons = tool("pythons")
    facts = '"system": "linux", "machine": "x86_64", "is_usual": true, "has_venv": true, "has_compiler": false'
    for name, minor in (("python", 9), ("python3", 19), ("python3.13", 13)):
        (tmp_path / name).write_text(f"""#!/bin/sh\necho '{{"path": "{name}", "version": [3, {minor}], {facts}}}'""")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setattr(os, "environ", {"PATH": str(tmp_path), "PYENV_ROOT": str(tmp_path)})
    assert pythons.choose().path == "python3.13"
    os.environ["PYTHON"] = sys.executable
    assert pythons.choose().version == sys.version_info[:2]
    os.environ["PYTHON"] = str(tmp_path / "python")
    assert pythons.choose() is None


@pytest.mark.parametrize("minor", [11, 12, 15])
def test_every_system_gets_one_rapt_and_the_installer_knows_which(tool, minor):
    check = tool("check_platforms")
    dependencies = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]
    for system, name, machine, _ in (*check.TARGETS, ("win32", "Windows", "ARM64", [])):
        wanted = " ".join(check.applicable(dependencies, check.markers_of(system, name, machine, f"3.{minor}")))
        compiles = tool("pythons").Python("", (3, minor), system, machine, True, True, True).must_compile
        assert ("pysptk" in wanted, "pitch-garden-sptk" in wanted) == (compiles, not compiles)


@pytest.mark.parametrize("name", ["install", "pip_output", "pythons", "run"])
def test_an_old_system_python_can_read_the_installer(name):
    tree = ast.parse((PROJECT / f"tools/{name}.py").read_text(), feature_version=(3, 8))
    assert "from __future__ import annotations" in ast.unparse(tree)
