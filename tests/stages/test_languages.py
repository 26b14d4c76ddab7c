"""Tiny voices in three scripts. Their audio is synthetic: eSpeak NG renders it."""

import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
import soundfile
from helpers import invoke, median_f0, metrics_of
from language_helpers import rendered

from hts_py import InputError, load_voice
from hts_py.corpus.audio import resample

# The front end, words to make the sentences from, and a new sentence.
LANGUAGES = {
    "ru": ("espeak", "мама папа дом вода окно стол книга рука море город лес утро", "У нас 25 жёлтых шаров"),
    "hi": ("letters", "माता पिता घर पानी नदी किताब लाल समय रात दिन मेरा नाम", "तुम कल खाना लाना"),
    "ar": ("espeak", "كتاب باب بيت ماء قلم شمس نور مدينة سلام كبير جميل ولد", "\u200fهذا ٣ طريق"),
}


@pytest.fixture(scope="module")
def synthetic(train, tmp_path_factory):
    """Trains on nine sentences, and returns the experiment's folder. `seed` chooses their words."""

    @cache
    def corpus(code, seed):
        root, random = tmp_path_factory.mktemp("synthetic"), np.random.default_rng(seed)
        for number in range(9):
            text = " ".join(random.choice(LANGUAGES[code][1].split(), 4, replace=False)) + "."
            samples, rate = rendered(code, text, "+f3" if seed else "")
            soundfile.write(root / f"{number}.wav", resample(samples, rate, 16000), 16000)
            (root / f"{number}.txt").write_text(text, encoding="utf-8")
        return root

    @cache
    def synthetic(code, seed=0, base="none"):
        settings = {"corpus.language": code, "corpus.front_end": LANGUAGES[code][0], "corpus.test_count": 1}
        return train(corpus=corpus(code, seed), settings=settings | {"voice.question_rise": 6, "adapt.base": str(base)})

    return synthetic


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_synthetic_voice_trains_and_reads_new_text(synthetic, tmp_path, code):
    front_end, _, new = LANGUAGES[code]
    folder, (samples, rate) = synthetic(code), rendered(code, new)
    assert metrics_of(folder)["train_utterances"] == 8 and metrics_of(folder)["mcd_db"] < 7
    voice, exported = load_voice(folder), load_voice(folder / "voice.htsvoice")
    assert median_f0(voice.say(new)) == pytest.approx(median_f0(resample(samples, rate, 16000)), rel=0.2)
    assert exported.labels(new) == voice.labels(new) and f"{front_end} ({code}" in invoke("inspect", folder)

    asked, stated = (voice.tracks(voice.labels(new + mark)).f0 for mark in "?.")
    assert asked[asked > 0][-20:].max() > 1.2 * stated[stated > 0][-20:].max()
    if shutil.which("hts_engine"):
        (tmp_path / "in.lab").write_text("\n".join(voice.labels(new)) + "\n", encoding="utf-8")
        subprocess.run(
            ["hts_engine", "-m", folder / "voice.htsvoice", "-od", "out.lab", "in.lab"], cwd=tmp_path, check=True
        )
        ends = [int(line.split()[1]) for line in (tmp_path / "out.lab").read_text(encoding="utf-8").splitlines()]
        np.testing.assert_array_equal(ends, voice.durations(voice.labels(new)).sum(axis=1).cumsum() * 50000)


def test_a_voice_is_a_base_for_its_own_language_and_mixes_with_the_result(synthetic, tmp_path):
    low, new = synthetic("ru"), LANGUAGES["ru"][2]
    high = synthetic("ru", 1, low)
    assert "adapted from" in invoke("inspect", high)
    invoke("mix", low, high, "-o", tmp_path / "mixed.htspy")
    first, mixed, second = (median_f0(load_voice(path).say(new)) for path in (low, tmp_path / "mixed.htspy", high))
    assert second > 1.5 * first and mixed == pytest.approx(np.sqrt(first * second), rel=0.1)


def test_a_voice_of_another_language_is_refused(synthetic, tmp_path):
    with pytest.raises(InputError, match=r"is for Russian \(ru\), not Arabic \(ar\)"):
        synthetic("ar", base=synthetic("ru"))
    with pytest.raises(InputError, match=r"is for English, not Russian \(ru\)"):
        invoke("mix", synthetic("ru"), "shipped", "-o", tmp_path / "mixed.htspy")
