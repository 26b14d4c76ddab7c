"""A base for several languages, a voice adapted in a language that it lacks, and one voice in many."""

import json

import numpy as np
import pytest
import soundfile
import soxr
from helpers import QUICK_FLAGS, command, invoke, median_f0, metrics_of
from language_helpers import needs_espeak

from hts_py import load_voice
from hts_py.errors import InputError
from hts_py.voice.loading import load_trained_voice

pytestmark = needs_espeak
GERMAN = "Die Sonne scheint über dem Fluss."
SMALL = ["--nj=1", "--set=corpus.sample_rate=16000", "--set=adapt.epochs=3"]


def few_takes(source, folder, count):
    (folder / "wavs").mkdir(parents=True)
    lines = (source / "metadata.csv").read_text().splitlines()[:count]
    for line in lines:
        (take,) = (source / "wavs").glob(f"{line.partition('|')[0]}.*")
        (folder / "wavs" / take.name).symlink_to(take)
    (folder / "metadata.csv").write_text("\n".join(lines))
    return folder


@pytest.fixture(scope="module")
def dutch(corpora, tmp_path_factory):
    return few_takes(corpora / "nl_flemishguy", tmp_path_factory.mktemp("nl"), 9)


def test_a_base_learns_from_two_languages_and_adapts(spoken, dutch, store, tmp_path):
    (dutch / ".studio").mkdir(exist_ok=True)
    (dutch / ".studio/session.json").write_text(json.dumps({"settings": ["corpus.language=nl"]}))
    network = "--set=network={units: 32, epochs: 60}"  # with far fewer, it cannot align the speaker
    places = [*QUICK_FLAGS, "--data", store, "--stop-stage=voice", "--set=corpus.max_train=8"]
    invoke(
        "run", "average", "--corpus", spoken, "--corpus", dutch, *SMALL, network, *places, "--exp", tmp_path / "base"
    )
    names = load_trained_voice(tmp_path / "base").networks[0].phonetic.names
    assert {"accent en", "accent nl", "tone start"} <= set(names) and any((tmp_path / "base/branches").iterdir())
    base = f"--set=adapt.base={tmp_path / 'base'}"
    places += ["--set=corpus.max_train=9", "--set=corpus.test_count=0"]  # all takes, since their pitch varies widely
    assert "Adapted from base" in invoke(
        "run", "own", "--corpus", dutch, *SMALL, base, *places, "--exp", tmp_path / "own"
    )
    recorded = np.concatenate([soundfile.read(path)[0] for path in (dutch / "wavs").iterdir()])
    texts = [line.partition("|")[2] for line in (dutch / "metadata.csv").read_text().splitlines()]
    spoken_f0 = median_f0(load_voice(tmp_path / "own").say(" ".join(texts)))
    assert spoken_f0 == pytest.approx(median_f0(soxr.resample(recorded, 24000, 16000)), rel=0.12)


def test_fine_tuning_beats_the_averages_alone_and_new_trees(corpora, store, tmp_path):
    corpus = ["--corpus", corpora / "cmu_us_axb_arctic", "--set=corpus.max_train=10", "--set=corpus.test_count=4"]
    distortions = []
    for setting in ("adapt.epochs=25", "adapt.epochs=0", "adapt.base=none"):
        invoke("run", "own", *SMALL, *corpus, f"--set={setting}", "--data", store, "--exp", tmp_path / setting)
        distortions.append(metrics_of(tmp_path / setting)["audio_mcd_db"])
    assert distortions[0] < min(distortions[1:]) - 0.1


def test_one_take_gives_a_voice_and_silence_an_error(corpus, store, tmp_path):
    for path in sorted(corpus.iterdir())[2:]:
        path.unlink()
    flags = ["run", "own", "--corpus", corpus, *SMALL, "--set=corpus.test_count=0"]
    flags += ["--data", store, "--exp", tmp_path / "e"]
    invoke(*flags, "--stop-stage=voice")
    voice = load_voice(tmp_path / "e")
    for audio in (voice.say("We are all on our way home."), voice.say("Đây là ngôi nhà của tôi.", language="vi")):
        assert 0.02 < audio.std() < 0.3 and 140 < median_f0(audio) < 230
    soundfile.write(corpus / "s01.wav", np.random.default_rng(0).normal(0, 0.002, 48000), 16000)
    with pytest.raises(InputError, match="voiced speech"):
        invoke(*flags)


def test_the_shipped_voice_reads_other_languages(experiment, tmp_path):
    assert command("say", GERMAN, "--language", "de", "-o", tmp_path / "a.wav").returncode == 0
    voice, audio = load_voice(), soundfile.read(tmp_path / "a.wav")[0]
    assert audio == pytest.approx(voice.say(f'<speak xml:lang="de-DE">{GERMAN}</speak>'), abs=1e-4)
    assert median_f0(audio) == pytest.approx(median_f0(voice.say("The sun shines over the river.")), rel=0.15)
    assert [word.text for word in voice.word_times("The word мир means peace.")][2] == "мир"
    with pytest.raises(InputError, match="reads only English"):
        load_voice(experiment).say(GERMAN, language="de")


def test_read_shows_a_second_script_in_the_language_that_its_letters_suggest(tmp_path):
    (path := tmp_path / "a.txt").write_text("He said мир 2.\nHe said їжак і 2 кота.\n", encoding="utf-8")
    done = command("read", path)
    assert done.returncode == 0 and done.stdout.splitlines()[0] == "He said мир two"
    assert done.stdout.splitlines()[1] == "He said їжак і два кота" and "Ukrainian" in done.stderr


def test_tones_move_the_pitch():
    pytest.importorskip("pypinyin", reason="needs the zh extra")
    voice = load_voice()

    def semitones(character):
        """In the first and the second half of the syllable."""
        text = f"他说{character}这个字。"
        word = voice.word_times(text, language="cmn")[2]
        audio = voice.say(text, language="cmn")[round(16000 * word.start) : round(16000 * word.end)]
        return [12 * np.log2(median_f0(half)) for half in np.array_split(audio, 2)]

    high, rising, low, falling = np.mean(
        [[*map(semitones, four)] for four in ("妈麻马骂", "衣移以意", "温文稳问")], axis=0
    )
    assert high.mean() > low.mean() + 0.7
    assert np.diff(rising) > np.diff(falling) + 1
