import json
import os
import shutil

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, command, invoke, median_f0, metrics_of

from hts_py import InputError, load_voice
from hts_py.corpus.audio import resample
from hts_py.evaluation.extras import missing_extra
from hts_py.text.labels import parse_labels


def fingerprints(folder):
    return {
        name: stage["fingerprint"]
        for name, stage in json.loads((folder / "experiment.json").read_text())["stages"].items()
    }


def changed(first, second):
    return [name for name, value in fingerprints(second).items() if fingerprints(first).get(name) != value]


def snapshot(*folders):
    return {
        path: path.stat().st_mtime_ns
        for folder in folders
        for path in folder.rglob("*")
        if path.is_file() and path.name != ".lock"
    }


def test_the_experiment_folder_keeps_its_contract(experiment, spoken):
    for name in ("config.yaml", "log/cluster.log", "voice.htspy", "voice.htsvoice", "wav/free/s01.wav", "report.html"):
        assert (experiment / name).stat().st_size
    assert soundfile.info(experiment / "wav/aligned/s02.wav").frames == soundfile.info(spoken / "s02.wav").frames
    scores = metrics_of(experiment)
    assert scores["train_utterances"] == 22
    assert all(scores[name] > 0 for name in ("mcd_db", "f0_rmse_hz", "vuv_error", "lsd_db", "periodicity_error"))
    assert scores["pesq"] is None if missing_extra("pesq") else scores["pesq"] > 1


def test_a_second_run_and_a_moved_folder_do_no_work(train, experiment, store, tmp_path):
    moved = shutil.copytree(experiment, tmp_path / "moved")
    before = snapshot(moved, store)
    train(exp=moved)
    assert snapshot(moved, store) == before


def test_settings_rerun_only_the_stages_that_read_them(train, experiment):
    sharpened = train(settings={"synthesis.postfilter": 0.3})
    assert changed(experiment, sharpened) == ["voice", "synthesize", "evaluate"]
    assert not np.array_equal(load_voice(sharpened).say("Hi"), load_voice(experiment).say("Hi"))
    assert changed(experiment, train("two_band")) == ["excitation", "voice", "synthesize", "evaluate"]


def test_two_jobs_give_the_same_voice_and_audio(train, tmp_path):
    one, two = train("closed_loop", "trajectory"), train("closed_loop", "trajectory", nj=2, data=tmp_path)
    for name in ("voice.htspy", "wav/aligned/s01.wav", "wav/free/s02.wav", "metrics.json"):
        assert (one / name).read_bytes() == (two / name).read_bytes()


@pytest.mark.parametrize(
    ("conf", "settings", "exports"),
    [
        (["aperiodic"], {}, False),
        (["ilpr", "waveform"], {"evaluate.waveform_likelihood": True}, False),
        (["waveform_large", "two_band"], {}, True),
        (
            ["closed_loop"],
            {"excitation.closed_loop.states": "phones", "excitation.closed_loop.autocorrelation": "segments"},
            False,
        ),
        (["lsf", "trajectory"], {"synthesis.postfilter": 0.2}, True),
        (["lsf_mapping", "ilpr"], {}, False),
        ([], {"features.shift_ms": 10, "model.states": 3, "features.envelope": "world"}, True),
    ],
)
def test_systems_train_combine_and_speak(train, experiment, spoken, tmp_path, conf, settings, exports):
    folder = train(*conf, settings=settings)
    assert metrics_of(folder)["mcd_db"] < metrics_of(experiment)["mcd_db"] + 1
    samples = load_voice(folder).say("The measure of a voice.")
    assert 140 < median_f0(samples) < 220 and 0.05 < np.abs(samples).max() < 0.99
    invoke("vocode", spoken / "s01.wav", "-o", tmp_path, "--voice", folder)
    assert median_f0(soundfile.read(tmp_path / "s01.wav")[0]) == pytest.approx(
        median_f0(soundfile.read(spoken / "s01.wav")[0]), rel=0.03
    )
    assert (folder / "voice.htsvoice").exists() == exports
    if not exports:
        with pytest.raises(InputError, match="It would lose its"):
            load_voice(folder).export(tmp_path / "v.htsvoice")
        assert len(load_voice(load_voice(folder).export(tmp_path / "v.htsvoice", lossy=True)[0]).say("Hi"))


def test_stage_and_stop_stage(train, tmp_path):
    options = {"data": tmp_path / "d", "exp": tmp_path / "e"}
    assert list(fingerprints(train(stop_stage="0", **options))) == ["prepare"]
    with pytest.raises(InputError, match="stage features has not been run"):
        train(stage="monophone", **options)
    assert list(fingerprints(train(stage=1, stop_stage="features", **options))) == ["prepare", "features"]


def test_outputs_of_an_earlier_config_go_but_the_users_files_stay(train, experiment, tmp_path):
    folder = shutil.copytree(experiment, tmp_path / "e")
    (folder / "wav/aligned/notes.txt").write_text("mine")
    train("aperiodic", exp=folder)
    assert not (folder / "voice.htsvoice").exists() and (folder / "wav/aligned/notes.txt").exists()
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(InputError, match="is not ours"):
        train(exp=tmp_path)


def test_a_bad_utterance_is_skipped_and_many_stop_the_run(train, corpus):
    (corpus / "s05.wav").write_text("not audio")
    folder = train(corpus=corpus)
    assert metrics_of(folder)["train_utterances"] == 21 and "s05.wav" in (folder / "report.html").read_text()
    for number in range(10, 15):
        (corpus / f"s{number}.txt").unlink()
    with pytest.raises(InputError, match="6 of 24 utterances would be skipped"):
        train(corpus=corpus)


def test_set_up_faults_stop_before_training(train, corpus, tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        train(corpus=tmp_path / "missing")
    with pytest.raises(InputError, match="inside the corpus"):
        train(corpus=corpus, exp=corpus / "exp")
    (corpus / "q.hed").write_text("\nQS broken")
    with pytest.raises(InputError, match=r"q\.hed:2"):
        train(corpus=corpus)


def test_an_edited_recording_is_noticed(train, corpus):
    before = train(corpus=corpus, stop_stage="prepare")
    os.utime(corpus / "s07.wav", (1, 1))
    assert changed(before, train(corpus=corpus, stop_stage="prepare")) == ["prepare"]


def test_an_untidy_corpus_gives_the_voice_of_a_tidy_one(train, experiment, corpus):
    for number, path in enumerate(sorted(corpus.glob("*.wav"))[2:]):
        samples, rate = soundfile.read(path)[0], [16000, 16000, 22050, 44100, 48000][number % 5]
        samples = np.pad(samples, 48000 * (number % 6 == 0)) * (0.01 if number % 7 == 1 else 1) + 0.05 * (number % 2)
        soundfile.write(path, np.tile(resample(samples, 16000, rate), (1 + number % 2, 1)).T, rate, "FLOAT")
    folder = train(corpus=corpus)
    assert metrics_of(folder)["train_utterances"] == 22
    assert metrics_of(folder)["mcd_db"] < metrics_of(experiment)["mcd_db"] + 0.4
    assert len(load_voice(folder).say(SENTENCES[30])) < len(load_voice(experiment).say(SENTENCES[30])) + 24000


@pytest.fixture(scope="module")
def aligned(spoken, store, tmp_path_factory):
    out = tmp_path_factory.mktemp("aligned")
    invoke(
        "align", spoken, "-o", out, "--recipe=cmu_arctic", *QUICK_FLAGS, "--nj=1", "--data", store, "--exp", out / "exp"
    )
    return out


def test_alignment_from_nothing_finds_the_true_phones_and_pauses(aligned, builtin):
    errors, same = [], 0
    for number, text in enumerate(SENTENCES[:24], 1):
        truth = next(builtin.reader.sentence_labels(text))
        found = parse_labels((aligned / f"mono/s{number:02d}.lab").read_text(), "f")
        if found.phones == truth.phones:
            same += 1
            errors += list(np.array(found.ends) / 1e7 - builtin.durations(truth).sum(axis=1).cumsum() * 0.005)
    assert same >= 21 and np.median(np.abs(errors)) <= 0.0151
    assert 'text = "baker"' in (aligned / "textgrid/s01.TextGrid").read_text()


@pytest.mark.parametrize("source", ["timed", "untimed", "lexicon"])
def test_any_language_from_phone_labels_or_a_lexicon(train, experiment, aligned, corpus, source):
    lexicon = []
    for path in sorted(corpus.glob("*.txt")):
        rows = [line.split() for line in (aligned / f"mono/{path.stem}.lab").read_text().splitlines()]
        phones = [phone if phone == "pau" else f"{phone.upper()}+ж" for _, _, phone in rows]
        if source == "lexicon":
            words = " ".join(phones[1:-1]).split(" pau ")
            lexicon += [f"слово{path.stem}{i} {word}" for i, word in enumerate(words)]
            path.write_text(" ".join(f"слово{path.stem}{i}" for i in range(len(words))))
            (corpus / "lexicon.txt").write_text("\n".join(lexicon))
        else:
            path.unlink()
            lines = [
                f"{row[0]} {row[1]} {phone}" if source == "timed" else phone
                for row, phone in zip(rows, phones, strict=True)
            ]
            path.with_suffix(".lab").write_text("\n".join(lines))
    folder = train(corpus=corpus, settings={"corpus.language": "auto"})
    assert metrics_of(folder)["mcd_db"] < metrics_of(experiment)["mcd_db"] + 0.6
    assert "learned" in (folder / "questions.hed").read_text()
    voice = load_voice(folder)
    assert 140 < median_f0(voice.synthesize(["pau", "M+ж", "AA+ж", "never-seen", "pau"])) < 230
    if source == "lexicon":
        assert len(voice.say("Словоs030.")) > 16000
    with pytest.raises(InputError, match=r"not in the lexicon|cannot read text"):
        voice.say("hello")


def test_the_skip_limit_applies_to_the_utterances_in_use(train, corpus):
    for name in ("s03", "s04"):
        (corpus / f"{name}.wav").write_text("not audio")
    with pytest.raises(InputError, match="2 of 5 utterances"):
        train(corpus=corpus, settings={"corpus.max_train": 3})


def test_a_file_name_that_is_not_unicode_is_skipped(corpus, tmp_path):
    try:
        shutil.copy(corpus / "s03.wav", corpus / os.fsdecode(b"caf\xe9.wav"))
    except OSError:
        pytest.skip("this file system takes only Unicode names")
    result = command("run", "--corpus", corpus, "--stop-stage=0", "--nj=1", "--exp=exp", cwd=tmp_path)
    assert result.returncode == 0 and "bad id" in (tmp_path / "exp/log/prepare.log").read_text()


def test_two_corpora_of_one_name_do_not_share_a_default_folder(train, corpus, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    train(corpus=corpus, exp=None, stop_stage=0)
    with pytest.raises(InputError, match="holds an experiment on"):
        train(corpus=shutil.copytree(corpus, tmp_path / "other/corpus"), exp=None)


def test_scores_from_earlier_settings_are_not_reported(train, experiment, tmp_path):
    folder = train(exp=shutil.copytree(experiment, tmp_path / "e"), settings={"synthesis.seed": 3}, stop_stage="align")
    with pytest.raises(InputError, match="no scores for its config"):
        invoke("report", folder)
