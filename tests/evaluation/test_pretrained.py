"""Whisper and Audiobox Aesthetics: their logic with stand-ins, and the real models where they are installed."""

import csv
import json
import os
import shutil
import socket
from importlib.util import find_spec

import numpy as np
import pytest
import soundfile
from helpers import QUICK, QUICK_FLAGS, SENTENCES, command, invoke, metrics_of, needs_extra
from hypothesis import given, strategies
from rapidfuzz.distance import Levenshtein

from hts_py.config.layering import load_config
from hts_py.errors import InputError
from hts_py.evaluation import extras
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.aesthetics import Aesthetics
from hts_py.evaluation.audio.joining import join, windows
from hts_py.evaluation.audio.transcript_errors import comparable_words, transcript_errors
from hts_py.evaluation.audio.whisper import Whisper, pieces
from hts_py.evaluation.intervals import paired_difference, score_interval
from hts_py.evaluation.metrics import Mean, pool

LANGUAGES = ["en", "de", "ja", "zh", "no"]


def score(*arguments):
    return json.loads(invoke("score", *arguments, "--json", "--nj=1").splitlines()[0])


def write_model(folder, config, languages=()):
    folder.mkdir()
    (folder / "config.json").write_text(json.dumps(config))
    tokens = {f"<|{code}|>": number for number, code in enumerate(languages)}
    (folder / "generation_config.json").write_text(json.dumps({"lang_to_id": tokens}))
    (folder / "model.safetensors").write_bytes(b"")
    return folder


@pytest.fixture
def models(tmp_path, monkeypatch):
    """Folders for two stand-ins. One always hears the first sentence, and the other scores a window by its length."""
    present = extras.find_spec
    stood_in = ("transformers", "torch", "opencc", "audiobox_aesthetics")
    monkeypatch.setattr(extras, "find_spec", lambda name: name in stood_in or (name == "pesq" and present(name)))
    monkeypatch.setattr(Whisper, "transcribe", lambda self, samples: SENTENCES[0].upper())
    monkeypatch.setattr(Aesthetics, "predict", lambda self, samples: {"enjoyment": len(samples) / RATE, "quality": 7.0})
    return (
        write_model(tmp_path / "whisper", {"model_type": "whisper"}, LANGUAGES),
        write_model(tmp_path / "aesthetics", {"target_transform": {}}),
    )


@pytest.fixture
def three(spoken, tmp_path):
    """The arguments that name three files and their prompts."""
    (tmp_path / "three").mkdir()
    for name in ("s01", "s02", "s03"):
        shutil.copy(spoken / f"{name}.wav", tmp_path / "three")
    (tmp_path / "prompts").write_text("".join(f"s0{n}|{text}\n" for n, text in enumerate(SENTENCES[:3], 1)))
    return [tmp_path / "three", "--prompts", tmp_path / "prompts"]


@pytest.mark.parametrize(
    ("language", "text", "transcript"),
    [
        ("en", "'Don’t,' she said - twice.", "Don't, she said twice"),
        ("en", "Take forty-two steps.", "Take 42 steps."),
        ("en", "It cost $5 million on March 3.", "It cost five million dollars on March third."),
        ("en", "In 1999, 5% left.", "In nineteen ninety-nine five percent left."),
        ("de", "Die Straße hat einundzwanzig Häuser.", "Die Strasse hat 21 Häuser."),
        ("de", "Es sind 12.000 Euro.", "Es sind zwölftausend Euro."),
        ("ru", "Ещё дв+а за́мка.", "Еще 2 замка"),
        ("ar", "كَتَبَ الوَلَدُ", "كتب الولد"),
        ("tr", "İyi günler", "iyi günler"),
        ("ja", "りんごが三個あります。", "りんごが３個 あります"),
    ],
)
def test_other_spellings_of_the_same_speech_are_no_errors(language, text, transcript):
    [errors] = transcript_errors([text], transcript, language)
    assert errors["whisper_cer"].value == 0 and not errors["whisper_wer"].total


def test_another_number_is_an_error_even_where_there_are_no_rules_for_numbers():
    for language in ("en", "de", "haw"):
        assert transcript_errors(["a 7 b"], "a 8 b", language)[0]["whisper_wer"] == Mean(1, 3)


@pytest.mark.skipif(not find_spec("opencc"), reason="needs OpenCC, from the whisper extra")
def test_chinese_has_character_errors_whichever_script_is_heard():
    [errors] = transcript_errors(["我们有三本书。"], "我們有3本樹", "zh")
    assert errors == {"whisper_wer": Mean(0, 0), "whisper_cer": Mean(1, 6)}


@given(strategies.text(max_size=30), strategies.sampled_from(["en", "de", "ja", "ar", "haw"]))
def test_any_text_has_no_errors_against_itself(text, language):
    assert not transcript_errors([text], text, language)[0]["whisper_cer"].total


_WORDS = strategies.lists(strategies.sampled_from("abc"), max_size=5)


@given(strategies.lists(_WORDS, min_size=1, max_size=4), _WORDS, _WORDS)
def test_the_sentences_share_the_edit_distance_of_their_window(sentences, heard, more):
    wanted = [word for sentence in sentences for word in sentence]
    errors = transcript_errors([" ".join(sentence) for sentence in sentences], " ".join(heard + more), "de")
    distance = min(Levenshtein.distance(wanted, heard + more), len(wanted))
    assert pool([found["whisper_wer"] for found in errors]) == Mean(distance, len(wanted))


def test_an_error_belongs_to_its_own_sentence():
    errors = transcript_errors(["a b", "c d e", "f"], "a b x d f", "de")
    assert [found["whisper_wer"] for found in errors] == [Mean(0, 2), Mean(2, 3), Mean(0, 1)]


def test_windows_fill_up_and_a_long_file_stands_alone():
    lengths = [round(seconds * RATE) for seconds in (4, 4, 1.3, 1, 12, 5, 4.9)]
    assert windows(lengths, 10) == [range(3), range(3, 4), range(4, 5), range(5, 6), range(6, 7)]
    assert len(join([np.ones(RATE)] * 3)) == pytest.approx(4 * RATE, abs=2)


def test_a_long_file_is_cut_in_its_pauses_and_nothing_is_lost(random):
    samples = random.normal(size=59 * RATE)
    for second in (24, 51):
        samples[second * RATE :][: RATE // 2] = 0
    parts = pieces(samples)
    np.testing.assert_allclose(np.cumsum([len(part) for part in parts]) / RATE, [24.2, 51.2, 59], atol=0.2)
    np.testing.assert_array_equal(np.concatenate(parts), samples)


def test_a_window_counts_once_in_an_interval_however_many_sentences_it_has(random):
    def metrics(values, size):
        means = [Mean(value / size, 1 / size, window=f"w{n}") for n, value in enumerate(values) for _ in range(size)]
        return {"x": pool(means).value, "utterances": {f"s{n}": {"x": m.as_json()} for n, m in enumerate(means)}}

    first, second = random.normal(size=(2, 8))
    alone, joined = ([metrics(first, size), metrics(second, size)] for size in (1, 4))
    assert vars(score_interval(joined[0], "x")) == pytest.approx(vars(score_interval(alone[0], "x")))
    assert vars(paired_difference(*joined, "x")) == pytest.approx(vars(paired_difference(*alone, "x")))


def test_the_command_gives_whispers_errors_and_says_whose_they_are(three, models):
    options = [*three, "--whisper-model", models[0], "--only=words"]
    found = score(*options, "--language=en_US")
    first, *others = (len(comparable_words(text, "en")) for text in SENTENCES[:3])
    assert (found["recogniser"], found["words"]) == ("whisper", first + sum(others))
    assert found["wer"] == pytest.approx(sum(others) / found["words"], abs=1e-4) and 0.4 < found["cer"] < 0.9
    printed = invoke("score", *options, "--language=German", "--nj=1")
    assert "Word error rate (Whisper)" in printed and "PocketSphinx" not in printed
    assert "look like English, but Whisper listened for de" in printed
    unspaced = score(*options, "--language=ja")
    assert unspaced["wer"] is unspaced["words"] is None and unspaced["cer"] == found["cer"]


def test_whisper_never_stands_in_for_pocketsphinx_unasked(three, models):
    found = score(*three, "--only=words")
    assert found["wer"] is found["recogniser"] is None


def test_taste_is_the_mean_of_its_windows(models, tmp_path, random):
    for name, seconds in zip("abcd", (3, 3, 3, 4), strict=True):
        soundfile.write(tmp_path / f"{name}.wav", random.normal(0, 0.1, seconds * RATE), RATE)
    found, lengths = score(tmp_path, "--aesthetics-model", models[1], "--only=taste"), [10, 4 + 1 / 3]
    assert found["enjoyment"] == pytest.approx(np.mean(lengths), abs=1e-3)
    assert found["enjoyment_margin"] == pytest.approx(1.96 * np.std(lengths, ddof=1) / np.sqrt(2), abs=1e-3)
    assert (found["quality"], found["quality_margin"]) == (7, 0)


@pytest.mark.parametrize(("typed", "code"), [("cmn", "zh"), ("nb", "no"), ("no", "no"), ("de-AT", "de"), ("jpn", "ja")])
def test_our_language_codes_become_whispers(typed, code, models):
    assert Whisper.find(str(models[0]), "--whisper-model", typed).language == code


def test_wrong_languages_and_models_are_refused(three, models, tmp_path):
    whisper, aesthetics = models
    english = write_model(tmp_path / "english", {"model_type": "whisper"})
    damaged, pickled = (shutil.copytree(whisper, tmp_path / name) for name in ("damaged", "pickled"))
    (damaged / "config.json").write_text("{")
    (pickled / "model.safetensors").rename(pickled / "pytorch_model.bin")
    for arguments, message in {
        ("--recogniser=whisper",): "Add --language",
        ("--recogniser=wisper",): "Did you mean whisper",
        ("--recogniser=pocketsphinx", "--language=de"): "for US English",
        ("--language=germn", "--whisper-model", whisper): r"Did you mean German \(de\)",
        ("--language=de", "--whisper-model", english): "does not know the language German",
        ("--language=en", "--whisper-model", aesthetics): "is not a Whisper model",
        ("--language=en", "--whisper-model", tmp_path / "absent"): "is no folder",
        ("--language=en", "--whisper-model", damaged): "cannot be loaded",
        ("--language=en", "--whisper-model", pickled): "lacks config.json or model.safetensors",
        ("--aesthetics-model", whisper): "is not an Audiobox Aesthetics model",
    }.items():
        with pytest.raises(InputError, match=message):
            score(*three, *arguments)


def test_a_models_folder_is_relative_to_the_file_that_names_it(models, tmp_path):
    (tmp_path / "c.yaml").write_text("evaluate: {whisper_model: whisper, aesthetics_model: someone/model}")
    settings = load_config(None, [str(tmp_path / "c.yaml")]).evaluate
    assert (settings.whisper_model, settings.aesthetics_model) == (str(models[0].resolve()), "someone/model")


def asking_for_both(models):
    return {
        "evaluate.scores": ["words", "taste"],
        "evaluate.recogniser": "whisper",
        "evaluate.folders": ["free"],
        "evaluate.whisper_model": str(models[0]),
        "evaluate.aesthetics_model": str(models[1]),
    }


def test_a_sweep_keeps_whispers_scores_under_names_of_their_own(spoken, store, models, tmp_path):
    sweep = {
        "recipe": "cmu_arctic",
        "set": QUICK | asking_for_both(models),
        "grid": {"evaluate.language": [None, "ja"]},
    }
    (tmp_path / "s.yaml").write_text(json.dumps(sweep))
    invoke("sweep", tmp_path / "s.yaml", "--corpus", spoken, "--data", store, "--exp", tmp_path / "e", "--nj=1")
    english, japanese = csv.DictReader((tmp_path / "e/results.csv").read_text().splitlines())
    experiment = next((tmp_path / "e").glob("*/metrics.json")).parent
    direct = score(experiment, "--aesthetics-model", models[1], "--only=taste")
    assert float(english["free_enjoyment"]) == pytest.approx(direct["enjoyment"], abs=1e-3)
    assert 0 < float(english["free_whisper_wer"]) < 1 and "free_wer" not in english
    assert not japanese["free_whisper_wer"] and float(japanese["free_whisper_cer_diff"]) == 0
    assert "Free synthesis: Word error rate (Whisper)" in (tmp_path / "e/report.html").read_text()


def test_a_run_refuses_a_language_that_whisper_lacks_before_any_work(spoken, models, tmp_path):
    settings = asking_for_both(models) | {"evaluate.language": "fi"}
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    with pytest.raises(InputError, match="does not know the language Finnish"):
        invoke("run", "cmu_arctic", "--corpus", spoken, "--data", tmp_path / "d", "--exp", tmp_path / "e", *flags)
    assert not (tmp_path / "d").exists() and not (tmp_path / "e").exists()


def test_a_run_scores_again_when_the_model_in_a_folder_changes(spoken, store, models, tmp_path, monkeypatch):
    flags = [*QUICK_FLAGS, *(f"--set={key}={value}" for key, value in asking_for_both(models).items()), "--nj=1"]
    arguments = ["run", "cmu_arctic", "--corpus", spoken, "--data", store, "--exp", tmp_path / "e", *flags]
    invoke(*arguments)
    (models[1] / "model.safetensors").write_bytes(b"other weights")
    monkeypatch.setattr(Aesthetics, "predict", lambda self, samples: {"enjoyment": 1.0, "quality": 2.0})
    invoke(*arguments)
    assert metrics_of(tmp_path / "e")["free_quality"] == pytest.approx(2)


@needs_extra("whisper")
def test_with_no_network_the_error_names_the_remedy(three, tmp_path):
    with socket.socket() as deaf:  # it is bound but does not listen, so connections to it are refused
        deaf.bind(("127.0.0.1", 0))
        hub = {"HF_ENDPOINT": f"http://127.0.0.1:{deaf.getsockname()[1]}", "HF_HUB_CACHE": str(tmp_path / "cache")}
        done = command("score", *three, "--language=en", "--only=words", env=os.environ | hub | {"no_proxy": "*"})
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "could not be fetched" in done.stderr and "--whisper-model" in done.stderr


@needs_extra("whisper")
def test_whisper_hears_the_right_prompts_and_not_the_wrong_ones(three):
    options = [*three, "--language=en", "--whisper-model=openai/whisper-tiny", "--only=words"]
    assert score(*options)["wer"] < 0.4
    three[2].write_text("".join(f"s0{n}|{text}\n" for n, text in enumerate(SENTENCES[3:6], 1)))
    assert score(*options)["wer"] > 0.8


@needs_extra("taste")
def test_predicted_taste_falls_in_noise(three, random):
    clean = score(three[0], "--only=taste")
    for path in three[0].iterdir():
        samples, rate = soundfile.read(path)
        soundfile.write(path, samples / 2 + random.normal(0, samples.std() / 4, len(samples)), rate)
    noisy = score(three[0], "--only=taste")
    assert noisy["enjoyment"] < clean["enjoyment"] - 0.5 and noisy["quality"] < clean["quality"] - 0.5
