import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, median_f0, metrics_of

from hts_py import load_voice
from hts_py.config.layering import load_config
from hts_py.corpus.layouts import Entry, list_corpus
from hts_py.hmm.training.global_variance import for_average_speaker
from hts_py.stages.prepare.split import split_entries


def test_each_speaker_has_a_range_a_level_a_test_set_and_a_variance(train, corpus):
    for number in range(13, 25):
        soundfile.write(
            corpus / f"s{number}.wav", load_voice().say(SENTENCES[number - 1], pitch=-12, volume=-14), 16000
        )
    (corpus / "utt2spk").write_text("".join(f"s{n:02d} {'high' if n < 13 else 'low'}\n" for n in range(1, 25)))
    folder = train("best", corpus=corpus)
    stages = json.loads((folder / "experiment.json").read_text())["stages"]
    found = [stages[name]["facts"]["speakers"] for name in ("prepare", "features", "align")]
    high, low = ({key: value for facts in found for key, value in facts[name].items()} for name in ("high", "low"))
    assert list(metrics_of(folder)["utterances"]) == ["s01", "s02", "s13", "s14"]
    assert low["f0_min"] == pytest.approx(high["f0_min"] / 2, rel=0.1) and low["f0_max"] < 0.55 * high["f0_max"]
    assert low["level_db"] < high["level_db"] - 12 and low["spectrum_variance"] != high["spectrum_variance"]
    assert "uneven level" not in [problem["kind"] for problem in stages["prepare"]["problems"]]
    used = [soundfile.read(folder / f"wav/natural/{name}.wav")[0] for name in ("s01", "s13")]
    assert used[0].std() == pytest.approx(used[1].std(), rel=0.4)
    assert median_f0(soundfile.read(folder / "wav/copy/s13.wav")[0]) == pytest.approx(median_f0(used[1]), rel=0.03)
    assert "<td>low</td>" in (folder / "report.html").read_text()


@pytest.mark.parametrize(("utt2spk", "speakers"), [(None, "cc"), ("a a\nb b", "cc"), ("a x\nb x", "xx"), ("b y", "cy")])
def test_every_utterance_has_a_speaker(tmp_path, utt2spk, speakers):
    (tmp_path / "c").mkdir()
    for name in ("a.wav", "b.wav", *(["utt2spk"] if utt2spk else [])):
        (tmp_path / "c" / name).write_text(utt2spk or "")
    listing = list_corpus(tmp_path / "c")
    assert "".join(entry.speaker for entry in listing.entries.values()) == speakers
    assert len(listing.problems) == (speakers == "cy")


@pytest.mark.parametrize(
    ("sizes", "settings", "training", "test"),
    [
        ([100, 20, 2], {}, [95, 19, 2], [5, 1, 0]),
        ([100, 20, 2], {"test_count": 25}, [75, 10, 1], [25, 10, 1]),
        ([100, 20, 2], {"max_train": 12, "development": 3}, [6, 5, 1], [3, 3, 1]),
        ([1, 1, 1], {}, [1, 0, 1], [0, 1, 0]),
    ],
)
def test_the_split_is_for_each_speaker(sizes, settings, training, test):
    entries = [Entry(f"{s}_{i}", Path(), speaker=str(s)) for s, size in enumerate(sizes) for i in range(size)]
    parts = split_entries(entries, load_config(None, overrides=[("corpus", settings)]).corpus)
    assert [np.bincount([int(e.speaker) for e in part], minlength=3).tolist() for part in parts] == [training, test]


def test_global_variance_counts_speakers_alike_and_keeps_how_sentences_differ():
    variances = np.array([[1.0], [2], [3], [np.nan], [10], [np.nan]])
    np.testing.assert_allclose(for_average_speaker(variances, [*"aaaabc"])[:, 0], [3, 6, 9, np.nan, 6, np.nan])
