"""The example plugins, copied outside the checkout and used through the real command."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, command

from hts_py import InputError, analyse, load_voice
from hts_py.config.layering import load_config
from hts_py.stages.with_plugins import graph_for
from hts_py.voice.loading import load_trained_voice

EXAMPLES = Path(__file__).parent.parent / "examples/plugins"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(EXAMPLES, tmp_path / "mine"))


@pytest.fixture
def run(spoken, experiment, store, tmp_path):
    """On a copy of the data folder of the plain `experiment`. Returns the first line printed for each stage."""
    shutil.copytree(store, tmp_path / "data")

    def run(*flags, **options):
        words = ["run", "cmu_arctic", "--corpus", spoken, *QUICK_FLAGS, "--exp=exp", "--nj=1", *flags]
        result = command(*words, cwd=tmp_path, **options)
        assert result.returncode == 0, result.stderr
        return dict(reversed(re.findall(r"(?m)^([a-z_]+) +(.*)", result.stdout)))

    return run


def voiced_share(samples):
    return np.mean(analyse(samples, 16000).f0 > 0)


def test_a_source_trains_on_workers_and_its_voice_speaks_only_with_the_plugin(run, folder, experiment, tmp_path):
    (folder / "whisper.yaml").write_text("excitation: {model: whisper}\nplugins: [whisper.py]\n")
    run("--conf=mine/whisper.yaml", "--set=excitation.whisper.voiced_gain=0.5", "--nj=2")
    say = ["say", "All alone.", "-o", tmp_path / "said.wav", "--voice", tmp_path / "exp"]
    refused = command(*say, cwd=folder)  # where `import whisper` would work, and config.yaml has its path
    assert refused.returncode == 2 and "needs the plugin whisper" in refused.stderr
    assert command("--plugin", folder / "whisper.py", *say).returncode == 0
    said = soundfile.read(tmp_path / "said.wav")[0]
    assert voiced_share(said) < voiced_share(load_voice(experiment).say("All alone.")) / 2
    voice = load_voice(tmp_path / "exp", plugins=[folder / "whisper.py"])
    np.testing.assert_allclose(voice.say("All alone."), said, atol=1e-4)
    assert load_trained_voice(tmp_path / "exp").vocoder.source.voiced_gain == 0.5

    assert set(run("--conf=exp/config.yaml", "--dry-run").values()) == {"up to date"}
    (folder / "whisper.py").write_text((folder / "whisper.py").read_text() + "EDITED = 1\n")
    lines = run("--conf=exp/config.yaml", "--dry-run")
    assert lines["align"] == "up to date" and lines["excitation"].endswith("whisper changed")


def test_a_front_end_trains_on_workers_and_its_voice_reads_only_with_the_plugin(folder, tmp_path):
    words, shipped = (
        ["la", "ŝipo", "venas", "al", "ni", "kaj", "du", "homoj", "sidas", "en", "bela", "domo", "ĉe", "maro"],
        load_voice(),
    )
    (tmp_path / "corpus").mkdir()
    for number in range(7):
        text = " ".join((words * 2)[2 * number :][:6]) + "."
        soundfile.write(tmp_path / f"corpus/{number}.wav", shipped.say(text), 16000)
        (tmp_path / f"corpus/{number}.txt").write_text(text, "utf-8")
    flags = ["--set=plugins=[mine/esperanto.py]", "--set=corpus.front_end=esperanto", "--set=corpus.test_count=1"]
    flags.append("--set=corpus.language=eo")
    run = ["run", "cmu_arctic", "--corpus=corpus", *QUICK_FLAGS, *flags, "--exp=exp", "--stop-stage=voice"]
    trained = command(*run, "--nj=2", cwd=tmp_path)
    assert trained.returncode == 0, trained.stderr

    say = ["say", "<speak>2 <phoneme ph='ˈsipo'>X</phoneme>.</speak>", "-o", "a.wav", "--subtitles=a.srt", "--voice"]
    for voice in (tmp_path / "exp", tmp_path / "exp/voice.htsvoice"):
        refused = command(*say, voice, cwd=folder)  # where `import esperanto` would work
        assert refused.returncode == 2 and "needs the plugin esperanto, for its front end" in refused.stderr
    assert command("--plugin=esperanto.py", *say, tmp_path / "exp", cwd=folder).returncode == 0
    assert soundfile.read(folder / "a.wav")[0].std() > 0.01 and "2 X." in (folder / "a.srt").read_text()
    reader = load_voice(tmp_path / "exp/voice.htsvoice", plugins=[folder / "esperanto.py"])._trained.reader
    assert [word.phones for word in reader.front_end.words("2 ŝipoj")] == [["d", "u"], ["ʃ", "i", "p", "o", "j"]]

    (folder / "esperanto.py").write_text((folder / "esperanto.py").read_text("utf-8") + "EDITED = 1\n", "utf-8")
    assert re.search("prepare .*esperanto changed", command(*run, "--dry-run", cwd=tmp_path).stdout)


def test_a_stage_changes_the_voice_and_is_stored_swept_away_and_dropped(run, folder, experiment, tmp_path):
    def variances(voice):
        return load_trained_voice(voice).model.streams["spectrum"].gaussians.variance

    flags = ["--set=smooth_variances.weight=1", "--set=plugins=[mine/smooth_variances.py]"]
    assert list(run(*flags, "--stop-stage=smooth_variances"))[:2] == ["smooth_variances", "align"]
    assert run(*flags, "--stage=5")["smooth_variances"] == "up to date"
    pooled = variances(experiment).mean(axis=0)
    np.testing.assert_allclose(variances(tmp_path / "exp") / pooled, 1, rtol=1e-5)
    np.testing.assert_allclose(json.loads((tmp_path / "exp/pooled_variance.json").read_text()), pooled, rtol=1e-5)
    assert "smooth_variances" in (tmp_path / "exp/report.html").read_text()
    assert "weight changed from 1.0 to 0.2" in run(flags[1], "--dry-run")["smooth_variances"]

    run()
    assert (tmp_path / "exp/voice.htspy").read_bytes() == (experiment / "voice.htspy").read_bytes()
    assert not (tmp_path / "exp/pooled_variance.json").exists() and any(tmp_path.glob("data/smooth_variances/*"))
    assert command("clean", cwd=tmp_path).returncode == 0 and not any(tmp_path.glob("data/smooth_variances/*"))


def test_an_installed_package_needs_no_naming_and_all_its_modules_count(run, folder, tmp_path):
    (folder / "kit").mkdir()
    (folder / "kit/__init__.py").write_text("")
    (folder / "kit/entry.py").write_text("from .whisper import Whisper as SOURCE\n")
    (folder / "whisper.py").rename(folder / "kit/whisper.py")
    (folder / "kit-1.0.dist-info").mkdir()
    (folder / "kit-1.0.dist-info/METADATA").write_text("Name: kit\nVersion: 1.0\n")
    points = "[hts_py.plugins]\nhush = kit.entry\nsmooth = smooth_variances\nbroken = no_such_module\n"
    (folder / "kit-1.0.dist-info/entry_points.txt").write_text(points)
    installed = {"env": os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}}

    flags = ["--set=excitation.model=hush", "--stop-stage=voice"]
    assert "smooth" not in run(*flags, **installed)
    assert "smooth" in run(*flags, "--set=smooth.weight=0.5", "--dry-run", **installed)
    say = ["say", "Hush.", "-o", tmp_path / "said.wav", "--voice", tmp_path / "exp"]
    assert command(*say, **installed).returncode == 0 and "needs the plugin hush" in command(*say).stderr
    (folder / "kit/whisper.py").write_text((folder / "kit/whisper.py").read_text() + "EDITED = 1\n")
    assert run(*flags, "--dry-run", **installed)["excitation"].endswith("the code of kit.whisper changed")


def test_each_layer_adds_its_plugins_and_a_later_one_replaces_its_namesake(folder):
    (folder / "one.yaml").write_text("plugins: [smooth_variances.py, gone/whisper.py]")
    config = load_config(None, [str(folder / "one.yaml")], [("plugins", str(folder / "whisper.py"))])
    assert config.plugins == [str(folder / "smooth_variances.py"), str(folder / "whisper.py")]


@pytest.mark.parametrize(
    ("example", "name", "old", "new", "message"),
    [
        ("whisper", "mine", "SOURCE = Whisper", "SOURCE = Wisper", r"mine\.py:\d+: .*NameError"),
        ("whisper", "mine", "SOURCE = Whisper", "SOURCE = = 1", r"mine\.py:\d+: .*SyntaxError"),
        ("whisper", "mine", "SOURCE = Whisper", "", "defines no SOURCE"),
        ("whisper", "mine", "SOURCE = Whisper", "SOURCE = 'Whisper'", "must be a subclass"),
        ("whisper", "mine", "def excite", "def excitation", "cannot be made.*excite"),
        ("whisper", "ilpr", "", "", "ilpr is taken"),
        ("whisper", "my-source", "", "", "Rename it"),
        ("esperanto", "letters", "", "", "letters is taken"),
        ("esperanto", "mine", "FRONT_END = Esperanto", "FRONT_END = dict", "must be a subclass"),
        ("esperanto", "mine", "def spell", "def spel", "must define spell"),
        ("smooth_variances", "voice", "", "", "voice is taken"),
        ("smooth_variances", "prepare", "", "", "prepare is taken"),
        ("smooth_variances", "mine", '"align"', '"aling"', "Did you mean align"),
        ("smooth_variances", "mine", '"align"', '"features"', "needs model, which no earlier stage gives"),
        ("smooth_variances", "mine", 'str = "spectrum"', "str", "all have defaults"),
    ],
)
def test_a_faulty_plugin_is_refused_with_its_cause(example, name, old, new, message, tmp_path):
    (tmp_path / f"{name}.py").write_text((EXAMPLES / f"{example}.py").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        graph_for(load_config(None, overrides=[("plugins", [str(tmp_path / f"{name}.py")])]))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("smooth_variances.wieght", 1, r"Did you mean smooth_variances\.weight"),
        ("smooth_variances.weight", 2, "from 0 to 1"),
        ("corpus.front_end", "leters", "unknown front end leters. Did you mean letters"),
        ("plugins", ["no_such_module"], "no_such_module: the plugin cannot be loaded"),
        ("plugins", ["no_such_file.py"], "No such file"),
    ],
)
def test_a_plugin_s_settings_are_checked(key, value, message):
    with pytest.raises(InputError, match=message):
        load_config(None, overrides=[("plugins", [str(EXAMPLES / "smooth_variances.py")]), (key, value)])
