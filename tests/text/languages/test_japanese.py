from dataclasses import replace

import pytest

from hts_py import InputError
from hts_py.text.any_language.profile import Profile
from hts_py.text.formats import JAPANESE
from hts_py.text.reader import Reader
from hts_py.text.words import at_punctuation

pyopenjtalk = pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
READER = Reader.for_format(JAPANESE.name, ("sil", "pau"))


def whole(text):
    return tuple(pyopenjtalk.extract_fullcontext(text))


@pytest.mark.parametrize("text", ["今日は、赤い花を買いました。", "「東京」で会いますか？ はい。"])
def test_the_labels_of_the_punctuations_pauses_are_open_jtalks(text):
    words = READER.front_end.words(text)
    assert READER.front_end.labels(words, at_punctuation(words)).contexts == whole(text)


def test_a_pause_may_move_to_any_accent_phrase(capfd):
    (words,) = READER.front_end.sentences("今日は、赤い花を買いました。")
    assert [word.text for word in words] == ["今日は", "赤い", "花を", "買いました"]
    assert READER.front_end.labels(words, [False, False, True]).contexts == whole("今日は赤い花を、買いました。")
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
    stored = replace(READER, lexicon={"雨": ["x"]}, profile=Profile()).stored()
    assert stored["language"] == "ja" and Reader.from_stored(stored).front_end.spoken_words("雨") == ["アメ"]


def test_dates_times_and_signs_reach_open_jtalk_in_words():
    spoken = READER.front_end.spoken_words
    assert spoken("2024/1/5 9:30、-5℃、¥800") == spoken("2024年1月5日 9時30分、マイナス5度、800円")
