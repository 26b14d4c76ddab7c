import pytest

from hts_py import InputError
from hts_py.text.any_language.labels import add_contexts, unescape_phone
from hts_py.text.formats import JAPANESE, QUINPHONE, detect_format
from hts_py.text.labels import Labels
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.reader import Reader


def test_lexicon_languages_and_sampa_phones():
    reader = Reader("quinphone", QUINPHONE.name, ("pau",), parse_lexicon("schön\tS 2: n\nes 1.0 ? E s\n", "l"))
    first, second = reader.sentence_labels("„Schön, es.“ Es-es")
    assert [*map(unescape_phone, first.phones)] == ["pau", "S", "2:", "n", "pau", "?", "E", "s", "pau"]
    assert len(second.phones) == 8 and detect_format(second.contexts[1]) is QUINPHONE
    with pytest.raises(InputError, match="'nein' is not in the lexicon"):
        reader.front_end.words("nein")


def test_empty_and_repeated_pauses_are_merged():
    labels = add_contexts(Labels(("sil", "sil", "a", "sp", "b", "sp", "sil"), (1, 2, 3, 3, 4, 5, 6)), {"sil", "sp"})
    assert (labels.phones, labels.ends) == (["sil", "a", "b", "sp"], (2, 3, 4, 6))


def test_japanese():
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    first, second = Reader.for_format(JAPANESE.name, ("sil",)).sentence_labels("こんにちは。雨です。")
    assert "".join(first.phones) == "silkoNnichiwasil"
    assert detect_format(second.contexts[1]) is JAPANESE
