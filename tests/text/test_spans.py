"""Every word knows where it was written."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from language_helpers import needs_espeak, reader

from hts_py import InputError, load_voice
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.formats import JAPANESE, QUINPHONE
from hts_py.text.punctuation import sentence_end, surely_ends_sentence
from hts_py.text.reader import Reader
from hts_py.text.tracing import TracedText
from hts_py.text.words import Syllable, Word

LEXICON = {word: list(word.replace(" ", "")) for word in ("der", "hund", "new york", "mai")}


def reader_named(name):
    if name == "japanese":
        pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
        return Reader.for_format(JAPANESE.name, ("sil", "pau"))
    if name == "quinphone":
        return Reader(name, QUINPHONE.name, ("pau",), LEXICON)
    return load_voice()._trained.reader if name == "english" else reader(name, "de", LEXICON)


ESPEAK = pytest.param("espeak", marks=needs_espeak)
SUBSTITUTIONS = [("a+", "x"), ("b", ""), ("(c)(.)", r"<\1->\2"), ("x ?", "ab c"), (r"\b", "|"), ("[ab]c", r"c\0")]


@given(st.text("abc ", max_size=20), st.lists(st.sampled_from(SUBSTITUTIONS), max_size=4), st.integers(0, 20))
def test_a_traced_text_is_rewritten_as_re_does_and_what_it_keeps_leads_back(text, steps, place):
    source = expected = f"{text[:place]}K{text[place:]}"
    traced = TracedText(source)
    for pattern, template in steps:
        traced, expected = traced.sub(pattern, template), re.sub(pattern, template.replace("\\0", r"\g<0>"), expected)
    index = expected.index("K")
    assert traced.text == expected and source[slice(*traced.part(index, index + 1).source_span(0, 1))] == "K"
    spans = [traced.source_span(index, index + 1) for index in range(len(expected))]
    assert all(0 <= start <= end <= len(source) for start, end in spans)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("english", "It cost $5 million", "It=It cost=cost five=$5 million=million dollars=$5"),
        ("english", "on 3 May", "on=on the=3 third=3 of=3 May=May"),
        ("english", "# A **ﬁne** &amp; <b>café</b>", "A=A fine=ﬁne and=&amp; cafe=café"),
        ("english", "Call (800) 123 0000", "Call=Call eight=(800) hundred=(800) one=123 two=123 three=123 zero=0000"),
        (
            "letters",
            "„Mut\xadter-Kind“ in New York",
            "Mutter=Mut\xadter Kind=Kind in=in New York=New York",
        ),
        ("letters", "ca. 80 km für 2 €", "zirka=ca. achtzig=80 Kilometer=km für=für zwei=2 Euro=€"),
        ("letters", "Mutter-Kind, 2", "Mutter=Mutter Kind=Kind zwei=2"),
        ("quinphone", "(der) Hund", "der=(der) Hund=Hund"),
        ("japanese", "「赤い花」を5本", "赤い=赤い 花=花 を=を 五本=5本"),
    ],
)
def test_words_have_the_text_that_they_were_read_from(name, text, expected):
    pairs = (f"{word.text}={text[slice(*word.span)].strip()}" for word in reader_named(name).front_end.words(text))
    assert " ".join(dict.fromkeys(pairs)) == expected


PIECES = [
    *["der ", "Hund", "$", "5", "1,000", " million", "3. ", "May ", "24.12.2025", ". ", ", ", " ", "\n", "\n\n", "# "],
    *["**", "<b>", "&amp;", "e\u0301", "ﬁ", "½", "\xad", "\ufffc", "(", "—", "花を", "。", "ー", "New York "],
]


@pytest.mark.parametrize("name", ["english", "letters", "lexicon", "quinphone", "japanese", ESPEAK])
def test_spans_lie_in_the_text_and_phone_ranges_hold_the_phones(name):
    voice_reader = reader_named(name)

    @given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
    def check(text):
        try:
            sentences = [voice_reader.labelled(*phrased) for phrased in voice_reader.phrased(text)]
        except InputError:
            return
        for sentence in sentences:
            for word, phones in zip(sentence.words, sentence.phone_ranges, strict=True):
                assert 0 <= word.span[0] <= word.span[1] <= len(text)
                assert [sentence.labels.phones[index] for index in phones] == word.phones

    check()


@pytest.mark.parametrize("name", ["english", "letters", "lexicon", "quinphone", ESPEAK])
def test_a_front_end_takes_a_word_that_is_already_pronounced(name):
    given_word = Word("阮", (Syllable(("w", "n")),))
    (words,) = reader_named(name).front_end.sentences("der 阮, X", {(4, 5): given_word, (7, 8): "Hund"})
    assert [(word.text, word.span) for word in words] == [("der", (0, 3)), ("阮", (4, 5)), ("Hund", (7, 8))]
    assert (words[1].phones, words[1].punctuation) == (["w", "n"], ",")


def test_a_pronounced_word_is_never_lost_in_silence():
    with pytest.raises(InputError, match="'X' is lost"):
        list(EnglishFrontEnd().sentences("a <!-- X --> b", {(7, 8): Word("X", ())}))


@pytest.mark.parametrize(
    "text", ["It cost $5 million on 3 May 2020.", "<speak>Ask <phoneme ph='wɪn'>阮</phoneme><break/> at 3 pm.</speak>"]
)
def test_a_sentence_is_read_and_labelled_once(text, monkeypatch):
    calls = []
    for name in ("read", "labels"):
        method = getattr(EnglishFrontEnd, name)
        monkeypatch.setattr(EnglishFrontEnd, name, lambda *given, m=method: calls.append(m.__name__) or m(*given))
    load_voice().say(text)
    assert calls == ["read", "labels"]


def test_sentence_ends_in_any_script():
    texts = ["Go.", "“Go!” ", "(so?)", "行く。」", "हाँ।", "لماذا؟", "Go,", "3.5", "¿", ""]
    assert [*map(sentence_end, texts)] == [".", "!", "?", ".", ".", "?", "", "", "", ""]
    assert [*map(surely_ends_sentence, ["Dr.", "U.S.”", "garden.", "No!", "雨。"])] == [False, False, True, True, True]
