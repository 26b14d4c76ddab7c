"""What `best` adds to the standard system, on a corpus that holds no question."""

import numpy as np
import pytest
import soundfile
from helpers import invoke, resonate

from hts_py import analyse, load_voice
from hts_py.config.layering import load_config
from hts_py.dsp.framing import Grid
from hts_py.dsp.warping import warped_frequencies
from hts_py.excitation._pulses import pulse_train
from hts_py.stages.features.drift import pitch_offsets
from hts_py.stages.features.settings import make_analysis
from hts_py.voice.loading import load_trained_voice


@pytest.fixture(scope="module")
def folder(train):
    return train("best", stop_stage="voice")


def final_pitch(voice, text):
    """In semitones, over the last 50 ms of voicing."""
    f0 = voice.tracks(voice.labels(text)).f0
    return 12 * np.log2(np.median(f0[f0 > 0][-10:]))


@pytest.mark.parametrize("file", ["voice.htspy", "voice.htsvoice", None])
def test_yes_no_questions_rise_and_others_do_not(folder, file):
    voice = load_voice(file and folder / file)
    for text in ("Is it ready", "Yes", "Did you see the cat", "Would you like another banana", "Can they come up"):
        assert final_pitch(voice, f"{text}?") > final_pitch(voice, f"{text}.") + 2, text
    np.testing.assert_array_equal(voice.say("Where is it?"), voice.say("Where is it."))


def test_the_rise_leaves_the_voicing_and_the_melody_of_statements(folder, train):
    voices = load_voice(folder), load_voice(train("best", settings={"voice.question_rise": 0}, stop_stage="voice"))
    for text in ("The baker sees his ship?", "The baker sees his ship."):
        grafted, plain = (voice.tracks(voice.labels(text)).f0 for voice in voices)
        np.testing.assert_array_equal(grafted > 0, plain > 0)
    assert np.median(np.abs(grafted - plain)[plain > 0]) < 1


def test_the_level_gain_widens_the_level_alone(folder, train):
    voices = (
        load_voice(folder),
        load_voice(train("best", settings={"voice.contrast.level_gain": 1}, stop_stage="voice")),
    )
    wide, plain = (voice.tracks(voice.labels("The baker sees his ship.")).spectrum for voice in voices)
    assert wide[:, 0].std() == pytest.approx(1.3 * plain[:, 0].std(), rel=5e-3)
    np.testing.assert_allclose(wide[:, 1:], plain[:, 1:], atol=1e-3)


def test_a_long_stretch_gets_a_pause_only_from_a_voice_that_asks_for_it(folder, experiment):
    text = "The old fisherman mended his nets on the beach and his daughter carried the baskets up to the house."
    assert [sum("-pau+" in label for label in load_voice(v).labels(text)) for v in (folder, experiment)] == [3, 2]


def test_the_export_has_a_notch_for_the_pulses_mean_and_says_so(folder, tmp_path):
    assert "a notch at 0 Hz" in invoke("export", folder, "-o", tmp_path / "v.htsvoice")
    native, exported = load_voice(folder), load_voice(tmp_path / "v.htsvoice")
    difference = np.subtract(*(voice.tracks(native.labels("Go home.")).spectrum for voice in (exported, native)))
    np.testing.assert_allclose(difference - load_trained_voice(folder).vocoder.analysis.cepstral_notch, 0, atol=1e-3)
    assert difference[0].sum() < -2, "nepers, at 0 Hz"


@pytest.mark.parametrize("rate", [16000, 22050, 48000])
@pytest.mark.parametrize("f0", [75.0, 220.0])
def test_no_thump_gets_through_at_any_rate_or_pitch(rate, f0):
    source = pulse_train(np.full(100, f0), Grid(rate, rate // 200, 0))
    samples = resonate(source - source.mean(), [(500, 80), (1500, 100)], rate)
    offsets = []
    for zero_mean in (True, False):
        settings = {"features.zero_mean_pulses": zero_mean, "features.envelope": "continuous" if zero_mean else "world"}
        copy = analyse(samples / np.abs(samples).max() / 4, rate, conf=["best"], settings=settings).render()
        offsets.append(abs(np.average(copy, weights=np.hanning(len(copy)))) / copy.std())
    assert offsets[0] < 0.005 and offsets[1] > 0.05


@pytest.mark.parametrize("rate", [8000, 22050, 24000, 44100, 48000])
def test_the_speech_band_keeps_its_detail_at_any_rate(rate):
    def cosines_below_3_khz(rate):
        analysis = make_analysis(load_config("own").features, rate)
        return analysis.order * np.interp(
            3000, np.linspace(0, rate / 2, 999), warped_frequencies(999, analysis.grid.alpha)
        )

    assert cosines_below_3_khz(rate) == pytest.approx(cosines_below_3_khz(16000), rel=0.12)


def test_drift_is_each_takes_distance_from_its_speakers_training_takes():
    def take(level, frames=1000):
        return np.append(np.full(frames, level), np.nan)[:, None]

    tracks = [take(5.0), take(5.1), take(5.3), take(4.0), take(0, 0), take(5.6), take(5.6, 5)]
    offsets = pitch_offsets(tracks, [*"aaabbaa"], 5, 0.005)
    np.testing.assert_allclose(offsets, [-0.1, 0, 0.2, 0, 0, 0.5, 0], atol=0.006)


def test_a_voice_does_not_learn_the_drift_between_takes(train, corpus):
    for path in sorted(corpus.glob("*.wav"))[2::3]:
        soundfile.write(path, load_voice().say(path.with_suffix(".txt").read_text(), pitch=5), 16000)
    spreads = []
    for remove in (True, False):
        voice = load_trained_voice(train(corpus=corpus, settings={"features.remove_drift": remove}, stop_stage="voice"))
        gaussians = voice.model.streams["log_f0"].gaussians
        spreads.append(gaussians.mean[gaussians.voiced_weight[:, 0] > 0.9, 0].std())
    assert spreads[0] < 0.75 * spreads[1]


@pytest.mark.parametrize(
    ("confs", "settings", "source"),
    [
        (["best"], [], "two_band"),
        (["ilpr", "best"], [], "ilpr"),
        (["best", "ilpr"], [], "ilpr"),
        (["best"], [("excitation.model", "pulse_noise")], "pulse_noise"),
        (["best"], [("excitation.pulse_noise.levelled", True)], "pulse_noise"),
    ],
)
def test_best_yields_to_any_source_that_is_asked_for(confs, settings, source):
    assert load_config(None, confs, settings).excitation.model == source
