import json
import shutil

import pytest
from helpers import QUICK_FLAGS, invoke

from hts_py import InputError
from hts_py.dsp.analysis import Analysis
from hts_py.engine.cleaning import in_use


@pytest.fixture
def run(spoken, tmp_path, monkeypatch):
    """Runs through the monophones, and returns the stages that were computed."""
    monkeypatch.chdir(tmp_path)

    def run(*flags):
        fixed = [*QUICK_FLAGS, "--set=corpus.max_train=3", "--nj=1", "--stop-stage=monophone"]
        lines = invoke("run", "cmu_arctic", "--corpus", spoken, *fixed, *flags).splitlines()
        return [line.split()[0] for line in lines if line.endswith(" s")]

    assert run() == ["prepare", "features", "monophone"]
    return run


def test_force_computes_a_finished_stage_again(run):
    assert run() == []
    assert run("--force", "features") == run("--force=1") == run("--force", "--stage", "1") == ["features"]
    assert run("--force") == ["prepare", "features", "monophone"]
    for flags, message in (
        (["--force=voice"], "not between"),
        (["--force=5"], "do not use"),
        (["--force=x"], "no stage"),
    ):
        with pytest.raises(InputError, match=message):
            run(*flags)


def test_what_was_built_on_a_forced_stage_is_redone_if_that_came_out_otherwise(run, tmp_path, monkeypatch):
    whole = Analysis.spectrum
    monkeypatch.setattr(Analysis, "spectrum", lambda *given: whole(*given) / 2)
    assert run("--force=features", "--stop-stage=features") == ["features"]
    assert json.loads(next(tmp_path.glob("exp/*/experiment.json")).read_text())["outdated"] == ["monophone"]
    assert run() == ["monophone"]


def test_clean_keeps_what_experiments_use_and_what_is_not_ours(run, tmp_path):
    def results():
        return sorted(path.parent.name for path in tmp_path.glob("data/[!.]*/" + "?" * 16))

    run("--set=monophone.passes=2", "--exp=elsewhere")
    run("--set=monophone.passes=0")
    theirs = [tmp_path / "data" / name for name in ("downloads/corpus/a.wav", "features/mine/notes.txt")]
    for path in (*theirs, tmp_path / "data/cluster" / f"{'0' * 16}.partial" / "half"):
        path.parent.mkdir(parents=True)
        path.write_text("x")
    assert "Would remove 2 results" in invoke("clean", "--dry-run") and results().count("monophone") == 3
    assert "Removed 2 results" in invoke("clean")
    assert run("--set=monophone.passes=0") == run("--set=monophone.passes=2", "--exp=elsewhere") == []

    shutil.move("elsewhere", "moved")
    assert "Removed 0 results" in invoke("clean", "--keep=moved")
    assert "Removed 1 result " in invoke("clean")
    with in_use(tmp_path / "data"), pytest.raises(InputError, match="a run is using it"):
        invoke("clean", "--all")
    invoke("clean", "--all")
    assert results() == [] and all(path.exists() for path in theirs) and (tmp_path / "moved/config.yaml").exists()
