"""Adapted and average voices, from the command line."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import DEBIAN_VOICE, QUICK_FLAGS, SENTENCES, command, invoke, metrics_of, say

from hts_py.corpus.audio import wav_bytes
from hts_py.dsp.warping import log_amplitude
from hts_py.errors import InputError
from hts_py.hmm.model import AcousticModel
from hts_py.text.any_language.profile import Profile
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native
from hts_py.voice.trained import Delivery

MAN = Delivery(speed=0.8, pitch=-8)


def with_alpha(voice, alpha):
    """Playing mel-cepstra with more warping lowers every formant, as a longer vocal tract would."""
    analysis = voice.vocoder.analysis
    analysis = replace(analysis, grid=replace(analysis.grid, alpha=alpha))
    return replace(voice, vocoder=replace(voice.vocoder, analysis=analysis))


def record(voice, delivery, texts, folder):
    folder.mkdir()
    for number, text in enumerate(texts):
        (folder / f"s{number:02d}.wav").write_bytes(wav_bytes([say(voice, text, delivery)], 16000))
        (folder / f"s{number:02d}.txt").write_text(text)
    return folder


@pytest.fixture(scope="module")
def man(builtin, tmp_path_factory):
    """A synthetic speaker whose every difference from the shipped voice is known."""
    return record(with_alpha(builtin, 0.49), MAN, SENTENCES[:12], tmp_path_factory.mktemp("takes") / "man")


@pytest.fixture(scope="module")
def run_own(store, tmp_path_factory):
    def run_own(corpus, *arguments, recipe="own"):
        folder = tmp_path_factory.mktemp("exp")
        common = ("--corpus", corpus, "--data", store, "--exp", folder, "--nj", 1, "--set=adapt.epochs=12")
        return folder, " ".join(invoke("run", recipe, *common, *arguments).split())

    return run_own


def stages_of(folder):
    return json.loads((folder / "experiment.json").read_text())["stages"]


def unseen(voice, timing=None):
    """For a sentence that no corpus here holds: its frames, median log F0, and log spectra under 6 kHz."""
    labels = next(voice.read(SENTENCES[60]))
    features = voice.generate(labels, (timing or voice).durations(labels), global_variance=False)
    spectra = log_amplitude(features[SPECTRUM], voice.grid.alpha, voice.grid.sample_rate // 100 + 1)[40:-40, 4:120]
    return voice.durations(labels)[1:-1].sum(), np.nanmedian(features[LOG_F0]), spectra - spectra.mean(axis=0)


def assert_is_the_man(voice, builtin, closeness=0.8):
    (frames, pitch, spectra), (usual_frames, usual_pitch, female) = unseen(voice, builtin), unseen(builtin)
    male = unseen(with_alpha(builtin, 0.49))[2]
    assert frames / usual_frames == pytest.approx(1 / MAN.speed, abs=0.15)
    assert (pitch - usual_pitch) * 12 / np.log(2) == pytest.approx(MAN.pitch, abs=1)
    assert np.std(spectra - male) < closeness * np.std(spectra - female)


def test_own_adapts_a_small_corpus_says_so_and_exports(run_own, man, builtin):
    folder, said = run_own(man)
    assert "Adapted from the shipped base" in said and "Adapted from" in (folder / "report.html").read_text()
    assert "adapt" in stages_of(folder) and not {"cluster", "trajectory"} & set(stages_of(folder))
    history = [value for _, value in stages_of(folder)["adapt"]["facts"]["likelihoods"]]
    assert history[-1] > history[0]
    voice = load_trained_voice(folder)
    assert_is_the_man(voice, builtin)
    assert voice.networks and 0.4 < metrics_of(folder)["gv_ratio"] < 1
    assert 0.2 < np.abs(say(voice, SENTENCES[60])).max() < 0.9
    labels, exported = next(voice.read(SENTENCES[60])), load_trained_voice(folder / "voice.htsvoice")
    trees = replace(voice, networks=())
    ours, theirs = (each.generate(labels, each.durations(labels), global_variance=True) for each in (trees, exported))
    np.testing.assert_allclose(theirs[LOG_F0], ours[LOG_F0], atol=1e-3)
    assert np.std(theirs[SPECTRUM] - ours[SPECTRUM], axis=0).max() < 1e-3  # they differ by the notch, which is fixed


@pytest.mark.skipif(not DEBIAN_VOICE.exists(), reason="needs Debian's festvox-us-slt-hts")
def test_a_foreign_voice_at_another_rate_can_be_the_base(run_own, man, builtin):
    folder, _ = run_own(man, f"--set=adapt.base={DEBIAN_VOICE}", "--stop-stage", "voice")
    assert load_trained_voice(folder).grid.sample_rate == 16000
    assert_is_the_man(load_trained_voice(folder), builtin, 0.9)


def test_recordings_at_a_higher_rate_keep_their_bandwidth(run_own, man, tmp_path, builtin):
    wide = shutil.copytree(man, tmp_path / "wide")
    for path in wide.glob("*.wav"):  # stuffing zeros mirrors the spectrum, which fills the new band
        samples = soundfile.read(path)[0]
        soundfile.write(path, np.column_stack([samples, 0.8 * samples]).ravel(), 32000)
    voice = load_trained_voice(run_own(wide, "--stop-stage", "voice")[0])

    def high_share_db(samples):
        power = np.abs(np.fft.rfft(samples)) ** 2
        return 10 * np.log10(power[int(0.6 * len(power)) : int(0.9 * len(power))].sum() / power.sum())

    recorded = np.concatenate([soundfile.read(wide / f"s0{n}.wav")[0] for n in range(3)])
    made = np.concatenate([say(voice, text) for text in SENTENCES[:3]])
    assert voice.grid.sample_rate == 32000 and high_share_db(made) == pytest.approx(high_share_db(recorded), abs=5)


def test_a_source_that_the_base_has_is_adapted_with_it(run_own, man, train):
    base = train("aperiodic", stop_stage="voice")
    folder, _ = run_own(man, "--conf=aperiodic", f"--set=adapt.base={base}", "--stop-stage", "voice")
    for name in load_trained_voice(base).vocoder.source.streams:
        before, after = (load_trained_voice(path).model.streams[name].gaussians.mean for path in (base, folder))
        assert before.shape == after.shape and np.abs(before - after).mean() > 0.01


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("adapt={auto_minutes: 0.1, network: false}", "more than adapt.auto_minutes"),
        ("cluster.rounds=1", "you changed the cluster settings"),
        ("model.states=3", "the base has model.states=5"),
        ("features.coding=mel_lsf", "mel-LSFs cannot combine"),
    ],
)
def test_auto_says_why_it_trains_from_scratch(run_own, man, setting, reason):
    _, said = run_own(man, f"--set={setting}", "--stop-stage", "base")
    assert "Trained from scratch" in said and reason in said


def test_declining_is_the_same_as_having_no_base(run_own, man):
    declined, plain = (
        run_own(man, *QUICK_FLAGS, f"--set=adapt.base={base}", "--stop-stage=3")[0] for base in ("auto", "none")
    )
    assert stages_of(declined)["cluster"]["fingerprint"] == stages_of(plain)["cluster"]["fingerprint"]
    assert "adapt" not in stages_of(declined)


def test_one_take_gives_a_voice_at_its_pitch(run_own, man, tmp_path, builtin):
    one = shutil.copytree(man, tmp_path / "one", ignore=lambda _, names: [n for n in names if not n.startswith("s00")])
    voice = load_trained_voice(run_own(one)[0])
    assert (unseen(voice)[1] - unseen(builtin)[1]) * 12 / np.log(2) == pytest.approx(MAN.pitch, abs=1.5)
    assert 0.1 < np.abs(say(voice, SENTENCES[60])).max() < 1


def test_bad_bases_and_silent_takes_stop_before_any_training(run_own, man, tmp_path, builtin, random, store):
    save_native(
        replace(
            builtin,
            reader=replace(
                builtin.reader, front_end_name="japanese", profile=Profile("ja"), label_format="HTS_TTS_JPN"
            ),
        ),
        tmp_path / "ja",
    )
    with pytest.raises(InputError, match="the base is for HTS_TTS_JPN labels, not English"):
        run_own(man, f"--set=adapt.base={tmp_path / 'ja'}")
    with pytest.raises(InputError, match="there is no such voice"):
        run_own(man, "--set=adapt.base=shiped")
    with pytest.raises(InputError, match="mixtures cannot combine with adaptation"):
        run_own(man, "--set=adapt.base=shipped", "--conf=mixtures")
    hiss = shutil.copytree(man, tmp_path / "hiss")
    for path in hiss.glob("*.wav"):
        soundfile.write(path, 0.01 * random.normal(size=soundfile.info(path).frames), 16000)
    result = command("run", "--corpus", hiss, "--data", store, "--exp", tmp_path / "exp", "--nj", 1)
    assert (
        result.returncode == 2 and "voiced speech" in result.stderr and "monophone" not in stages_of(tmp_path / "exp")
    )


def test_an_average_voice_takes_its_speakers_differences_out(run_own, man, builtin, tmp_path):
    woman = record(builtin, Delivery(), SENTENCES[:12], tmp_path / "woman")
    arguments = ("--corpus", woman, *QUICK_FLAGS, "--set=trajectory.enabled=false", "--stop-stage", "voice")
    folder, _ = run_own(man, *arguments, recipe="average")
    pooled, _ = run_own(
        man, *arguments, "--set=average.enabled=false", f"--set=corpus.more_paths=[{man}]", recipe="average"
    )
    facts = stages_of(folder)["average"]["facts"]
    assert facts["speakers"]["man"]["tempo"] / facts["speakers"]["woman"]["tempo"] > 1.1
    assert (np.diff([value for _, value in facts["likelihoods"]]) > 0).all()
    assert facts["likelihoods"][-1][1] > stages_of(pooled)["cluster"]["facts"]["likelihoods"][-1][1]

    def pitch_deviation(model: AcousticModel):
        gaussians = model.streams[LOG_F0].gaussians
        return np.median(np.sqrt(gaussians.variance[gaussians.voiced_weight[:, 0] > 0.9, 0]))

    assert pitch_deviation(load_trained_voice(folder).model) < 0.6 * pitch_deviation(load_trained_voice(pooled).model)
    adapted, said = run_own(man, f"--set=adapt.base={folder}", "--stop-stage", "voice")
    assert f"Adapted from {folder.name}" in said
    assert (unseen(load_trained_voice(adapted))[1] - unseen(builtin)[1]) * 12 / np.log(2) == pytest.approx(
        MAN.pitch, abs=1.5
    )
