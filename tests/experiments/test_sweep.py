import csv
import json

import pytest
from helpers import QUICK, invoke, metrics_of
from typer.testing import CliRunner

from hts_py import InputError
from hts_py.cli.main import app
from hts_py.config import shipped
from hts_py.experiments.request import Request
from hts_py.experiments.sweep import read_sweep


def test_a_sweep_shares_stages_survives_a_failed_point_and_resumes(spoken, experiment, store, tmp_path):
    points = [
        {"name": "=plain"},
        {"name": "broken", "corpus.test_count": 99},
        {"name": "<script>", "synthesis.seed": 5},
        {"name": "reversed", "against": "<script>"},
    ]
    (tmp_path / "s.yaml").write_text(json.dumps({"recipe": "cmu_arctic", "set": QUICK, "points": points}))
    arguments = [
        *map(
            str, ["sweep", tmp_path / "s.yaml", "--corpus", spoken, "--data", store, "--exp", tmp_path / "e", "--nj=1"]
        )
    ]
    plan = invoke(*arguments, "--dry-run")
    assert "=plain: nothing to compute" in plan and "<script>: voice, synthesize, evaluate" in plan
    assert not (tmp_path / "e").exists()

    assert CliRunner().invoke(app, arguments).exit_code == 2
    first, broken, last, reverse = csv.DictReader((tmp_path / "e/results.csv").read_text().splitlines())
    assert (first["point"], first["status"], broken["status"], last["status"]) == ("'=plain", "ok", "failed", "ok")
    assert set(metrics_of(experiment)) - {"utterances"} <= set(first)
    assert float(first["mcd_db_low"]) < float(first["mcd_db"]) == pytest.approx(metrics_of(experiment)["mcd_db"])
    assert float(last["mcd_db_diff"]) == pytest.approx(0, abs=1e-5)
    assert float(reverse["lsd_db_diff"]) == -float(last["lsd_db_diff"]) != 0
    assert float(last["lsd_db_diff"]) == pytest.approx(float(last["lsd_db"]) - float(first["lsd_db"]), abs=1e-5)
    page = (tmp_path / "e/report.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert "<script>: nothing to compute" in invoke(*arguments, "--dry-run")
    invoke("report", tmp_path / "e", "-o", tmp_path / "short.html", "--sentences=0")
    assert "<audio" in page and "<audio" not in (tmp_path / "short.html").read_text()


def test_a_grid_is_the_product_of_its_axes(tmp_path):
    (tmp_path / "s.yaml").write_text("grid:\n  corpus.max_train: [50, 450]\n  conf: [two_band, [ilpr, lsf]]")
    points = read_sweep(str(tmp_path / "s.yaml"), Request(corpus=tmp_path))
    found = [(p.config.corpus.max_train, p.config.excitation.model, p.config.features.order) for p in points]
    assert found == [(50, "two_band", None), (50, "ilpr", 16), (450, "two_band", None), (450, "ilpr", 16)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gird: {}", r"s\.yaml:1: .*Did you mean grid"),
        ("grid:\n  model.states: 5", r"s\.yaml:2: .*list"),
        ("grid: {model.states: []}", "has no points"),
        ("grid: {model.states: [3, 99]}", r"model\.states is 99"),
        ("grid: {model.sates: [3]}", r"Did you mean model\.states"),
        ("grid: {conf: [ilpr, ilpr]}", "two points"),
        ("points: [{name: a}, {name: b, against: c}]", "against c, which is no point"),
        ("grid: {conf: [ilpr, [lsf, waveform]]}", "cannot combine"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(spoken, tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        invoke("sweep", tmp_path / "s.yaml", "--corpus", spoken, "--data", tmp_path / "d", "--exp", tmp_path / "e")
    assert [path.name for path in tmp_path.iterdir()] == ["s.yaml"]


@pytest.mark.parametrize("name", shipped.sweeps())
def test_shipped_sweeps_are_valid(name, tmp_path, monkeypatch):
    monkeypatch.setattr("hts_py.experiments.sweep.refuse_missing_extras", lambda scores: None)
    assert len(read_sweep(name, Request(corpus=tmp_path))) > 1


def test_an_override_cannot_flatten_an_axis(tmp_path):
    with pytest.raises(InputError, match=r"varies corpus\.max_train"):
        read_sweep("waveform", Request(corpus=tmp_path, overrides=[("corpus.max_train", 20)]))
