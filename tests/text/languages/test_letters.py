import pytest
from language_helpers import reader, said

from hts_py import InputError
from hts_py.text.letters.front_end import letter_classes


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("SCHO\u0308N, Ohr's", "sch ö n | o h r s"),
        ("Ẹ kọ́", "ẹ | k ọ́"),
        ("Ёж", "ё ж"),
        ("कमल नमस्ते", "क अ म अ ल अ | न अ म अ स त ए"),
        ("क़िला हिंदी", "क़ इ ल आ | ह इ ं द ई"),
        ("தமிழ்", "த அ ம இ ழ"),
        ("\u200fكتـاب ﻻ", "ك ت ا ب | ل ا"),
        ("رَبَّ", "ر َ بّ َ"),
        ("ሰላም፡ቡና", "s a l aa m e | b u n aa"),
        ("아니", "\u1161 \u1102 \u1175"),
        ("ไปมา", "ป ไ | ม า"),
    ],
)
def test_graphemes_in_many_scripts(text, phones):
    assert said(reader("letters", digraphs=("sc", "sch")), text) == phones


def test_turkish_keeps_its_two_kinds_of_i():
    assert said(reader("letters", "tr"), "IŞIK İki") == "ı ş ı k | i k i"


def test_whole_numbers_are_read_where_the_language_is_known():
    letters = reader("letters", "de")
    assert said(letters, "am 3. Mai 21") == said(letters, "am dritten Mai einundzwanzig")
    assert said(reader("letters", "yo", {"5": [*"marun"]}), "o 5") == "o | m a r u n"


@pytest.mark.parametrize(
    ("code", "text", "named"),
    [("yo", "o 5", "5"), ("", "क ५", "5"), ("", "3,50", "3,50"), ("yo", "-4", "-4"), ("", "5km", "5"),
     ("", "a €", "€"), ("de", "5 ₿", "₿"), ("", "½", "0.5"), ("", "007", "0")],
)  # fmt: skip
def test_digits_and_signs_are_never_dropped(code, text, named):
    with pytest.raises(InputError, match=f"'{named}' cannot be read"):
        said(reader("letters", code), text)


def test_other_scripts_are_refused():
    with pytest.raises(InputError, match="has Latin letters, and this voice reads Cyrillic"):
        said(reader("letters", scripts=("Cyrillic",)), "да yes")
    with pytest.raises(InputError, match="Chinese characters"):
        said(reader("letters"), "中国")


def test_a_letter_never_heard_takes_its_nearest():
    assert said(reader("letters", heard=tuple("aeiotkms")), "éq ß") == "e k | s"
    assert said(reader("letters", heard=tuple("атсшди")), "жз") == "ш с"
    assert said(reader("letters", heard=tuple("अइमकत")), "क़ी खि") == "क इ | क इ"


def test_classes_come_from_the_spelling():
    classes = letter_classes(["a", "á", "é", "t", "я", "ж", "आ", "क"]).values()
    assert all(members in classes for members in (["a", "á", "é", "я", "आ"], ["t", "ж", "क"], ["a", "á"], ["á", "é"]))
