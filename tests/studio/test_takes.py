"""Checking takes, and keeping them."""

import json
import os

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, invoke
from studio_helpers import in_a_room, upload

from hts_py import InputError
from hts_py.corpus.audio import Recording, read_audio
from hts_py.engine.observer import Observer
from hts_py.studio.record.checks import check_take
from hts_py.studio.record.folder import Folder
from hts_py.studio.record.studio import Studio

PHONES = 33  # in the first sentence


@pytest.fixture
def take(speech):
    return in_a_room(speech)


@pytest.fixture
def opened(tmp_path):
    def opened(prompts=None, *settings):
        if prompts:
            (tmp_path / "prompts.txt").write_text("\n".join(prompts))
        return Studio(Folder(tmp_path / "corpus"), prompts and tmp_path / "prompts.txt", settings, 1, Observer())

    return opened


def stored(path):
    return soundfile.read(path)[0] * 32768


def test_each_fault_is_named_alone(take, random):
    loud = np.flatnonzero(np.abs(take) > 0.4 * np.abs(take).max())
    room, peak = take[:8000], np.abs(take).max()
    spoilt = {
        "clipped": np.clip(take * 3 * 32768 / peak, -32768, 32767),
        "quiet": take / 30,
        "noisy": take + 0.2 * take.std() * random.standard_normal(len(take)),
        "cut_start": take[loud[0] :],
        "cut_end": take[: loud[-1]],
        "short": np.concatenate([take[: loud[0] + 9000], room]),
        "long": np.concatenate([take, take]),
        "silent": 100 * random.standard_normal(32000),
    }
    assert check_take(take, 16000, PHONES).faults == []
    assert {name: check_take(take, 16000, PHONES).faults for name, take in spoilt.items()} == {n: [n] for n in spoilt}
    assert check_take(np.clip(take, -peak / 3, peak / 3), 16000).faults == ["clipped"], "below full scale"


def test_a_key_click_at_the_end_is_no_cut(take):
    take[-100:] += 8000 * np.hanning(100) * (-1) ** np.arange(100)
    assert check_take(take, 16000, PHONES).faults == []


def test_length_is_judged_by_the_readers_own_pace(take):
    pace = check_take(take, 16000).seconds / PHONES
    assert check_take(take, 16000, PHONES, pace / 1.6).faults == ["long"]
    assert check_take(take, 16000, 15).faults == ["long"] and check_take(take, 16000, 15, pace * 2).faults == []


def test_good_real_takes_pass(corpora):
    paths = sorted((corpora / "cmu_us_bdl_arctic" / "wav").iterdir())[100:110]
    assert [check_take(read_audio(Recording(str(path)), 16000), 16000).faults for path in paths] == [[]] * 10


def test_takes_are_lossless_and_none_is_destroyed(opened, take, tmp_path):
    studio, root = opened(SENTENCES[:2]), tmp_path / "corpus"
    takes = [np.rint(take * gain * 256) / 256 for gain in (1, 0.9, 0.8)]  # 24 bits
    for take in takes:
        studio.record(0, upload(take))
    with pytest.raises(InputError, match="No speech"):
        studio.record(0, upload(take[:8000]))
    for take, name in zip(takes, ("old/001.take1.wav", "old/001.take2.wav", "wavs/001.wav"), strict=True):
        assert np.array_equal(stored(root / name), take)
    studio.restore(0)
    assert np.array_equal(stored(root / "wavs/001.wav"), takes[1])
    assert np.array_equal(stored(root / "old/001.take3.wav"), takes[2])
    assert "1 usable utterances" in invoke("check", root, "--nj=1")


def test_the_live_channel_of_two_is_kept(opened, take):
    studio = opened(SENTENCES[:1])
    studio.record(0, upload(np.column_stack([0 * take, take])))
    assert np.abs(stored(studio.take(0)) - take).max() < 0.01


def test_a_full_disk_costs_no_take(opened, take, monkeypatch):
    studio = opened(SENTENCES[:1])
    studio.record(0, upload(take))
    before, real = studio.take(0).read_bytes(), os.fsync
    for succeeding in (0, 2):  # while copying the old take, and while writing the new one
        left = iter(range(succeeding))

        def fsync(descriptor, left=left):
            if next(left, None) is None:
                raise OSError(28, "No space left on device")
            real(descriptor)

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(InputError, match="No space"):
            studio.record(0, upload(take / 2))
        assert studio.take(0).read_bytes() == before


def test_it_resumes_and_keeps_corrections(opened, take, tmp_path):
    studio, metadata = opened(SENTENCES[:4], "corpus.language=en"), tmp_path / "corpus/metadata.csv"
    studio.record(0, upload(take))
    studio.record(2, upload(take / 40))
    metadata.write_text("001|What was really said.\r\n", encoding="utf-16")  # and the last line was lost in a crash
    state = opened().state()
    assert state["resume"] == 3 and [prompt["recorded"] for prompt in state["prompts"]] == [True, False, True, False]
    assert "quiet" in state["prompts"][2]["advice"][0]
    assert metadata.read_text() == f"001|What was really said.\n003|{SENTENCES[2]}\n"
    assert json.loads((tmp_path / "corpus/.studio/session.json").read_text())["settings"] == ["corpus.language=en"]


def test_a_new_list_never_gives_a_take_another_text(opened, take, tmp_path):
    opened(SENTENCES[:2]).record(0, upload(take))
    studio = opened([SENTENCES[5], SENTENCES[0]])
    assert [prompt["text"] for prompt in studio.state()["prompts"]] == [SENTENCES[0], SENTENCES[5]]
    studio.record(1, upload(take))
    assert (tmp_path / "corpus/metadata.csv").read_text() == f"001|{SENTENCES[0]}\n001_2|{SENTENCES[5]}\n"


@pytest.mark.parametrize(
    ("prompts", "message"),
    [
        ([f"a1|{SENTENCES[0]}", f"..|{SENTENCES[1]}"], "prompts.txt:2: the id cannot name a file"),
        ([*SENTENCES[:9], *(f"The sign said привет, and {one}" for one in SENTENCES[:10])], "prompts.txt:10: "),
        ([" ".join(SENTENCES[:20])], "too long for one take"),
    ],
)
def test_bad_prompts_are_refused_before_anyone_reads(opened, prompts, message):
    with pytest.raises(InputError, match=message):
        opened(prompts)


def test_another_corpus_is_left_alone(corpus):
    with pytest.raises(InputError, match="did not make"):
        invoke("record", corpus, "--no-browser")
    assert not (corpus / ".studio").exists()
