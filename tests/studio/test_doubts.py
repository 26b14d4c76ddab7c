"""Slips that the text can be forced onto, so that only the review of the alignment can find them."""

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, invoke

from hts_py.studio.segment import cutting, doubts
from hts_py.studio.segment.sound import FRAMES

# By the sentence's number: what was said, and what the text has in its place.
SLIPS = {5: (" a ", " his "), 8: (" the ", " the old "), 11: ("usually", "window"), 20: ("pilot", "pirate")}


@pytest.fixture(scope="module")
def segmented(spoken, tmp_path_factory):
    """The output folder, the frame at which each sentence starts, and what the review was given."""
    folder, given = tmp_path_factory.mktemp("slips"), []
    recordings = [soundfile.read(path)[0] for path in sorted(spoken.glob("*.wav"))]
    whole = np.concatenate(recordings)
    soundfile.write(folder / "a.wav", whole + np.random.default_rng(0).normal(0, 2e-4, len(whole)), 16000)
    lines = [text.replace(*SLIPS.get(number, ("", "")), 1) for number, text in enumerate(SENTENCES[:24])]
    (folder / "a.txt").write_text("\n".join(lines))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cutting, "review", lambda *arguments: given.extend(arguments) or doubts.review(*arguments))
        invoke("segment", folder / "a.wav", folder / "a.txt", "-o", folder / "out")
    return folder / "out", np.cumsum([0, *map(len, recordings)])[:-1] * FRAMES // 16000, given


def test_a_sentence_with_a_wrong_word_is_left_out_as_doubtful(segmented):
    kept, left_out = ((segmented[0] / name).read_text() for name in ("metadata.csv", "left_out.tsv"))
    doubted = "".join(line for line in left_out.splitlines() if "may differ from the text" in line)
    assert "chased his red" in doubted and "chased his red" not in kept
    assert all(text in kept for number, text in enumerate(SENTENCES[:24]) if number not in SLIPS)


def strongest_evidence(segmented):
    """In each sentence, and in all those that have no slip."""
    _, starts, given = segmented
    by_sentence = np.maximum.reduceat(doubts.review(*given).evidence, starts)
    return by_sentence, np.delete(by_sentence, list(SLIPS)).max()


def test_a_short_word_is_doubted_for_a_rival(segmented):
    evidence, by_chance = strongest_evidence(segmented)
    assert evidence[5] > by_chance + 4


def test_a_long_word_is_doubted_even_with_no_rivals(segmented, monkeypatch):
    monkeypatch.setattr(doubts._Run, "slips", lambda *_: [])
    evidence, by_chance = strongest_evidence(segmented)
    assert evidence[20] > by_chance + 2


def test_no_cut_is_trusted_after_a_word_that_was_squeezed_in(segmented):
    _, starts, given = segmented
    sentences = set(np.searchsorted(starts, list(doubts.review(*given).unsafe_cuts)) - 1)
    assert sentences and sentences <= set(SLIPS)
