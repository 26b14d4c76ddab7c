import re

import pytest
from helpers import invoke

from hts_py import load_voice
from hts_py.errors import InputError
from hts_py.hmm.tree_reading import question_kind, question_shares
from hts_py.voice.loading import load_trained_voice


def test_each_path_ends_at_the_leaf_that_speaks(experiment, tmp_path):
    label, model = load_voice(experiment).labels("A red dog.")[3], load_trained_voice(experiment).model
    output = invoke("inspect", experiment, "--label", label, "--tree=spectrum:4", "-o", tmp_path / "tree.svg")
    leaves = model.streams["spectrum"].forest.leaves(model.answer([label]).to_questions)[0]
    assert [*map(int, re.findall(r"spectrum\[\d\]: .*leaf (\d+)", output))] == leaves.tolist()
    drawing = (tmp_path / "tree.svg").read_text()
    assert (
        f"leaf {leaves[2]} " in drawing
        and re.search(r"spectrum\[4\]: (\S+)\?", output)[1].replace("<", "&lt;") in drawing
    )
    with pytest.raises(InputError, match="states 2, 3, 4, 5, 6"):
        invoke("inspect", experiment, "--tree=spectrum:1", "-o", tmp_path / "tree.png")


def test_the_spectrum_asks_about_phones_and_pitch_about_more(builtin, experiment):
    shares = question_shares(builtin.model)
    of_phones = {name: shares["This phone"][name] + shares["Nearby phones"][name] for name in ("spectrum", "log_f0")}
    assert of_phones["spectrum"] > 0.8 > of_phones["log_f0"] and "Other" not in shares
    assert "What each stream relies on" in (experiment / "report.html").read_text()
    names = ("C-Vowel", "LL-aa", "C-Syl_Stress==1", "Pos_C-Word_in_C-Phrase(Fw)<=2", "C-Word_GPOS==det", "Seg_Fw==1")
    kinds = ["This phone", "Nearby phones", "Stress, accent and tone", "Phrase", "Word", "Syllable"]
    assert [*map(question_kind, names)] == kinds
