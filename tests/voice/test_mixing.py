from dataclasses import replace

import numpy as np
import pytest
from helpers import DEBIAN_VOICE, invoke, say

from hts_py.errors import InputError
from hts_py.text.any_language.profile import Profile
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native

TEXT = "Is the brown fox over there?"


@pytest.fixture
def mix(tmp_path):
    def mix(*arguments, name="mixed.htspy"):
        invoke("mix", *arguments, "-o", tmp_path / name)
        return load_trained_voice(tmp_path / name)

    return mix


def states(voice):
    return voice.model.state_sequence(voice.model.answer(next(voice.read(TEXT)).contexts), global_variance=True)


def test_weights_of_one_and_zero_give_that_voice(mix, builtin, experiment):
    for weights, voice in (((1, 0), builtin), ((0, 1), load_trained_voice(experiment))):
        mixed = mix("shipped", experiment, "--weights", *weights)
        np.testing.assert_array_equal(say(mixed, TEXT), say(voice, TEXT))


def test_voices_with_other_trees_mix_state_by_state(mix, train, experiment, tmp_path):
    other = train(settings={"cluster.spectrum.mdl_factor": 2, "cluster.duration.mdl_factor": 2}, stop_stage="voice")
    first, second = (states(load_trained_voice(path)) for path in (experiment, other))
    assert np.abs(first.streams[SPECTRUM].mean - second.streams[SPECTRUM].mean).max() > 0.1
    mix(experiment, other, "--weights", 0.6, 0.4, name="half.htspy")
    for mixed in (mix(experiment, other, "--weights", 3, 7), mix(tmp_path / "half.htspy", other)):
        found = states(mixed)
        for part in (
            lambda s: s.streams[SPECTRUM].mean,
            lambda s: 1 / s.streams[SPECTRUM].precision,
            lambda s: s.duration_mean,
        ):
            np.testing.assert_allclose(part(found), 0.3 * part(first) + 0.7 * part(second), atol=1e-4)
        assert np.isfinite(say(mixed, TEXT)).all()
    with pytest.raises(InputError, match="all but the heaviest"):
        invoke("export", tmp_path / "mixed.htspy", "-o", tmp_path / "mixed.htsvoice")


def test_voices_with_the_same_trees_become_one_that_exports(mix, builtin_trees, tmp_path):
    save_native(builtin_trees, tmp_path / "loud.htspy")
    save_native(replace(builtin_trees, model=builtin_trees.model.with_level(-1.0)), tmp_path / "quiet.htspy")
    mixed = mix(tmp_path / "loud.htspy", tmp_path / "quiet.htspy", "--weights=0.75,0.25")
    loud, between = (say(voice, TEXT).std() for voice in (builtin_trees, mixed))
    assert between / loud == pytest.approx(np.exp(-0.25), rel=0.01)
    invoke("export", tmp_path / "mixed.htspy", "-o", tmp_path / "mixed.htsvoice")


def test_one_timbre_takes_anothers_intonation_and_rhythm(mix, builtin, experiment):
    found = states(mix("shipped", experiment, "--weights", 0, 1, "--spectrum", 1, 0))
    ours, theirs = states(builtin), states(load_trained_voice(experiment))
    np.testing.assert_allclose(found.streams[SPECTRUM].mean, ours.streams[SPECTRUM].mean, atol=1e-5)
    np.testing.assert_array_equal(found.streams[LOG_F0].mean, theirs.streams[LOG_F0].mean)
    np.testing.assert_array_equal(found.duration_mean, theirs.duration_mean)


@pytest.mark.skipif(not DEBIAN_VOICE.exists(), reason="needs Debian's festvox-us-slt-hts")
@pytest.mark.parametrize(("weights", "rate"), [((0.6, 0.4), 16000), ((0.4, 0.6), 32000)])
def test_a_foreign_voice_at_another_rate_mixes(mix, weights, rate):
    mixed = mix("shipped", DEBIAN_VOICE, "--weights", *weights)
    labels = next(mixed.read(TEXT))
    pitch = np.exp(mixed.generate(labels, mixed.durations(labels), global_variance=True)[LOG_F0])
    assert mixed.grid.sample_rate == rate and 120 < np.nanmin(pitch) < np.nanmax(pitch) < 320
    assert 0.02 < say(mixed, TEXT).std() < 0.4


def test_what_cannot_be_mixed_is_refused(mix, builtin, experiment, train, tmp_path):
    save_native(
        replace(
            builtin,
            reader=replace(
                builtin.reader, front_end_name="japanese", profile=Profile("ja"), label_format="HTS_TTS_JPN"
            ),
        ),
        tmp_path / "ja",
    )
    for arguments, message in (
        (["shipped"], "two or more"),
        (["shipped", tmp_path / "ja"], "is for HTS_TTS_JPN labels, not English"),
        (["shipped", train(settings={"model.states": 3}, stop_stage="voice")], "model.states=3"),
        (["shipped", experiment, "--weights", 1], "2 voices and 1 weights"),
        (["shipped", experiment, "--f0", -1, 2], "0 or more"),
        (["shipped", experiment, "--weights", "half"], "not a list of weights"),
        (["shipped", tmp_path / "mixed.htspy"], "one of the voices"),
    ):
        with pytest.raises(InputError, match=message):
            mix(*arguments)
    assert not (tmp_path / "mixed.htspy").exists()
