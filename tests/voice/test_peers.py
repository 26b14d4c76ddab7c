"""Against the real hts_engine, Festival and Open JTalk."""

import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import DEBIAN_VOICE, invoke, median_f0, needs

from hts_py import load_voice, run_recipe
from hts_py.adaptation.conversion import converted
from hts_py.dsp.framing import Grid, frame, periodogram
from hts_py.dsp.mel_lsf import unstable_frames
from hts_py.dsp.warping import cepstral_projection
from hts_py.text.labels import Labels, format_labels, parse_labels
from hts_py.types import SPECTRUM
from hts_py.voice.export import export_voice
from hts_py.voice.htsvoice_writer import htsvoice_substitutes
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import Delivery

TEXT = "The old man crossed the bridge, and waved."
DICTIONARY = Path("/var/lib/mecab/dic/open-jtalk/naist-jdic")


@pytest.fixture(params=["debian", "nitech", "shipped", "two_band", "natural_source", "lsf"])
def peer(request, builtin, tmp_path):
    """An .htsvoice file and timed labels for it."""
    if request.param == "nitech":
        corpora = request.getfixturevalue("corpora")
        labels = parse_labels((corpora / "jsut_labels/BASIC5000_0001.lab").read_text(), "f")
        return corpora / "atr503_samples/voice/nitech_jp_atr503_m001.htsvoice", labels
    contexts = next(builtin.reader.sentence_labels(TEXT)).contexts
    labels = Labels(contexts, tuple(np.cumsum(np.random.default_rng(0).integers(2, 60, len(contexts))) * 25000.0))
    if request.param == "debian":
        if not DEBIAN_VOICE.exists():
            pytest.skip("needs Debian's festvox-us-slt-hts")
        return DEBIAN_VOICE, labels
    voice = (
        builtin if request.param == "shipped" else load_trained_voice(request.getfixturevalue("train")(request.param))
    )
    return export_voice(voice, tmp_path / "v.htsvoice")[0], labels


def engine(voice, labels, folder, *flags):
    (folder / "in.lab").write_text(format_labels(labels))
    outputs = ["-om", folder / "m", "-of", folder / "f", "-od", folder / "d", "-ow", folder / "w.wav"]
    subprocess.run(["hts_engine", "-m", voice, *outputs, *flags, folder / "in.lab"], check=True)
    f0 = np.fromfile(folder / "f", np.float32)
    spectrum = np.fromfile(folder / "m", np.float32).reshape(len(f0), -1)
    return parse_labels((folder / "d").read_text(), "d").ends, spectrum, np.where(f0 < 0, np.nan, f0)


@needs("hts_engine")
@pytest.mark.parametrize(
    ("flags", "options"), [((), {}), (("-vp",), {"label_times": True}), (("-r", "1.3"), {"speed": 1.3})]
)
def test_durations_and_parameters_equal_hts_engines(peer, tmp_path, flags, options):
    path, labels = peer
    voice = load_trained_voice(path)
    plain = export_voice(
        replace(voice, settings=replace(voice.settings, global_variance=False)), tmp_path / "plain.htsvoice"
    )[0]
    durations = voice.durations(labels, **options)
    for file, global_variance in ((path, True), (plain, False)):
        ends, spectrum, f0 = engine(file, labels, tmp_path, *flags)
        ours = voice.generate(labels, durations, global_variance=global_variance)
        np.testing.assert_allclose(durations.sum(axis=1).cumsum() * voice.grid.seconds, np.array(ends) / 1e7, atol=1e-5)
        # hts_engine writes LSFs after it has moved close ones apart.
        same = ~(unstable_frames(ours["spectrum"], np.pi / 4 / spectrum.shape[1]) & voice.vocoder.analysis.is_lsf)
        assert same.mean() > 0.25
        np.testing.assert_allclose(ours["spectrum"][same], spectrum[same], atol=1e-3)
        np.testing.assert_allclose(ours["log_f0"][:, 0], f0, atol=1e-3)


@needs("hts_engine")
def test_audio_has_hts_engines_spectrum_and_pitch(peer, tmp_path):
    engine(*peer, tmp_path, "-g", "-12")
    theirs, rate = soundfile.read(tmp_path / "w.wav")
    voice = load_trained_voice(peer[0])
    # With hts_engine's own least gap between LSFs, since a sharper peak is a louder one.
    analysis = replace(voice.vocoder.analysis, lsf_gap=np.pi / 4 / (voice.vocoder.analysis.order + 1))
    ours = replace(voice, vocoder=replace(voice.vocoder, analysis=analysis)).synthesize(peer[1], Delivery(volume=-12))
    assert len(ours) == len(theirs)
    bands = [
        np.add.reduceat(periodogram(frame(x, rate // 40, rate // 200)).mean(axis=0), [0, 16, 32, 64, 128, 200])[:-1]
        for x in (ours, theirs)
    ]
    assert np.abs(10 * np.log10(bands[0] / bands[1])).max() < 1.5
    assert median_f0(ours, rate) == pytest.approx(median_f0(theirs, rate), rel=0.02)


@needs("text2wave")
def test_festival_speaks_an_english_export(tmp_path):
    invoke("export", "-o", tmp_path / "my voice.htsvoice")
    script = tmp_path / "my_voice_hts/festvox/my_voice_hts.scm"
    arguments = ["text2wave", "-eval", script, "-eval", "(voice_my_voice_hts)", "-o", tmp_path / "f.wav"]
    result = subprocess.run(arguments, input=TEXT, text=True, capture_output=True, check=True)
    samples, rate = soundfile.read(tmp_path / "f.wav")
    assert not result.stderr
    assert len(samples) == pytest.approx(len(load_voice().say(TEXT)), rel=0.25) and rate == 16000
    assert 150 < median_f0(samples) < 210 and 0.1 < np.abs(samples).max() < 0.99


def test_say_writes_the_spelling_that_a_foreign_voice_asks_about():
    if not DEBIAN_VOICE.exists():
        pytest.skip("needs Debian's festvox-us-slt-hts")
    assert "/H:1=1@1=1|" in next(load_trained_voice(DEBIAN_VOICE).reader.sentence_labels("Hi")).contexts[1]


@needs("open_jtalk")
def test_open_jtalk_speaks_a_japanese_export(corpora, tmp_path):
    import runpy
    import shutil

    from hts_py.config import shipped

    if not DICTIONARY.exists():
        pytest.skip("needs Debian's open-jtalk-mecab-naist-jdic")
    (tmp_path / "labels").mkdir()
    for path in sorted((corpora / "jsut_labels").glob("*.lab"))[:14]:
        shutil.copy(path, tmp_path / "labels")
    render = runpy.run_path(shipped.RECIPES / "atr503/stand_in.py")["render"]
    render(corpora / "atr503_samples/voice/nitech_jp_atr503_m001.htsvoice", tmp_path / "labels", tmp_path / "stand_in")
    settings = {
        "corpus.test_count": 1,
        "corpus.questions": corpora / "atr503_samples/questions_jp.hed",
        "cluster.rounds": 1,
    }
    folder = run_recipe(
        "atr503", corpus=tmp_path / "stand_in", settings=settings, data=tmp_path / "d", exp=tmp_path / "e", nj=1
    )
    arguments = ["open_jtalk", "-x", DICTIONARY, "-m", folder / "voice.htsvoice", "-ow", tmp_path / "j.wav"]
    subprocess.run(arguments, input="今日は雨です。".encode(), check=True)
    samples, rate = soundfile.read(tmp_path / "j.wav")
    assert rate == 48000 and 90 < median_f0(samples, rate) < 200 and 0.05 < np.abs(samples).max() < 0.99
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    assert len(load_voice(folder).say("今日は雨です。")) == pytest.approx(len(samples), rel=0.1)


@needs("hts_engine")
def test_a_wide_band_with_an_empty_top_does_not_make_the_engine_burst(builtin_trees, tmp_path):
    narrow, model = builtin_trees.vocoder.analysis, builtin_trees.model.folded
    wide = replace(narrow, grid=Grid(48000, 240, 0.7), window=1200, order=59)
    model = replace(model, streams=model.streams | {SPECTRUM: converted(model.streams[SPECTRUM], narrow, wide)})
    empty_top = np.interp(np.linspace(0, 24, 513), [7, 9], [0, -5]) @ cepstral_projection(60, 513, 0.7)
    voice = replace(
        builtin_trees, model=model.with_offset(empty_top), vocoder=replace(builtin_trees.vocoder, analysis=wide)
    )
    labels = next(voice.read(TEXT))
    engine(export_voice(voice, tmp_path / "v.htsvoice")[0], labels, tmp_path)
    theirs, ours = soundfile.read(tmp_path / "w.wav")[0], voice.render(labels, voice.durations(labels))
    assert theirs.std() == pytest.approx(ours.std(), rel=0.25)
    assert "a lift above 8 kHz" in htsvoice_substitutes(voice)[-1]
    assert "a lift" not in str(htsvoice_substitutes(builtin_trees))
