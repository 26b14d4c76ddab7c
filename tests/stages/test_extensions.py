"""The systems semi_tied, mixtures and mge, from a corpus to a stored voice."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import invoke, median_f0, metrics_of

from hts_py import InputError, load_voice
from hts_py.config.layering import load_config
from hts_py.hmm.mixtures import Mixtures
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native

SHORT = {"mge.steps": 3, "mixtures.components": 2, "mixtures.passes": 3, "trajectory.steps": 5, "waveform.steps": 5}
BOTH = ["spectrum", "log_f0"]


@pytest.mark.parametrize(
    ("conf", "settings", "lost"),
    [
        (["mge"], {"mge.streams": BOTH}, []),
        (["semi_tied", "mixtures"], {"mixtures.streams": BOTH}, ["semi-tied covariances", "mixtures"]),
        (["semi_tied", "trajectory", "mge"], {"voice.contrast.enabled": True}, ["semi-tied covariances"]),
        (["semi_tied", "waveform"], {"evaluate.waveform_likelihood": True}, ["semi-tied covariances"]),
        (["lsf", "semi_tied", "mixtures", "two_band"], {}, ["semi-tied covariances", "mixtures"]),
    ],
)
def test_they_improve_their_objectives_speak_and_export(train, experiment, tmp_path, conf, settings, lost):
    folder = train(*conf, settings=SHORT | settings)
    stages = json.loads((folder / "experiment.json").read_text())["stages"]
    for name in {"semi_tied", "mixtures", "mge"} & set(conf):
        curves = stages[name]["facts"]["curves"]
        assert len(curves) == len(settings.get(f"{name}.streams", ["spectrum"]))
        for curve in curves:
            assert np.sign(curve["values"][-1] - curve["values"][0]) == (-1 if name == "mge" else 1)
    assert metrics_of(folder)["mcd_db"] < metrics_of(experiment)["mcd_db"] + 0.5
    voice, text = load_voice(folder), "The measure of a voice."
    samples = voice.say(text)
    assert 140 < median_f0(samples) < 220 and 0.05 < np.abs(samples).max() < 0.99
    assert (folder / "voice.htsvoice").exists() == (not lost)
    assert ("spectrum model" in invoke("inspect", folder)) == bool(lost)
    for loss in lost:
        with pytest.raises(InputError, match=f"its {loss}"):
            voice.export(tmp_path / "v.htsvoice")
    exported = load_trained_voice(voice.export(tmp_path / "v.htsvoice", lossy=True)[0])
    native = load_trained_voice(folder)
    labels = next(native.read(text))
    ours, theirs = (
        each.generate(labels, native.durations(labels), global_variance=True)["spectrum"] for each in (native, exported)
    )
    assert np.var(ours - theirs, axis=0).sum() < (0.2 if lost else 1e-6) * ours.var(axis=0).sum()


def test_two_jobs_give_the_same_voice(train, tmp_path):
    settings = SHORT | {"mge.streams": ["log_f0"]}
    one, two = (
        train("semi_tied", "mixtures", "mge", settings=settings, stop_stage="voice", **options)
        for options in ({}, {"nj": 2, "data": tmp_path})
    )
    assert (one / "voice.htspy").read_bytes() == (two / "voice.htspy").read_bytes()


@pytest.mark.parametrize(
    ("conf", "settings"),
    [
        (["mixtures", "trajectory"], []),
        (["trajectory", "mixtures"], []),
        (["mixtures", "best"], []),
        (["waveform", "mixtures"], []),
        (["mge", "mixtures"], []),
        (["mixtures"], [("evaluate.waveform_likelihood", True)]),
    ],
)
def test_mixtures_refuse_what_needs_one_gaussian(conf, settings):
    with pytest.raises(InputError, match=r"cannot combine.* one Gaussian"):
        load_config(None, conf, settings)


@pytest.mark.parametrize("system", ["semi_tied", "mixtures", "mge"])
def test_recipe_own_takes_each(system):
    config = load_config("own", [system])
    assert getattr(config, system).enabled and config.trajectory.enabled == (system != "mixtures")


def test_damaged_transforms_and_mixtures_are_refused(builtin, tmp_path):
    tied = builtin.model.streams["log_f0"]
    weight, ones = np.ones((len(tied.gaussians), 1)), np.ones((len(tied.gaussians), 1, 3, 1))

    def reload(**changes):
        model = replace(builtin.model, streams=builtin.model.streams | {"log_f0": replace(tied, **changes)})
        save_native(replace(builtin, model=model), tmp_path / "v.htspy")
        return load_trained_voice(tmp_path / "v.htspy")

    assert reload(transform=np.eye(1), mixtures=Mixtures(weight, ones, ones)).model.streams["log_f0"].mixtures
    for transform in (np.eye(2), np.zeros((1, 1)), np.full((1, 1), np.nan), [[1.0]]):
        with pytest.raises(InputError, match="damaged"):
            reload(transform=transform)
    for arrays in ((weight / 2, ones, ones), (weight, ones[1:], ones), (weight, ones, 0 * ones)):
        with pytest.raises(InputError, match="mixture"):
            reload(mixtures=Mixtures(*arrays))
