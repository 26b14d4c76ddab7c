"""Segmenting takes that were joined here, so that it is known what was said when."""

import csv
import re

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, invoke, needs

from hts_py import InputError
from hts_py.corpus.audio import Recording, read_audio, resample
from hts_py.corpus.layouts import list_corpus
from hts_py.studio.segment.doubts import Review
from hts_py.studio.segment.job import pair_up
from hts_py.studio.segment.pieces import find_phrases
from hts_py.studio.segment.script import SENTENCE, StateChain
from hts_py.studio.segment.tracking import TextAlignment


def join(path, takes, rate=16000):
    """Writes (samples, text) pairs with uneven gaps. Returns where each one is loud, with its text."""
    random, parts, truth = np.random.default_rng(0), [np.zeros(4000)], []
    for samples, text in takes:
        loud = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())[[0, -1]]
        truth.append((*(sum(map(len, parts)) + loud) / 16000, text))
        parts += [samples, np.zeros(random.integers(800, 16000))]
    whole = np.concatenate(parts)
    soundfile.write(path, resample(whole + 5 * random.standard_normal(len(whole)), 16000, rate) / 32768, rate)
    return truth


def takes_of(folder, span=slice(None)):
    entries = list(list_corpus(folder).entries.values())[span]
    return [(read_audio(Recording(str(entry.audio)), 16000), entry.text) for entry in entries]


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE))


def pieces_of(folder, prefix=""):
    texts = dict(line.split("|") for line in (folder / "metadata.csv").read_text().splitlines())
    rows = [row for row in table(folder / "segments.tsv") if row["id"].startswith(prefix)]
    return [(float(row["start"]), float(row["end"]), texts[row["id"]]) for row in rows]


def kept_whole(pieces, truth):
    """The texts of the takes that pieces hold whole. Any other piece must be a part of one take, and of its text."""
    kept = []
    for start, end, text in pieces:
        touched = [said for said in truth if said[0] < end and start < said[1]]
        assert end - start <= 15.001
        if start < touched[0][0] and touched[-1][1] < end:
            assert text == " ".join(said[2] for said in touched)
            kept += [said[2] for said in touched]
        else:
            assert text in " ".join(said[2] for said in touched) and text not in [said[2] for said in touched]
    return kept


@pytest.fixture(scope="module")
def takes(spoken):
    return takes_of(spoken)


def test_only_what_matches_is_kept_and_the_rest_is_listed(takes, tmp_path):
    restart = takes[12][0][:22000], "(broken off)"
    truth = join(tmp_path / "book.flac", [*takes[:12], restart, *takes[12:]], 22050)
    lines = SENTENCES[2:24]  # the first two are a preface
    lines[3] = re.sub(r" \w+", r"\g<0> magnificent", lines[3], count=1)
    lines[5] = re.sub(r" \w{6,}", "", lines[5], count=1)
    lines[14:14] = SENTENCES[30:100]  # further than the search looks ahead
    del lines[8]
    (tmp_path / "book.txt").write_text("CHAPTER 12\n\n" + "\n".join(lines))
    said = invoke("segment", tmp_path / "book.flac", tmp_path / "book.txt", "-o", tmp_path / "out")

    pieces, matching = pieces_of(tmp_path / "out"), [line for line in lines if line in SENTENCES[:24]]
    kept = kept_whole(pieces, truth)
    assert set(kept) <= set(matching) and len(set(kept)) == len(kept) >= len(matching) - 1 and SENTENCES[12] in kept
    left_out = table(tmp_path / "out/left_out.tsv")
    assert left_out[0]["reason"] == "not in the text" and abs(float(left_out[0]["end"]) - truth[1][1]) < 0.5
    unheard = {row["line"].rpartition(":")[2]: row["text"] for row in left_out if row["reason"] == "not heard"}
    assert unheard["1"] == "CHAPTER 12" and unheard["16"] == " ".join(SENTENCES[30:100]) and "not heard" in said

    whole, rate = soundfile.read(tmp_path / "book.flac", dtype="int16")
    for (start, end, _), path in zip(pieces, sorted((tmp_path / "out/wavs").iterdir()), strict=True):
        assert np.array_equal(soundfile.read(path, dtype="int16")[0], whole[round(start * rate) : round(end * rate)])
    assert f"{len(pieces)} usable utterances" in invoke("check", tmp_path / "out", "--nj=1")


def test_several_pairs_with_subtitles_and_one_wrong_text(takes, tmp_path):
    truths = {name: join(tmp_path / f"{name}.wav", takes[at : at + 6]) for name, at in (("a", 0), ("b", 6), ("c", 12))}
    words = " ".join(SENTENCES[:6]).split()
    cues = (
        f"{n + 1}\n00:00:00,000 --> 00:00:01,000\n{' '.join(words[n : n + 4])}\n\n" for n in range(0, len(words), 4)
    )
    (tmp_path / "a.srt").write_text("".join(cues))
    (tmp_path / "b.txt").write_text(" ".join(SENTENCES[6:12]))
    (tmp_path / "c.txt").write_text(" ".join(SENTENCES[40:46]))
    names = [tmp_path / name for name in ("a.wav", "b.wav", "c.wav", "c.txt", "b.txt", "a.srt")]
    with pytest.raises(InputError, match=r"c\.wav: does not say what .*c\.txt says"):
        invoke("segment", *names, "-o", tmp_path / "out")
    kept = [kept_whole(pieces_of(tmp_path / "out", name), truth) for name, truth in truths.items()]
    assert set(kept[0]) <= set(SENTENCES[:6]) and set(kept[1]) <= set(SENTENCES[6:12]) and not kept[2]
    assert len(kept[0] + kept[1]) >= 11  # the most doubtful phrase may be left out


def test_the_wrong_text_is_an_error_and_writes_nothing(takes, tmp_path):
    join(tmp_path / "a.wav", takes[:10])
    (tmp_path / "a.txt").write_text("\n".join(SENTENCES[50:70]))
    with pytest.raises(InputError, match="does not say what"):
        invoke("segment", tmp_path / "a.wav", tmp_path / "a.txt", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_bad_input_is_refused_at_once(spoken, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(48000), 16000)
    (tmp_path / "junk.wav").write_text("junk")
    audio, text, new = spoken / "s01.wav", spoken / "s01.txt", tmp_path / "new"
    for arguments, message in (
        ((audio, text, "-o", tmp_path), "not empty"),
        ((audio, "-o", new), "1 recordings and 0 texts"),
        ((audio, audio, text, "-o", new), "named twice"),
        ((tmp_path / "none.wav", text, "-o", new), "no such file"),
        ((tmp_path / "junk.wav", text, "-o", new), "not audio"),
        ((tmp_path / "silent.wav", text, "-o", new), "under a second of speech"),
    ):
        with pytest.raises(InputError, match=message):
            invoke("segment", *arguments)
    assert not new.exists()


def test_strict_gives_up_the_phrases_that_would_pass_in_a_poor_reading():
    script = StateChain([], np.array([2, 3, 4, 0] * 20), np.arange(21) * 4, np.arange(20), np.full(20, SENTENCE))
    path = np.repeat(np.arange(80), 30)
    evidence, quiet = np.repeat(np.arange(20) / 2, 120), script.classes[path] == 0
    seen = TextAlignment(script, path, 0 * evidence), Review(evidence * ~quiet, 5.0, quiet, set()), 1.0 - quiet
    kept = [sum(not phrase.fault for phrase in find_phrases(*seen, strict=strict)) for strict in (False, True)]
    assert kept == [20, 8]


def test_recordings_find_their_texts(tmp_path):
    a, b, x, y = (tmp_path / name for name in ("a.mp3", "b.mp3", "x.txt", "y.txt"))
    assert pair_up([a, y, b, x]) == [(a, y), (b, x)] and pair_up([x, a, b]) == [(a, x), (b, x)]


def cut_real_takes(takes, tmp_path, *flags):
    """The share of the matching takes' words that is kept. The first and the tenth have no text."""
    truth, lines = join(tmp_path / "a.wav", takes[:-1]), [text for _, text in takes]
    matching = lines[1:9] + lines[10:-1]
    (tmp_path / "a.txt").write_text("\n".join([*matching[:15], lines[-1], *matching[15:]]))
    invoke("segment", tmp_path / "a.wav", tmp_path / "a.txt", "-o", tmp_path / "out", *flags)
    pieces = pieces_of(tmp_path / "out")
    assert set(kept_whole(pieces, truth)) <= set(matching)
    return sum(len(text.split()) for *_, text in pieces) / len(" ".join(matching).split())


def test_a_real_reader(corpora, tmp_path):
    assert cut_real_takes(takes_of(corpora / "librispeech/1462", slice(34)), tmp_path) > 0.88


@needs("espeak-ng")
def test_another_language(corpora, tmp_path):
    assert cut_real_takes(takes_of(corpora / "de_kerstin", slice(22)), tmp_path, "--language", "de") > 0.7
