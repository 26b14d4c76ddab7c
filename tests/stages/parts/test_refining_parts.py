"""The stages that train the clustered model further, and those that train the source and the mapping."""

import numpy as np
import pytest

from hts_py.trajectory.training import TrajectoryTrainer

SMALL = {"features.order": 8, "corpus.max_train": 3}
SHORT = {
    "semi_tied": {"iterations": 2},
    "mixtures": {"components": 2, "passes": 2, "min_occupancy": 5},
    "mge": {"steps": 2},
    "trajectory": {"steps": 2},
    "waveform": {"steps": 2},
}


@pytest.fixture
def refine(run):
    def refine(stage, more=None, **settings):
        settings = SHORT[stage] | {"enabled": True} | settings
        return run(stage, SMALL | (more or {}) | {f"{stage}.{key}": value for key, value in settings.items()})

    return refine


def moved(result, name="spectrum"):
    """How far the stage took a stream's means from the clustered ones."""
    models = result.of("align").model, result.model
    before, after = (({"duration": model.duration} | model.streams)[name].gaussians.mean for model in models)
    return np.abs(after - before).mean()


def variance_change(result):
    before, after = (each.model.streams["spectrum"].gaussians.variance for each in (result.of("align"), result))
    return np.log(after / before)


@pytest.mark.parametrize("stage", ["mge", "trajectory", "waveform"])
def test_the_priors_hold_the_gaussians_and_more_steps_move_them(refine, stage):
    usual, held = refine(stage, steps=5), refine(stage, steps=5, mean_prior=1e6)
    assert moved(held) < 0.5 * moved(usual)
    # Trajectory training scales each window's precisions first, so only the spread about that scale is held.
    spreads = [
        variance_change(result).std(axis=0).mean() for result in (refine(stage, steps=5, precision_prior=1e6), usual)
    ]
    assert spreads[0] < 0.5 * spreads[1]
    assert moved(refine(stage)) != moved(usual)


@pytest.mark.parametrize("stage", ["mge", "trajectory"])
def test_only_the_named_streams_are_trained(refine, stage):
    result = refine(stage, streams=["log_f0"])
    assert moved(result) == 0 < moved(result, "log_f0")


@pytest.mark.parametrize(("key", "value"), [("delay", 1), ("band", 1), ("beam", 0.5)])
def test_the_search_follows_its_settings(refine, key, value):
    assert moved(refine("trajectory", **{key: value}), "duration") != moved(refine("trajectory"), "duration")


def test_the_schedule_of_trajectory_training(refine):
    assert refine("trajectory", iterations=2).passes == ["iteration 1", "iteration 2"]
    scaled = refine("trajectory", update="window_scales")
    assert moved(scaled) < 1e-9 < np.abs(variance_change(scaled)).mean()
    fixed = refine("trajectory", iterations=2, fixed_states=True)
    assert moved(fixed, "duration") == 0 and (fixed.experiment / "log/trajectory.log").read_text().count("B: ") == 1


def test_interrupted_training_goes_on_from_its_last_iteration(refine, monkeypatch):
    calls, iterate = [], TrajectoryTrainer.iterate

    def stopping_once(trainer, steps):
        calls.append(steps)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return iterate(trainer, steps)

    whole = refine("trajectory", iterations=2)
    monkeypatch.setattr(TrajectoryTrainer, "iterate", stopping_once)
    settings = {"iterations": 2, "streams": ["log_f0", "spectrum"]}  # the same work, under another fingerprint
    with pytest.raises(KeyboardInterrupt):
        refine("trajectory", **settings)
    assert moved(refine("trajectory", **settings)) == moved(whole) and len(calls) == 3


def test_the_waveform_is_weighted_and_searched_as_set(refine):
    assert moved(refine("waveform", weight=0.01)) != moved(refine("waveform"))
    log = (refine("waveform", searches=2).experiment / "log/waveform.log").read_text()
    assert log.count("A: ") == log.count("B: ") == 2


def test_semi_tied_covariances_and_mixtures_grow_as_set(refine):
    def steps(result):
        return len(result.facts["curves"][0]["values"])

    assert steps(refine("semi_tied", iterations=4)) == steps(refine("semi_tied")) + 2
    fits = [refine("mixtures", **more).facts["curves"][0]["values"][-1] for more in ({}, {"passes": 4})]
    assert fits[0] < fits[1]
    streams = refine("mixtures", components=3, streams=["log_f0"]).model.streams
    assert not streams["spectrum"].mixtures and streams["log_f0"].mixtures.weight.shape[1] == 3
    used = [
        np.count_nonzero(refine("mixtures", min_occupancy=least).model.streams["spectrum"].mixtures.weight > 1e-3)
        for least in (5, 30)
    ]
    assert used[0] > used[1]


@pytest.mark.parametrize("stage", ["mge", "trajectory", "waveform"])
def test_training_happens_behind_a_semi_tied_transform(refine, stage):
    result = refine(stage, {"semi_tied.enabled": True, "semi_tied.iterations": 2})
    assert np.array_equal(*(each.model.streams["spectrum"].transform for each in (result, result.of("semi_tied"))))
    assert 0 < moved(result) < 2 * moved(refine(stage))


def source_variances(run, floor=0.01, **settings):
    settings = {f"excitation.{key}": value for key, value in settings.items()} | {"model.variance_floor": floor}
    return run("excitation", SMALL | settings, "aperiodic").source["streams"][0]["gaussians"]["variance"]


def test_the_sources_streams_are_clustered_as_set(run):
    assert len(source_variances(run)) > 5
    assert source_variances(run, floor=0.5)[:, -1].min() > 10 * source_variances(run)[:, -1].min()
    assert len(source_variances(run, mdl_factor=1e5)) == 5
    assert source_variances(run, min_occupancy=1e5, windows=[[1]]).shape == (5, 5)


def test_what_a_source_learns_is_handed_on_to_the_voice(run):
    settings = {f"excitation.closed_loop.{key}": value for key, value in {"iterations": 1, "leaves": 10}.items()}
    result = run("voice", SMALL | settings, "closed_loop")
    assert (
        result.of("excitation").passes
        and result.voice.vocoder.learned.keys() == result.of("excitation").source["learned"].keys()
    )


def test_the_mapping_follows_its_settings_and_reaches_the_voice(run):
    settings = {"order": 20, "centroids": 2, "max_pairs": 100, "history": 3, "smoothing_frames": 7}
    settings = SMALL | {f"mapping.{key}": value for key, value in settings.items()}
    mapping = run("voice", settings, "lsf_mapping").voice.mapping
    assert (len(mapping.weights), mapping.smoothing) == (3, 7) and "ax" in mapping.repositories
    assert mapping.repositories[""].high.shape == (100, 20) and len(mapping.repositories[""].centroids) == 2


def test_the_mapping_leaves_out_padding_and_unstable_frames(run, changed_corpus, random):
    corpus = changed_corpus(lambda samples, number: np.append(random.normal(0, 1e-4, 32000), samples))
    result = run("mapping", SMALL | {"features.lsf_gap": 0.03}, "lsf_mapping", corpus=corpus)
    high = result.mapping["repositories"][""]["high"] * np.pi / 65535
    assert len(high) <= sum(segment.trimmed().boundaries[-1] for segment in result.of("align").segmentation.training)
    assert np.diff(high).min() > 0.03
