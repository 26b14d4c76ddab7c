from dataclasses import replace

import pytest

from hts_py import InputError
from hts_py.text.formats import JAPANESE
from hts_py.text.reader import Reader

pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
READER = Reader("ja", JAPANESE.name, ("sil", "pau"))


@pytest.mark.parametrize("text", ["今日は、赤い花を買いました。", "「東京」で会いますか？ はい。"])
def test_the_labels_of_the_punctuations_pauses_are_open_jtalks(text):
    (words,) = READER.front_end.sentences(text)
    assert READER.front_end.default_labels(words) == READER.front_end.whole(text)


def test_a_pause_may_move_to_any_accent_phrase(capfd):
    (words,) = READER.front_end.sentences("今日は、赤い花を買いました。")
    assert [word.text for word in words] == ["今日は", "赤い", "花を", "買いました"]
    assert READER.front_end.labels(words, [False, False, True]) == READER.front_end.whole(
        "今日は赤い花を、買いました。"
    )
    assert "WARNING" not in capfd.readouterr().err


def test_a_users_entries_override_open_jtalk():
    for entry in (["にっぽん"], ["n", "i", "cl", "p", "o", "N"]):
        assert READER.with_words({"日本": entry}).front_end.spoken_words("日本の日本語") == [
            "ニッポン",
            "ノ",
            "ニホンゴ",
        ]
    with pytest.raises(InputError, match="not a Japanese reading"):
        _ = READER.with_words({"日本": ["n", "ɯ"]}).front_end


def test_a_released_voice_still_ignores_the_lexicon_that_it_holds():
    assert replace(READER, lexicon={"雨": ["x"]}).front_end.spoken_words("雨") == ["アメ"]
