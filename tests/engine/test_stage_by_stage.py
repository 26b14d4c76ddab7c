"""Stages, sweeps and cleaning through the real command. No two processes have the same hash seed."""

import itertools
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from helpers import QUICK_FLAGS, command

import hts_py
from hts_py.config import shipped

SEEDS = itertools.count(1)
SMALL = [*QUICK_FLAGS, "--set=corpus.max_train=3", "--set=corpus.test_count=1", "--nj=1"]
NO_UTF8 = {"LC_ALL": "POSIX", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def hts(*words, status=0, env=None, **options):
    result = command(*words, env=os.environ | {"PYTHONHASHSEED": str(next(SEEDS))} | (env or {}), **options)
    assert result.returncode == status and "Traceback" not in result.stderr, result.stdout + result.stderr
    return result.stderr if status else result.stdout


def computed(output):
    return re.findall(r"(?m)^(\w+) +[\d.]+ s$", output)


def lines_of(output):
    """The first line for each stage."""
    return dict(reversed(re.findall(r"(?m)^([a-z_]+) +(.*)", output)))


def contents(folder):
    """Every file but those that tell the time."""
    timed = ("stage.json", "experiment.json", "report.html")
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    kept = [path for path in paths if path.name not in timed and path.suffix not in (".log", ".lock")]
    return {path: (folder / path).read_bytes() for path in kept if not any(part[0] == "." for part in path.parts)}


@pytest.mark.parametrize(
    ("recipe", "stages"),
    [
        (["cmu_arctic"], [0, 1, 2, 3, 4, 9, 10, 11]),
        (["own", "--set=adapt.base=shipped", "--set=features.order=16"], [1, "base", "adapt", "room", 7, 11]),
    ],
)
def test_stage_by_stage_gives_the_bytes_of_one_whole_run(recipe, stages, spoken, tmp_path):
    def run(place, *flags):
        folders = ["--data", tmp_path / place / "data", "--exp", tmp_path / place / "exp"]
        return hts("run", *recipe, "--corpus", spoken, *SMALL, *folders, *flags)

    everything, in_steps = computed(run("whole")), []
    for last in stages:
        start = ["--stage", everything[len(in_steps)]]
        in_steps += computed(run("staged", *start, "--stop-stage", last))
    assert in_steps == everything and len(everything) >= 8 and computed(run("staged")) == []
    whole, staged = contents(tmp_path / "whole"), contents(tmp_path / "staged")
    assert Path("exp/voice.htspy") in whole and whole.keys() == staged.keys()
    assert [path for path in whole if whole[path] != staged[path]] == []


@pytest.fixture
def run(corpus, tmp_path):
    """Through the features, on a corpus whose folder and one of whose recordings have an accent in their names."""
    for suffix in (".wav", ".txt"):
        (corpus / f"s04{suffix}").rename(corpus / f"s04é{suffix}")
    corpus = corpus.rename(tmp_path / "süd")

    def run(*flags, **options):
        folders = ["--corpus", corpus, "--data", tmp_path / "data", "--exp", tmp_path / "exp"]
        return hts("run", "cmu_arctic", *SMALL, *folders, "--stop-stage=features", *flags, **options)

    run.corpus = corpus
    return run


def test_fingerprints_depend_on_no_locale_working_folder_or_order_on_disk(run, tmp_path):
    learn = "--set=corpus.phone_set=learn"
    first = run(learn)
    assert computed(first) == ["prepare", "features"] and "again" not in first
    assert computed(run(learn, env=NO_UTF8)) == []

    for name in ("learn", "pesq/notes.txt", "espeakng_loader/notes.txt"):  # a keyword, and names of libraries
        (tmp_path / "elsewhere" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "elsewhere" / name).write_text("Nothing to do with the run.")
    old = run.corpus.rename(tmp_path / "old")
    run.corpus.mkdir()
    for path in sorted(old.iterdir(), reverse=True):
        shutil.copy2(path, run.corpus)
    assert computed(run(learn, "--corpus=../süd", "--data=../data", cwd=tmp_path / "elsewhere")) == []


def test_a_dry_run_a_run_and_the_stage_error_give_one_reason(run, tmp_path):
    assert lines_of(run("--dry-run"))["features"] == "would be computed: it has not been run"
    assert not (tmp_path / "data").exists() and not (tmp_path / "exp").exists()
    assert "stage prepare has not been run" in run("--stage=1", "--dry-run", status=2)
    run()

    order, reason = "--set=features.order=20", "features.order changed from null to 20"
    before = contents(tmp_path)
    assert lines_of(run(order, "--dry-run")) == {"prepare": "up to date", "features": f"would be computed: {reason}"}
    assert contents(tmp_path) == before
    assert f"features must be computed again: {reason}." in run(order, "--stage=2", "--stop-stage=2", status=2)
    assert lines_of(run(order))["features"] == f"is computed again: {reason}."
    assert reason in (tmp_path / "exp/log/features.log").read_text()

    (run.corpus / "s05.txt").write_text("Other words.")
    assert lines_of(run(order, "--dry-run")) == {
        "prepare": f"would be computed: {run.corpus / 's05.txt'} changed",
        "features": "would be computed: its input corpus changed",
    }


def test_a_dry_run_names_the_module_or_library_that_changed(run, tmp_path):
    run()
    site = tmp_path / "site"
    shutil.copytree(Path(hts_py.__file__).parent, site / "hts_py", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in (shipped.CONF, shipped.RECIPES):
        shutil.copytree(folder, site / folder.name)
    with (site / "hts_py/dsp/mel_cepstrum.py").open("a") as module:
        module.write("EDITED = 1\n")
    assert lines_of(run("--dry-run", cwd=site)) == {
        "prepare": "up to date",
        "features": "would be computed: the code of hts_py.dsp.mel_cepstrum changed",
    }
    (record := tmp_path / "newer/soxr-99.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: soxr\nVersion: 99.0\n")
    assert re.search(r"prepare +would be computed: soxr changed from \S+ to .*99", run("--dry-run", cwd=record.parent))


def test_a_dry_run_says_what_only_the_run_can_tell(run, tmp_path):
    run()
    assert lines_of(run("--force=prepare", "--dry-run")) == {
        "prepare": "would be computed: --force asks for it",
        "features": "would be computed only if prepare comes out differently",
    }
    next(tmp_path.glob("data/features/*/spectrum.f32")).write_bytes(b"")
    undecided = lines_of(run("--set=adapt.base=auto", "--stop-stage=align", "--dry-run"))
    assert undecided["features"].endswith(" is damaged")
    assert "unless base declines" in undecided["adapt"] and "if base declines" in undecided["cluster"]
    assert undecided["align"] == "would be computed: it has not been run"


def test_a_dry_run_downloads_nothing(tmp_path):
    output = hts(
        "run", "cmu_arctic", "--download", "--set=download.url=http://127.0.0.1:9/a.tar", "--dry-run", cwd=tmp_path
    )
    assert "still to be fetched" in output and not any(tmp_path.iterdir())


def test_a_sweep_resumes_and_clean_keeps_what_it_uses(spoken, tmp_path):
    def sweep(values, *flags):
        grid = {"recipe": "cmu_arctic", "grid": {"synthesis.postfilter": values}}
        (tmp_path / "sweep.yaml").write_text(json.dumps(grid))
        return hts("sweep", "sweep.yaml", "--corpus", spoken, *SMALL, *flags, cwd=tmp_path)

    later = ["voice", "synthesize", "evaluate"]
    assert computed(sweep([0.0])) == ["prepare", "features", "monophone", "cluster", "align", *later]
    assert sweep([0.0, 0.2], "--dry-run").splitlines()[1].endswith(f": {', '.join(later)}")
    output = sweep([0.0, 0.2])
    assert computed(output) == later and "synthesis.postfilter changed from 0.0 to 0.2" in output
    assert "Removed 0 results" in hts("clean", cwd=tmp_path)
    shutil.rmtree(next(tmp_path.glob("exp/*/*0.2*")))
    assert "Removed 3 results" in hts("clean", cwd=tmp_path)
    assert computed(sweep([0.0])) == []
