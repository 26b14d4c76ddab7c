import json

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, command, invoke

from hts_py import InputError, load_voice
from hts_py.config.layering import load_config, parse_assignments
from hts_py.corpus.audio import Recording, read_native, resample
from hts_py.corpus.layouts import list_corpus, read_labels
from hts_py.stages.corpus_signature import corpus_signature
from hts_py.text.textgrid import format_textgrid

ONE, TWO = "Rain fell all night.", "Shut the gate."


@pytest.fixture
def listed(tmp_path):
    """Lists a corpus named c. `audio` names empty files, since listing reads none."""

    def listed(audio, files, **options):
        for name, content in (dict.fromkeys(audio.split(), "") | files).items():
            (tmp_path / "c" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "c" / name).write_text(content)
        return list_corpus(tmp_path / "c", **options)

    return listed


def manifest(*records):
    return "\n".join(map(json.dumps, records))


def grid(**tiers):
    return format_textgrid(tiers)


LAYOUTS = {
    "librispeech": (
        "dev/19/300/19-300-0.flac dev/26/41/26-41-0.flac",
        {"dev/19/300/19-300.trans.txt": f"19-300-0 {ONE}", "dev/26/41/26-41.trans.txt": f"26-41-0 {TWO}"},
        "19-300-0:19 26-41-0:26",
    ),
    "one reader's chapters": (
        "300/19-300-0.flac 301/19-301-0.flac",
        {"300/19-300.trans.txt": f"19-300-0 {ONE}", "301/19-301.trans.txt": f"19-301-0 {TWO}"},
        "19-300-0:19 19-301-0:19",
    ),
    "libritts": (
        "19/3/19_3_0_1.wav 19/3/19_3_0_2.wav",
        {
            "19/3/19_3_0_1.original.txt": "x",
            "19/3/19_3_0_1.normalized.txt": ONE,
            "19/3/19_3.trans.tsv": f"19_3_0_1\t{ONE}\t{ONE}\n19_3_0_2\tShut the gate!\t{TWO}",
            "19/3/19_3.book.tsv": "19_3_0_2\tx\tx\ttrue",
        },
        "19_3_0_1:19 19_3_0_2:19",
    ),
    "common voice": (
        "clips/a.mp3 clips/b.mp3 clips/z.mp3",
        {
            "validated.tsv": f"client_id\tpath\tsentence_id\tsentence\nf0\ta.mp3\t9\t{ONE}\ne1\tb.mp3\t8\t{TWO}",
            "train.tsv": f"client_id\tpath\tsentence\nf0\ta.mp3\t{ONE}",
            "invalidated.tsv": "client_id\tpath\tsentence\nf0\tz.mp3\tWrong.",
        },
        "a:f0 b:e1",
    ),
    "mfa": ("ida/1.wav tom/1.wav", {"ida/1.lab": ONE, "tom/1.lab": TWO}, "ida_1:ida tom_1:tom"),
    "word labels": (
        "a.wav b.wav",
        {"a.lab": ONE.replace(" ", "\n"), "b.lab": "0 1 Shut\n1 2 the\n2 3 gate."},
        "a:c b:c",
    ),
    "vctk": (
        "wav48/p1/a.wav wav48/p2/b.wav",
        {"txt/p1/a.txt": ONE, "txt/p2/b.txt": TWO, "speaker-info.txt": "ID AGE\n1 23"},
        "a:p1 b:p2",
    ),
    "nemo": (
        "audio/a.wav audio/b.opus audio/z.wav",
        {
            "train_manifest.json": manifest({"audio_filepath": "/x/a.wav", "text": "x", "normalized_text": ONE}),
            "val_manifest.json": manifest({"audio_filepath": "audio/b.opus", "text": TWO}),
        },
        "a:c b:c",
    ),
    "coqui": (
        "wavs/a.wav wavs/b.wav",
        {
            "metadata_train.csv": f"audio_file|text|speaker_name\nwavs/a.wav|{ONE}|ida",
            "metadata_eval.csv": f"audio_file|text|speaker_name\nwavs/b.wav|{TWO}|ida",
        },
        "a:ida b:ida",
    ),
    "hugging face": (
        "data/test/1.wav data/train/1.wav",
        {
            "data/test/metadata.csv": f"file_name,transcription\n1.wav,{ONE}",
            "data/train/metadata.jsonl": manifest({"file_name": "1.wav", "sentence": TWO}),
        },
        "test_1:c train_1:c",
    ),
    "mimic studio": ("u/a.wav u/b.wav", {"u/u-metadata.txt": f"a.wav|{ONE}|20\nb.wav|{TWO}|14"}, "a:c b:c"),
    "sittings": (
        "wav/day1/t.wav wav/day2/t.wav",
        {"metadata.csv": f"day1/t.wav|{ONE}\nday2\\t|{TWO}"},
        "day1_t:c day2_t:c",
    ),
    "dates": ("2024-05-01/a.wav 2/b.wav", {"my list.txt": f"a {ONE}\nb {TWO}", "notes.txt": "a long day"}, "a:c b:c"),
    "a corpus each": (
        "ida/wav/a.wav tom/wav/a.wav",
        {"ida/etc/txt.done.data": f'( a "{ONE}" )', "tom/etc/txt.done.data": f'( a "{TWO}" )'},
        "ida_a:ida tom_a:tom",
    ),
    "a speaker column": ("ida/1.wav tom/1.wav", {"metadata.csv": f"1|ida|{ONE}\n1|tom|{TWO}"}, "ida_1:ida tom_1:tom"),
    "copies": (
        "wav/a.wav wav/b.wav wav/old/a.wav orig/b.wav demo.wav",
        {"metadata.csv": f"a|{ONE}\nb|{TWO}", "metadata_train.csv": "a|Other words."},
        "a:c b:c",
    ),
    "a spreadsheet": ("wavs/007.wav wavs/T8.wav", {"metadata.csv": f"7,{ONE}\nt8.m4a,{TWO}"}, "007:c T8:c"),
    "windows": ("aux.wav b:1.wav", {"aux.txt": ONE, "b:1.txt": TWO}, "aux_:c b_1:c"),
    "textgrids": (
        "a.wav",
        {"a.TextGrid": grid(ida=[(1, ""), (2, ONE), (5, "")], tom=[(3, ""), (5, TWO)], notes=[(5, "too loud")])},
        "a_0001000:ida a_0003000:tom",
    ),
    "offsets": (
        "a.wav",
        {
            "m.jsonl": manifest(
                *({"audio": "a.wav", "offset": t, "duration": 2, "text": x} for t, x in [(0, ONE), (2, TWO)])
            )
        },
        "a_0000000:c a_0002000:c",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(listed, name):
    audio, files, expected = LAYOUTS[name]
    listing = listed(audio, files)
    assert " ".join(f"{entry.id}:{entry.speaker}" for entry in listing.entries.values()) == expected
    assert [entry.text for entry in listing.entries.values()] == [ONE, TWO]
    assert {problem.kind for problem in listing.problems} <= {"recordings passed over", "renamed", "text with no audio"}


def test_one_speakers_text_never_goes_to_another(listed):
    listing = listed("ida/1.wav tom/2.wav", {"ida/metadata.csv": f"1|{ONE}\n2|{TWO}"})
    assert [entry.text for entry in listing.entries.values()] == [ONE, None]


def test_what_is_ambiguous_is_refused(listed):
    listing = listed("day1/a.wav day2/a.wav", {"train.txt": f"a|{ONE}"})
    assert not listing.entries and "could be the text of" in listing.problems[0].message
    with pytest.raises(InputError, match=r"another text than .*train\.txt:1"):
        listed("", {"transcript.txt": f"a|{TWO}"})


def test_an_aligners_textgrid_gives_words_and_phones(listed):
    tiers = grid(words=[(0.5, ""), (1, "go"), (1.4, "on"), (2, "")], phones=[(0.5, ""), (1, "G"), (1.4, "N"), (2, "")])
    entry = listed("a.wav", {"aligned/a.TextGrid": tiers}).entries["a"]
    assert (entry.text, entry.speaker, entry.start, entry.end) == ("go on", "c", 0, None)
    assert read_labels(entry, None).contexts == ("sil", "G", "N", "sil")


def test_master_labels_by_pattern_and_of_words(listed):
    files = {"phones.mlf": '#!MLF!#\n"*/a?.lab"\nsil\nk\n.\n"*" -> "x"', "words.mlf": '"*/a1.lab"\nSHUT\nGATE\n.'}
    first, second = listed("a1.wav a2.wav", files).entries.values()
    assert first.text == "SHUT GATE" and read_labels(second, None).contexts == ("sil", "k")


def test_kaldi_segments(listed):
    segments = "a r 0 -1.00\nb r 1e-1 .5 1\nc r 2 1\nd r 0 nan\ne x 0 1"
    listing = listed("r.wav", {"wav.scp": "r r.wav", "segments": segments})
    assert [(e.start, e.end, e.channel) for e in listing.entries.values()] == [(0, None, None), (0.1, 0.5, 2)]
    assert [problem.skipped for problem in listing.problems] == ["c", "d", "e"]


def test_choosing_a_speaker(listed):
    def choose(setting):
        speaker = load_config(None, overrides=parse_assignments([f"corpus.speaker={setting}"])).corpus.speaker
        return [*listed("0011/a.wav 84/b.wav ida/c.wav", {}, speaker=speaker).entries]

    assert [*map(choose, ["0011", "84", "[84, ida]"])] == [["a"], ["b"], ["b", "c"]]
    with pytest.raises(InputError, match="one of: 0011, 84, ida"):
        choose("tom")


def test_formats_that_we_cannot_decode_are_named(listed, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that there is no ffmpeg
    with pytest.raises(InputError, match=r"a\.m4a: is m4a audio.*ffmpeg"):
        listed("a.m4a", {"a.txt": ONE})
    assert [problem.skipped for problem in listed("b.wav", {"b.txt": TWO}).problems] == ["a"]
    (tmp_path / "x.wav").write_bytes(b"\x1aE\xdf\xa3" + bytes(99))
    with pytest.raises(InputError, match="is webm audio"):
        read_native(Recording(str(tmp_path / "x.wav")))


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_fingerprint_follows_the_text(listed, name):
    listing = listed(*LAYOUTS[name][:2])
    corpus = load_config(None, overrides=[("corpus.path", str(listing.root))]).corpus
    signed = set(corpus_signature(corpus))
    for entry in listing.entries.values():
        assert {str(entry.audio), entry.text_source.rstrip("0123456789").removesuffix(":")} <= signed


def test_check_lists_rows_alone_on_standard_output(spoken, tmp_path):
    soundfile.write(tmp_path / "a.opus", *soundfile.read(spoken / "s01.wav"), "OPUS", format="OGG")
    soundfile.write(tmp_path / "b.wav", np.sin(np.arange(16000)) / 9, 16000)
    (tmp_path / "metadata.csv").write_text(f"a|ida|{SENTENCES[0]}\nb|tom|[breath] Go.")
    (tmp_path / "notes.csv").write_text("a,loud")
    result = command("check", tmp_path, "--list", "--nj", 1)
    first, second = result.stdout.splitlines()
    assert first.startswith(f"a\tida\t{SENTENCES[0]}\tpau ") and second == "b\ttom\t[breath] Go.\tpau g ow pau"
    for said in (
        "metadata.csv, text in column 3",
        "Passed over: notes.csv",
        "2 speakers: ida (1), tom (1)",
        "[breath]",
    ):
        assert said in result.stderr


def test_librispeech(corpora):
    if not (corpora / "librispeech").is_dir():
        pytest.skip("needs LibriSpeech's dev-clean")
    listing = list_corpus(corpora / "librispeech")
    assert all(entry.text and entry.speaker == entry.folders[-2] for entry in listing.entries.values())
    assert not listing.problems and not listing.passed_over


def test_jsut_as_it_is_published_trains_in_one_command(tmp_path):
    """Its layout, with the shipped voice's takes in place of its audio."""
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    root, voice = tmp_path / "jsut_ver1.1", load_voice()
    texts = ["水を買わなくてはならないのです。", "明日は雨が降るでしょう。", "駅まで歩いて行きました。"]
    parts = {"basic5000": "BASIC5000_000", "onomatopee300": "ONOMATOPEE300_00", "repeat500": "REPEAT500_set1_00"}
    for part, prefix in parts.items():
        (root / part / "wav").mkdir(parents=True)
        for number, text in enumerate(texts, 1):
            audio = resample(voice.say(text, language="ja"), 16000, 48000)
            soundfile.write(root / part / f"wav/{prefix}{number}.wav", audio, 48000)
        (root / part / "transcript_utf8.txt").write_text("".join(f"{prefix}{n}:{t}\n" for n, t in enumerate(texts, 1)))
        (root / part / "recording_info.txt").write_text("".join(f"{prefix}{n}:2017/08/0{n}\n" for n in (1, 2, 3)))
    for name in ("README_en.txt", "README_ja.txt", "LICENCE.txt", "ChangeLog.txt"):
        (root / name).write_text("JSUT corpus (Japanese speech corpus of Saruwatari Lab)\n")
    flags = ["--data", tmp_path / "data", "--exp", tmp_path / "e", "--nj=1", "--stop-stage=voice", *QUICK_FLAGS]
    output = invoke("run", "own", "--corpus", root, *flags)
    assert "Skipped" not in output and "several speakers" not in output
    assert len(load_voice(tmp_path / "e").say("こんにちは。")) > 24000
