"""Edits to a copy of the package, and what they make it compute again."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import QUICK_FLAGS

import hts_py
from hts_py import InputError
from hts_py.config import shipped
from hts_py.config.layering import load_config
from hts_py.engine import libraries, source_code
from hts_py.engine.planning import make_plan
from hts_py.engine.source_code import SourceTree
from hts_py.experiments.request import CODE
from hts_py.stages.graph import GRAPH
from hts_py.stages.records.features import FeatureStore

FROM_FEATURES = ["features", "monophone", "cluster", "align", "excitation", "voice", "synthesize", "evaluate"]


@pytest.fixture
def package(tmp_path):
    skipped = shutil.ignore_patterns("*.pyc", "*.htspy")
    return Path(shutil.copytree(Path(hts_py.__file__).parent, tmp_path / "hts_py", ignore=skipped))


@pytest.fixture
def changed_by(package, spoken, tmp_path):
    config = load_config("cmu_arctic", ["closed_loop"], [("corpus.path", str(spoken))])

    def slots():
        code = SourceTree(package, CODE.ignored, CODE.distributions)
        return make_plan(GRAPH, code, config, tmp_path).slots

    def changed_by(edit):
        before = slots()
        edit()
        return [name for name, slot in slots().items() if slot != before[name]]

    return changed_by


def append(path, text):
    path.write_text(path.read_text() + text)


@pytest.mark.parametrize(
    ("module", "stages"),
    [
        ("dsp/mel_cepstrum", FROM_FEATURES),
        ("hmm/training/clustering", FROM_FEATURES[1:]),
        ("excitation/closed_loop", FROM_FEATURES[4:]),
        ("excitation/ilpr", []),
        ("evaluation/metrics", ["evaluate"]),
        ("text/english/phones", ["prepare", *FROM_FEATURES]),
        ("cli/train", []),
    ],
)
def test_an_edit_reaches_the_stages_that_run_it(package, changed_by, module, stages):
    assert changed_by(lambda: append(package / f"{module}.py", "\nEDITED = 1\n")) == stages


def test_comments_docstrings_and_layout_change_nothing(package, changed_by):
    def reword():
        for path in package.rglob("*.py"):
            path.write_text("# A comment.\n\n" + path.read_text().replace('    """', '    """Reworded. ', 1))

    assert changed_by(reword) == []


@pytest.mark.parametrize(
    ("distributions", "stages"),
    [(("pysptk", "pitch-garden-sptk"), ["evaluate"]), (("pyworld", "pyworld-prebuilt"), FROM_FEATURES)],
)
def test_a_new_version_of_a_library_reaches_the_stages_that_use_it(changed_by, monkeypatch, distributions, stages):
    def newer(name):
        version = libraries.installed_version(name)
        return f"9{version}" if version and name in distributions else version

    assert changed_by(lambda: monkeypatch.setattr(source_code, "installed_version", newer)) == stages


def test_the_order_in_which_modules_are_reached_changes_nothing():
    """Two of these import llvmlite and numba, which stands for llvmlite too."""
    modules = ["hts_py.dsp.lanes", "hts_py.compiling", "llvmlite", "numba", "yaml", "num2words", "gruut"]
    found = [CODE.behind(np.random.default_rng(seed).permutation(modules).tolist()) for seed in range(20)]
    assert all(other == found[0] for other in found) and {"llvmlite", "pyyaml"} <= found[0].libraries.keys()


def test_a_fork_counts_even_beside_the_record_of_its_original(tmp_path, monkeypatch):
    for name, version in (("toy_world", "1.0"), ("toy_world_fork", "2.0")):
        (folder := tmp_path / f"{name}-{version}.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        (folder / "top_level.txt").write_text("toy_world\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(libraries, "_declared_suppliers", libraries._declared_suppliers.__wrapped__)
    assert CODE.behind(["toy_world"]).libraries.items() > {"toy-world": "1.0", "toy-world-fork": "2.0"}.items()


def test_imports_are_followed_wherever_they_stand_and_so_are_data_files(tmp_path):
    files = {
        "__init__.py": "",
        "a.py": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n import toy.unused\n"
        "def f():\n try:\n  pass\n except OSError:\n  from .inner import b\n",
        "inner/__init__.py": "",
        "inner/b.py": "import json, numpy.linalg, no_such_library",
        "inner/data/table.tsv": "1",
        "inner/data/more/table.tsv": "2",
        "unused.py": "",
    }
    for name, text in files.items():
        (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "toy" / name).write_text(text)
    tree = SourceTree(tmp_path / "toy")
    found = tree.behind(["toy.a"])
    assert set(found.modules) == {
        "toy",
        "toy.a",
        "toy.inner",
        "toy.inner.b",
        "toy.inner/data/table.tsv",
        "toy.inner/data/more/table.tsv",
    }
    assert found.libraries == {"Python": "{}.{}".format(*sys.version_info), "numpy": np.__version__}
    append(tmp_path / "toy/inner/b.py", "\nx = 1")
    with pytest.raises(InputError, match=r"b\.py: has changed since this process read it"):
        tree.behind(["toy.a"])


def test_an_old_data_folder_does_not_outlive_a_change_to_the_analysis(package, spoken, tmp_path):
    shutil.copytree(shipped.CONF, tmp_path / "conf")
    shutil.copytree(shipped.RECIPES, tmp_path / "recipes")

    def run():
        flags = [*QUICK_FLAGS, "--set=corpus.max_train=2", "--stop-stage=features", "--nj=1"]
        command = [sys.executable, "-m", "hts_py", "run", "cmu_arctic", "--corpus", spoken, *flags]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)
        return set(tmp_path.glob("data/features/*/"))

    (old,) = run()
    halve = "\n_whole = Analysis.spectrum\nAnalysis.spectrum = lambda *given: _whole(*given) / 2\n"
    append(package / "dsp/analysis.py", halve)
    (new,) = run() - {old}
    np.testing.assert_array_equal(FeatureStore(new)[0]["spectrum"], FeatureStore(old)[0]["spectrum"] / 2)
