"""Test sets, folds, several corpora, and what a sweep may compare."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import QUICK, invoke, metrics_of

from hts_py.config.layering import load_config
from hts_py.corpus.layouts import Entry
from hts_py.errors import InputError
from hts_py.stages.prepare.split import split_entries

ENTRIES = [Entry(f"{who}{number}", Path(), speaker=who) for who in "ab" for number in range(11)]


def held_out(entries=ENTRIES, **settings):
    training, test = split_entries(entries, load_config(None, (), [("corpus", settings)]).corpus)
    assert sorted(entry.id for entry in (*training, *test)) == sorted(entry.id for entry in entries)
    return {entry.id for entry in test}


def test_a_draw_depends_on_its_seed_alone():
    drawn = held_out(test_from="random", test_count=3)
    assert drawn == held_out(ENTRIES[::-1], test_from="random", test_count=3) and len(drawn) == 6
    assert drawn != held_out(test_from="random", test_count=3, seed=1)


def test_folds_test_each_utterance_once():
    folds = [held_out(folds=4, fold=fold) for fold in range(1, 5)]
    assert sorted(map(len, folds)) == [5, 5, 6, 6] and len(set().union(*folds)) == 22
    with pytest.raises(InputError, match=r"corpus\.fold"):
        held_out(folds=4, fold=5)


def test_a_list_names_the_test_set(tmp_path):
    (path := tmp_path / "test.list").write_text('# held out\r\nwav/a3.wav\r\n( b10 "Text." )\r\n\r\nb2|More text\r\n')
    assert held_out(test_list=str(path)) == {"a3", "b10", "b2"}
    path.write_text("a3\na33\n")
    with pytest.raises(InputError, match=r"test\.list:2: .*a33"):
        held_out(test_list=str(path))


@pytest.fixture
def sweep(spoken, store, tmp_path):
    def sweep(*flags, **content):
        content = {"recipe": "cmu_arctic", "set": QUICK | content.pop("set", {})} | content
        (tmp_path / "s.yaml").write_text(json.dumps(content))
        invoke(
            "sweep", tmp_path / "s.yaml", "--corpus", spoken, "--data", store, "--exp", tmp_path / "e", "--nj=1", *flags
        )
        with (tmp_path / "e/results.csv").open() as file:
            return {row["point"]: row for row in csv.DictReader(file)}

    return sweep


def test_folds_are_compared_alike_and_pooled(sweep, corpus, tmp_path):
    for path in sorted(corpus.iterdir())[12:]:
        path.unlink()
    points = [{"name": "plain"}, {"name": "sharp", "synthesis.postfilter": 0.3}]
    rows = sweep(folds=2, points=[point | {"corpus.path": str(corpus)} for point in points])
    assert rows["sharp, corpus.fold=2"]["against"] == "plain, corpus.fold=2"
    pool, folds = rows["sharp, all folds"], [metrics_of(path) for path in (tmp_path / "e").glob("sharp*")]
    scores = [sentence["mcd_db"] for fold in folds for sentence in fold["utterances"].values()]
    expected = np.average([score["value"] for score in scores], weights=[score["count"] for score in scores])
    assert len(scores) == 6 and float(pool["mcd_db"]) == pytest.approx(expected, rel=1e-5)
    assert pool["against"] == "plain, all folds" and float(pool["lsd_db_diff"]) != 0
    assert float(rows["plain, corpus.fold=1"]["synthesis.postfilter"]) == 0


def test_several_corpora_can_stop_at_a_stage(sweep, corpus, spoken, tmp_path):
    rows = sweep("--corpus", corpus, "--stop-stage=prepare", grid={"corpus.max_train": [4]})
    assert [(row["corpus.path"], row["status"]) for row in rows.values()] == [
        (spoken.name, "stopped"),
        ("corpus", "stopped"),
    ]
    assert "0 of 2 systems" in (tmp_path / "e/report.html").read_text()


def test_two_analyses_are_compared_only_by_their_audio(sweep, tmp_path):
    row = sweep(grid={"features.order": [None, 12]})["features.order=12"]
    assert row["mcd_db"] and not row["mcd_db_diff"] and row["audio_mcd_db_diff"] and row["f0_rmse_hz_diff"]
    assert "another analysis" in (tmp_path / "e/report.html").read_text()
