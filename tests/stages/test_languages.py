"""Tiny voices in three scripts. Their audio is synthetic: eSpeak NG renders it."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from helpers import invoke, median_f0, metrics_of
from language_helpers import rendered

from hts_py import load_voice
from hts_py.corpus.audio import resample

# The front end, words to make the sentences from, and a new sentence.
LANGUAGES = {
    "ru": ("espeak", "мама папа дом вода окно стол книга рука море город лес утро", "У нас 25 жёлтых шаров"),
    "hi": ("letters", "माता पिता घर पानी नदी किताब लाल समय रात दिन मेरा नाम", "तुम कल खाना लाना"),
    "ar": ("espeak", "كتاب باب بيت ماء قلم شمس نور مدينة سلام كبير جميل ولد", "\u200fهذا ٣ طريق"),
}


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_synthetic_voice_trains_and_reads_new_text(train, tmp_path, random, code):
    front_end, words, new = LANGUAGES[code]
    (corpus := tmp_path / "synthetic").mkdir()
    for number in range(9):
        text = " ".join(random.choice(words.split(), 4, replace=False)) + "."
        samples, rate = rendered(code, text)
        soundfile.write(corpus / f"{number}.wav", resample(samples, rate, 16000), 16000)
        (corpus / f"{number}.txt").write_text(text, encoding="utf-8")
    settings = {
        "corpus.language": code,
        "corpus.front_end": front_end,
        "corpus.test_count": 1,
        "voice.question_rise": 6,
    }
    folder = train(corpus=corpus, settings=settings)
    assert metrics_of(folder)["train_utterances"] == 8 and metrics_of(folder)["mcd_db"] < 7
    voice, exported = load_voice(folder), load_voice(folder / "voice.htsvoice")
    assert median_f0(voice.say(new)) == pytest.approx(median_f0(resample(samples, rate, 16000)), rel=0.2)
    assert exported.labels(new) == voice.labels(new) and f"{front_end} ({code}" in invoke("inspect", folder)

    asked, stated = (voice.tracks(voice.labels(new + mark)).f0 for mark in "?.")
    assert (asked[asked > 0][-20:].max() > 1.2 * stated[stated > 0][-20:].max()) == (code != "ru")
    if shutil.which("hts_engine"):
        (tmp_path / "in.lab").write_text("\n".join(voice.labels(new)) + "\n", encoding="utf-8")
        subprocess.run(
            ["hts_engine", "-m", folder / "voice.htsvoice", "-od", "out.lab", "in.lab"], cwd=tmp_path, check=True
        )
        ends = [int(line.split()[1]) for line in (tmp_path / "out.lab").read_text(encoding="utf-8").splitlines()]
        np.testing.assert_array_equal(ends, voice.durations(voice.labels(new)).sum(axis=1).cumsum() * 50000)
