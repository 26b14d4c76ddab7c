import re
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from language_helpers import needs_espeak, reader
from normaliser_helpers import is_read_as, language, lines_of, normalised

from hts_py import InputError
from hts_py.sequences import grouped
from hts_py.text.normaliser.number_words import Form

LINES = grouped([*lines_of("everyday.tsv"), *lines_of("kinds.tsv")], lambda line: line[0])
# A d stands for any digit but 0, and an n for any digit.
SHAPES = [
    *["d", "dn", "dnn", "dnnn", "dnnnnn", "d,n", "d,nn", "d.nn", "d.nnn", "d,nnn", "dn nnn", "d.nnn,nn", "0nn", "-dn"],
    *["dn:nn", "d:nn:nn", "d.d.1nnn", "d/d/2nnn", "d/d", "d d/d", "dn-dn", "d.d.d", "+dn dnn nnnn", "d½", "dn²"],
]
BEFORE = ["", "", "$", "€ ", "%", "A", "(", "№ ", "XIV "]
AFTER = ["", "", " €", "%", " km/h", "°C", ".", ". ", "e", "-", "h", "'a", " m²", " Mio. €"]
CODES = ["de", "fr", "es", "ru", "pl", "tr", "cmn", "ko", "hi", "ar", "vi", "sw", "th", "fi", "ka", "yo"]


@pytest.mark.parametrize(
    "code", [pytest.param(code, marks=[needs_espeak] if code in ("ar", "bn", "fa") else []) for code in LINES]
)
def test_lines_are_read_as_they_are_spelt_out(code):
    assert [
        (written, normalised(code, written).text)
        for _, written, spelt in LINES[code]
        if not is_read_as(code, written, spelt)
    ] == []


def test_a_misreading_would_be_noticed():
    assert not is_read_as("de", "3,50 €", "drei Komma fünf null Euro")
    assert not is_read_as("de", "Dr. Roth", "Doktor. Roth")


@pytest.mark.parametrize("code", CODES)
def test_no_digit_is_dropped_in_silence(code):
    """Whichever digit is changed, so is the result. Digits that stay are the front end's to read or to refuse."""
    random = Random(code)
    for _ in range(120):
        shape = "".join(map(random.choice, (BEFORE, SHAPES, AFTER)))
        places = [match.start() for match in re.finditer("[dn]", shape)]
        text = re.sub("[dn]", lambda match: random.choice("1123579" + ("000" if match[0] == "n" else "")), shape)
        place = random.choice(places)
        other = text[:place] + random.choice("468") + text[place + 1 :]
        assert normalised(code, text).text.split() != normalised(code, other).text.split(), (text, other)


@pytest.mark.parametrize("code", ["cmn", "lt", "ga", "zu", "uz", "bn", "uk", "pl", "hr"])
def test_different_numbers_have_different_words_where_a_table_has_rules(code):
    random = Random(0)
    numbers = {*range(130), 600, 20000, *(int("".join(random.choices("000125", k=6))) for _ in range(150))}
    for form in (Form(), Form("ordinal")):
        said = list(filter(None, (language(code).numbers.spell(str(number), form) for number in numbers)))
        assert len(set(said)) == len(said)


PIECES = [*"0159 .,:/-–%€$°'²½\n|", "12", "2023", "km", "Dr.", "z. B.", "XIV", "Mai ", "г.", "年", "है", "[1]", "\xad"]


@pytest.mark.parametrize("code", ["de", "ru", "ko", "tr"])
def test_every_words_span_lies_in_its_source_and_every_digit_in_a_span(code):
    front_end = reader("letters", code).front_end

    @given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
    def check(text):
        try:
            spans = [word.span for word in front_end.words(text)]
        except InputError:
            return
        assert all(0 <= start < end <= len(text) for start, end in spans) and spans == sorted(
            spans, key=lambda span: span[0]
        )
        for digit in re.finditer(r"\d", re.sub(r"\[\d+\]", lambda footnote: " " * len(footnote[0]), text)):
            assert any(start <= digit.start() < end for start, end in spans)

    check()


def test_a_number_too_long_for_words_is_read_digit_by_digit():
    assert normalised("cmn", "9" * 5000 + "km").text == "九" * 5000 + "公里"
