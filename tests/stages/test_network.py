"""Voices with a network, as users train and use them."""

import json
import signal
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from helpers import COMMAND, QUICK_FLAGS, command, invoke, median_f0, metrics_of, say, wait_for

from hts_py import InputError, load_voice
from hts_py.adaptation.conversion import converted_spectra
from hts_py.config.layering import load_config
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.mixing import PARTS, mix_voices
from hts_py.voice.native import save_native
from hts_py.voice.trained import Delivery

SYSTEMS = ("best", "natural_source", "network")
SMALL = {"network.units": 64, "network.epochs": 40, "network.batch": 4, "network.learning_rate": 0.01}
TEXT = "The old man crossed the bridge."


@pytest.fixture(scope="module")
def folder(train):
    return train(*SYSTEMS, settings=SMALL)


@pytest.fixture(scope="module")
def voice(folder):
    return load_trained_voice(folder)


def generated(voice, durations=None, text=TEXT):
    labels = next(voice.read(text))
    return voice.generate(
        labels, np.full((len(labels.contexts), 5), 3) if durations is None else durations, global_variance=True
    )


def test_the_network_speaks_and_has_learned(folder, voice):
    trees, scores = replace(voice, networks=()), metrics_of(folder)
    for name, values in generated(voice).items():
        other = generated(trees)[name]
        both = ~np.isnan(values + other)[:, 0]
        assert not np.allclose(values[both], other[both], atol=0.02), name
    spectra = [generated(each)["spectrum"][:, :4] for each in (voice, trees)]
    assert all(np.corrcoef(*pair)[0, 1] > 0.6 for pair in zip(spectra[0].T, spectra[1].T, strict=True))
    labels = next(voice.read(TEXT))
    assert not np.array_equal(voice.durations(labels), trees.durations(labels))
    assert scores["duration_rmse_ms"] < 45 and scores["vuv_error"] < 0.15 and 0.5 < scores["gv_ratio"] < 1.3
    assert 0.2 < np.abs(say(voice, TEXT)).max() < 0.9


def test_the_report_plots_its_curves_and_the_export_is_of_the_trees(folder, voice, tmp_path):
    assert "The network's losses after each epoch" in (folder / "report.html").read_text("utf-8")
    assert "epoch 40 of 40" in (folder / "log" / "network.log").read_text()
    said = " ".join(invoke("export", folder, "-o", tmp_path / "v.htsvoice").split())
    assert "the decision trees in place of the network" in said and "weights, for" in invoke("inspect", folder)
    assert not load_trained_voice(folder / "voice.htsvoice").networks


def test_it_does_what_other_voices_do(folder):
    voice = load_voice(folder)
    audio, labels = voice.say(TEXT), voice.labels(TEXT)
    np.testing.assert_allclose(np.concatenate(list(voice.stream(TEXT))), audio, atol=1e-5)
    for speed in (0.3, 2, 6):
        assert len(voice.say(TEXT, speed=speed)) * speed == pytest.approx(len(audio), rel=0.03)
    raised = voice.say(f'<speak><prosody pitch="+4st">{TEXT}</prosody></speak>')
    assert median_f0(raised) / median_f0(audio) == pytest.approx(2 ** (4 / 12), rel=0.05)
    timed = [f"{number * 900000} {(number + 1) * 900000} {label}" for number, label in enumerate(labels)]
    assert len(voice.synthesize(timed, label_times=True)) == round(0.09 * len(labels) * voice.sample_rate)
    found = voice.align(audio, labels, sample_rate=voice.sample_rate)
    errors = np.cumsum(found.sum(axis=1) - voice.durations(labels).sum(axis=1))
    assert np.median(np.abs(errors)) <= 3 and len(voice.tracks(labels, found).f0) == found.sum()


def test_questions_rise(voice):
    def ending(text):
        log_f0 = generated(voice, text=text)["log_f0"]
        return log_f0[~np.isnan(log_f0)][-6:].mean() * 12 / np.log(2)

    assert ending("Is he going home?") > ending("He is going home.") + 4


def mix(first, second, weight, **by_part):
    return mix_voices({"a": first, "b": second}, dict.fromkeys(PARTS, (weight, 1 - weight)) | by_part)


def test_it_mixes_with_trees_and_with_other_networks(voice, tmp_path):
    louder = replace(voice, networks=(voice.networks[0].with_level(2.0),))
    trees = replace(voice, networks=(), model=voice.model.with_level(-2.0))
    level = {
        name: generated(each)["spectrum"][:, 0].mean() for name, each in {"a": voice, "b": louder, "c": trees}.items()
    }
    save_native(mix(mix(voice, louder, 0.75), trees, 0.4), tmp_path / "mixed.htspy")
    mixed = load_trained_voice(tmp_path / "mixed.htspy")
    expected = 0.3 * level["a"] + 0.1 * level["b"] + 0.6 * level["c"]
    assert generated(mixed)["spectrum"][:, 0].mean() == pytest.approx(expected, abs=0.05)
    assert np.abs(say(mixed, "Is it you?", Delivery(speed=1.5))).max() > 0.01
    split = mix(voice, trees, 1.0, log_f0=(0, 1), duration=(0, 1))
    np.testing.assert_allclose(generated(split)["spectrum"], generated(voice)["spectrum"], atol=1e-4)
    np.testing.assert_allclose(generated(split)["log_f0"], generated(trees)["log_f0"], atol=1e-4)
    assert np.array_equal(*(each.durations(next(each.read(TEXT))) for each in (split, trees)))


def test_it_mixes_with_a_voice_of_another_order(voice, experiment):
    other = load_trained_voice(experiment)
    plain = replace(other, settings=replace(other.settings, global_variance=False))
    converted = converted_spectra(generated(voice)["spectrum"], voice.vocoder.analysis, other.vocoder.analysis)
    labels = next(other.read(TEXT))
    of_other = other.generate(labels, np.full((len(labels.contexts), 5), 3), global_variance=False)["spectrum"]
    expected, found = 0.45 * converted + 0.55 * of_other, generated(mix(voice, plain, 0.45))["spectrum"]
    assert np.abs(found - expected).mean() < 0.25 * np.abs(converted - of_other).mean()


def test_only_a_voice_with_a_network_takes_format_3(folder, experiment):
    for place, version in ((folder, 3), (experiment, 2)):
        assert json.loads(zipfile.ZipFile(place / "voice.htspy").read("index.json"))["format_version"] == version


@pytest.mark.parametrize(
    "damage",
    [
        lambda n: replace(n, weights=n.weights | {"output": n.weights["output"][:, 1:]}),
        lambda n: replace(n, weights=n.weights | {"scale": n.weights["scale"] * np.float16("nan")}),
        lambda n: replace(n, weights={name: array for name, array in n.weights.items() if name != "narrow1"}),
        lambda n: replace(n, questions=n.questions[1:]),
        lambda n: replace(n, inputs=replace(n.inputs, starts=n.inputs.starts[::-1])),
        lambda n: replace(n, shares=n.shares | {"spectrum": 2.0}),
        lambda n: replace(n, streams=(replace(n.streams[0], variance=0 * n.streams[0].variance), *n.streams[1:])),
        lambda n: replace(n, longest_phone=1e12),
    ],
)
def test_a_damaged_network_is_refused_on_loading(voice, damage, tmp_path):
    save_native(replace(voice, networks=(damage(voice.networks[0]),)), tmp_path / "v.htspy")
    with pytest.raises(InputError, match="is damaged"):
        load_voice(tmp_path / "v.htspy")


def test_fast_speech_is_normal_speech_resampled(voice):
    labels = next(voice.read(TEXT))
    normal, fast = (voice.tracks(labels, voice.timing(labels, speed=speed))["spectrum"] for speed in (1, 3))
    np.testing.assert_allclose(fast[:20], normal[1::3][:20], atol=0.1)
    assert len(fast) == round(len(normal) / 3) and voice.durations(labels, speed=2).sum() < 0.7 * len(normal)


def test_a_killed_run_resumes_on_other_jobs_to_the_same_bytes(folder, spoken, store, tmp_path):
    flags = [f"--conf={name}" for name in SYSTEMS] + [f"--set={key}={value}" for key, value in SMALL.items()]
    fingerprint = json.loads((folder / "experiment.json").read_text())["stages"]["network"]["fingerprint"]
    (store / "network" / fingerprint / "network.zip").unlink()
    arguments = [
        "run",
        "cmu_arctic",
        f"--corpus={spoken}",
        f"--data={store}",
        f"--exp={tmp_path}",
        "--stop-stage=voice",
    ]
    arguments += [*QUICK_FLAGS, *flags]
    with subprocess.Popen([*COMMAND, *arguments, "--nj=3"], stdout=subprocess.DEVNULL) as run:
        wait_for(lambda: any(store.glob("network/*/checkpoints/checkpoint.zip")))
        run.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
    done = command(*arguments, "--nj=2")
    assert done.returncode == 0, done.stderr
    assert "resuming after epoch" in (tmp_path / "log" / "network.log").read_text()
    assert (tmp_path / "voice.htspy").read_bytes() == (folder / "voice.htspy").read_bytes()


def test_it_trains_on_the_standard_system_and_on_the_monophones_alignment(train):
    settings = SMALL | {"network.epochs": 2, "network.trajectory_epochs": 1}
    usual, fixed = (
        load_trained_voice(
            train("two_band", "network", settings=settings | {"align.test_with": judge}, stop_stage="voice")
        )
        for judge in ("own", "monophones")
    )
    assert set(usual.networks[0].shares) == {"duration", "spectrum", "log_f0"} and np.abs(say(usual, TEXT)).max() > 0.01
    assert not np.array_equal(usual.networks[0].weights["durations"], fixed.networks[0].weights["durations"])


def test_only_the_system_network_has_one_and_it_is_not_adapted():
    assert not any(load_config(recipe, ["best"]).network.enabled for recipe in ("cmu_arctic", "own", "atr503"))
    with pytest.raises(InputError, match="network cannot combine with adaptation"):
        load_config("own", ["network"], [("adapt.base", "shipped")])
