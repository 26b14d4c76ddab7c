"""Takes with seconds of room tone, clicks, breaths and bumps around the speech."""

import shutil

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, invoke, metrics_of

from hts_py import load_voice
from hts_py.text.labels import TICKS_PER_SECOND, parse_labels

RATE = 16000


def noisy_padding(random, seconds):
    time = np.arange(RATE // 3) / RATE
    noises = [
        0.2 * random.standard_normal(len(time)) * np.exp(-time / 0.003),
        0.02 * random.standard_normal(len(time)) * np.hanning(len(time)),
        0.3 * np.sin(2 * np.pi * 110 * time) * np.exp(-time / 0.04),
    ]
    padding = random.normal(0, 2e-4, seconds * RATE)
    for second in range(seconds):
        padding[second * RATE + RATE // 4 :][: len(time)] += noises[random.integers(3)]
    return padding


@pytest.fixture(scope="module")
def takes(spoken, tmp_path_factory):
    """The corpus, and each take's seconds of lead-in."""
    folder, random, leads = shutil.copytree(spoken, tmp_path_factory.mktemp("t") / "c"), np.random.default_rng(0), {}
    for number, path in enumerate(sorted(folder.glob("*.wav"))):
        lead, tail = [(1, 1), (5, 0), (0, 2), (2, 1)][number % 4]
        parts = [noisy_padding(random, lead), soundfile.read(path)[0], noisy_padding(random, tail)]
        soundfile.write(path, np.concatenate(parts), RATE)
        leads[path.stem] = lead
    return folder, leads


@pytest.fixture(scope="module")
def aligned(takes, store, tmp_path_factory):
    out = tmp_path_factory.mktemp("aligned")
    places = ["-o", out, "--data", store, "--exp", out / "exp"]
    invoke("align", takes[0], "--recipe=cmu_arctic", *QUICK_FLAGS, "--nj=1", *places)
    return out


def test_speech_is_found_whole_on_the_recordings_own_time_axis(takes, aligned, builtin):
    folder, leads = takes
    for (name, lead), text in zip(leads.items(), SENTENCES, strict=False):
        truth = lead + builtin.durations(next(builtin.read(text))).sum(axis=1).cumsum() * 0.005
        found = np.array(parse_labels((aligned / f"mono/{name}.lab").read_text(), name).ends) / TICKS_PER_SECOND
        np.testing.assert_allclose(found[[0, -2]], truth[[0, -2]], atol=0.12, err_msg=name)
        assert found[-1] == pytest.approx(soundfile.info(folder / f"{name}.wav").duration)


@pytest.mark.parametrize("timed", [False, True])
def test_padding_reaches_neither_the_voices_silence_nor_its_level(takes, aligned, train, experiment, tmp_path, timed):
    corpus = takes[0]
    if timed:
        corpus = shutil.copytree(aligned / "full", shutil.copytree(corpus, tmp_path / "c"), dirs_exist_ok=True)
    folder = train(corpus=corpus)
    said, tidy = (load_voice(voice).say(SENTENCES[30]) for voice in (folder, experiment))
    assert abs(len(said) - len(tidy)) < 0.5 * RATE and abs(20 * np.log10(said.std() / tidy.std())) < 4
    assert max(np.abs(said[:1200]).max(), np.abs(said[-800:]).max()) < 0.01
    assert metrics_of(folder)["mcd_db"] < metrics_of(experiment)["mcd_db"] + 0.4
    for path in (folder / "wav/aligned").iterdir():
        assert soundfile.info(path).frames == soundfile.info(corpus / path.name).frames


@pytest.mark.parametrize("systems", [["waveform", "aperiodic"], ["lsf_mapping"]])
def test_later_stages_train_on_the_same_frames(takes, train, systems):
    folder = train(*systems, corpus=takes[0], settings={"corpus.max_train": 5}, stop_stage="voice")
    assert 1 < len(load_voice(folder).say(SENTENCES[30])) / RATE < 6
