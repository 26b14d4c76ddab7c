"""The prepare and features stages."""

import numpy as np
import pytest
import soundfile

from hts_py import InputError
from hts_py.text.english.phones import PHONES
from hts_py.text.matching import Matcher


def ids(result):
    return [utterance.id for utterance in result.corpus.utterances]


def test_the_split_and_the_rate_follow_the_settings(run):
    assert ids(run("prepare")) == ["s02", "s03", "s04", "s05", "s01"]
    assert ids(run("prepare", {"corpus.test_from": "last", "corpus.test_count": 2}))[-3:] == ["s04", "s23", "s24"]
    assert ids(run("prepare", {"corpus.development": 1}))[-1] == "s13"
    raised = run("prepare", {"corpus.sample_rate": 22050})
    assert raised.corpus.sample_rate == 22050 and "low sample rate" in raised.problems


def test_speakers_are_chosen_joined_counted_and_warned_of(run, two_speakers, changed_corpus):
    both = run("prepare", corpus=two_speakers)
    assert [(name, row["training"], row["test"]) for name, row in both.facts["speakers"].items()] == [
        ("high", 2, 1),
        ("low", 2, 1),
    ]
    assert "several speakers" in both.problems
    assert "several speakers" not in run("prepare", {"corpus.many_speakers": True}, corpus=two_speakers).problems
    assert list(run("prepare", {"corpus.speaker": "low"}, corpus=two_speakers).facts["speakers"]) == ["low"]
    assert len(run("prepare", {"corpus.more_paths": [str(changed_corpus())]}).facts["speakers"]) == 2


def test_the_audio_settings_reach_the_recordings(run, changed_corpus):
    corpus = changed_corpus(lambda samples, number: np.c_[samples, samples / 2] * (0.03 if number == 2 else 1))
    first, second = (run("prepare", {"corpus.channel": n}, corpus=corpus).corpus.utterances for n in (1, 2))
    assert first[0].level - second[0].level == pytest.approx(6, abs=0.1)
    assert [utterance.id for utterance in first if utterance.recording.gain > 10] == ["s03"]
    with pytest.raises(InputError, match="over the limit of 1 s"):
        run("prepare", {"corpus.max_seconds": 1})


def test_losses_are_limited_by_the_setting(run, changed_corpus):
    corpus = changed_corpus()
    (corpus / "s03.txt").unlink()
    assert "audio with no text" in run("prepare", corpus=corpus).problems
    with pytest.raises(InputError, match="1 of 5 utterances would be skipped"):
        run("prepare", {"corpus.max_skipped": 0.1}, corpus=corpus)


def test_the_text_settings_reach_the_labels(run, changed_corpus, tmp_path):
    corpus = changed_corpus()
    (corpus / "s02.txt").write_bytes("The baker chose the café.".encode("cp437"))
    (tmp_path / "words.txt").write_text("baker z uw1\n")
    settings = {"corpus.encoding": "cp437", "corpus.lexicon": tmp_path / "words.txt", "corpus.silences": ["sil"]}
    utterance = run("prepare", settings, corpus=corpus).corpus.utterances[0]
    assert utterance.text.endswith("café.") and utterance.labels.phones[:5] == ["sil", "dh", "ax", "z", "uw"]
    settings = {"corpus.encoding": "cp437", "corpus.front_end": "letters", "corpus.digraphs": ["ch"]}
    spelt = run("prepare", settings, corpus=corpus).corpus
    assert "ch" in spelt.utterances[0].labels.phones and "ch" in spelt.reader.profile.heard


def test_question_files_and_phone_sets_are_read(run, changed_corpus, tmp_path):
    corpus = changed_corpus()
    lines = [f'QS "C-{phone}" {{*-{phone}+*}}' for phone in sorted(PHONES)]
    (corpus / "q.hed").write_text("\n".join(['QS "first" {*@1=*}', *lines]))
    (corpus / "q_utt_1.hed").write_text('QS "one phrase" {*-1}')
    result = run("monophone", corpus=corpus)
    questions, about_utterances = result.monophones.questions, result.monophones.utterance_questions
    assert len(questions) == len(PHONES) + 1 and [question.name for question in about_utterances] == ["one phrase"]
    assert Matcher([questions[0].patterns])(["a/H:9=8^1=1|", "a/H:9=8@1=1|"]).all(), "in either spelling"
    assert "unused questions" in result.of("prepare").problems
    assert not run("prepare", {"corpus.questions": "generate"}, corpus=corpus).corpus.questions
    (tmp_path / "set.yaml").write_text("classes: {hum: m n}")
    assert run("prepare", {"corpus.phone_set": tmp_path / "set.yaml"}).corpus.phone_classes == {"hum": ["m", "n"]}


def test_every_analysis_setting_is_used(run, spoken):
    same_name = {"order": 12, "coding": "mel_lsf", "envelope": "world", "lsf_gap": 0.02, "pitch": "steady"}
    same_name |= {"zero_mean_pulses": True, "unvoiced_gain_db": 1.5}
    settings = same_name | {"window_ms": 30, "shift_ms": 10, "alpha": 0.3, "f0_min": 90, "f0_max": 400}
    store = run("features", {f"features.{key}": value for key, value in settings.items()} | {"corpus.max_train": 1})
    analysis = store.features.analysis
    assert {name: getattr(analysis, name) for name in same_name} == same_name
    assert (analysis.window, analysis.grid.shift, analysis.grid.alpha, analysis.f0_range) == (480, 160, 0.3, (90, 400))
    assert store.features[0]["spectrum"].shape == (-(-soundfile.info(spoken / "s02.wav").frames // 160), 13)


def test_each_speaker_is_analysed_in_their_own_range(run, two_speakers):
    store = run("features", corpus=two_speakers).features
    high, low = (store.analysis_of(name).f0_range for name in ("high", "low"))
    assert low[0] / high[0] == pytest.approx(2 ** (-8 / 12), rel=0.15) and store.analysis.f0_range == (low[0], high[1])
    assert np.exp(np.nanmedian(store[2]["log_f0"]) - np.nanmedian(store[0]["log_f0"])) < 0.75


def test_drift_is_taken_off_the_pitch(run):
    spreads = [
        np.std([np.nanmedian(features["log_f0"]) for features in run("features", settings).features])
        for settings in ({"features.remove_drift": True}, {})
    ]
    assert spreads[0] < 0.2 * spreads[1]
