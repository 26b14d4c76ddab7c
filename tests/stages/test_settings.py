"""Settings that must have their effect, whatever else is set."""

import json

import numpy as np
import pytest
from helpers import metrics_of

from hts_py.stages.records.segmentation import Segmentation
from hts_py.voice.loading import load_trained_voice


def test_contrast_needs_no_global_variance(train):
    settings = {"voice.contrast.enabled": True}
    alone, usual = (
        load_trained_voice(train(settings=settings | more)) for more in ({"global_variance.streams": ["log_f0"]}, {})
    )
    np.testing.assert_array_equal(alone.model.contrast.gain, usual.model.contrast.gain)


def test_a_scale_with_nothing_to_scale_is_reported(train):
    folder = train(settings={"global_variance.streams": ["log_f0"], "voice.variance_scale": 2}, stop_stage="voice")
    assert (
        json.loads((folder / "experiment.json").read_text())["stages"]["voice"]["problems"][0]["kind"]
        == "unused setting"
    )


def test_maximum_likelihood_global_variance_restores_it_and_does_not_export(train, experiment):
    folder = train(settings={"synthesis.global_variance_method": "likelihood"})
    assert metrics_of(folder)["gv_ratio"] == pytest.approx(metrics_of(experiment)["gv_ratio"], rel=0.15)
    assert (folder / "wav/free/s01.wav").read_bytes() != (experiment / "wav/free/s01.wav").read_bytes()
    assert not (folder / "voice.htsvoice").exists()


def test_the_monophones_align_the_test_set_alike_for_any_trees(train, store):
    def boundaries(test_with, factor):
        folder = train(
            settings={"align.test_with": test_with, "cluster.spectrum.mdl_factor": factor}, stop_stage="align"
        )
        fingerprint = json.loads((folder / "experiment.json").read_text())["stages"]["align"]["fingerprint"]
        return [segment.boundaries.tolist() for segment in Segmentation.load(store / "align" / fingerprint).test]

    assert boundaries("monophones", 1) == boundaries("monophones", 3) and boundaries("own", 1) != boundaries("own", 3)


def test_a_wider_gap_counts_more_frames_unstable(train):
    usual, wide = (metrics_of(train("lsf", settings={"evaluate.lsf_gap": gap})) for gap in (None, 0.06))
    assert wide["unstable_generated"] > usual["unstable_generated"] + 0.1 and wide["mcd_db"] == usual["mcd_db"]
