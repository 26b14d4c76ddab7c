"""Each line of readings.tsv is a text and, after a tab, a model-labelled US reading. \\n is a line break."""

import re
import sys
import unicodedata
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.english.phones import from_arpabet
from hts_py.text.english.tables import rows

FRONT_END = EnglishFrontEnd({})
READINGS = [line.split("\t") for line in Path(__file__).with_name("readings.tsv").read_text("utf-8").splitlines()]
SEEDED = settings(derandomize=True, max_examples=200, deadline=None)


def said(text):
    return " ".join(FRONT_END.spoken_words(text)).lower()


@pytest.mark.parametrize(("text", "reading"), READINGS)
def test_readings(text, reading):
    assert re.fullmatch(reading, said(text.replace("\\n", "\n")))


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("Gen. Ito met J. R. Cole on Feb. 2 at 8 a.m. sharp.", 1),
        ("The U.S. Army has 5 lbs. of it, i.e. enough.", 1),
        ("We left the U.S. It was late.", 2),
        ("Bring pens, etc. Paper is free.", 2),
        ("We met at 5 p.m. Nobody came.", 2),
        ("It is on Elm St. Turn left.", 2),
        ("# Title\nSome text", 2),
    ],
)
def test_only_some_dots_end_a_sentence(text, sentences):
    assert len(list(FRONT_END.sentences(text))) == sentences


SMALL = (  # noqa: SIM905
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
).split()
TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
VALUES = {word: value for value, word in enumerate(SMALL)} | {word: 20 + 10 * i for i, word in enumerate(TENS)}
SCALES = {"thousand": 10**3, "million": 10**6, "billion": 10**9, "trillion": 10**12}


def whole_value(words):
    """What a listener writes down: digit by digit, a year in pairs, or a cardinal."""
    if all(word in SMALL[:10] for word in words):
        return int("0" + "".join(str(VALUES[word]) for word in words))
    total = group = 0
    for word in words:
        if word in SCALES:
            total, group = total + group * SCALES[word], 0
        elif word == "hundred":
            group *= 100
        elif word == "oh" or (VALUES[word] >= 10 and group % 100):
            group = group * 100 + VALUES.get(word, 0)
        else:
            group += VALUES[word]
    return total + group


def value_of(reading):
    if money := re.fullmatch(r"(minus )?(?:(.*) dollars? ?)?(?:(.*) cents?)?", reading):
        size = value_of(money[2] or "zero") + value_of(money[3] or "zero") / 100
        return -size if money[1] else size
    whole, _, decimals = reading.removeprefix("minus ").partition("point")
    size = whole_value(whole.split()) + Fraction(whole_value(decimals.split()), 10 ** len(decimals.split()))
    return -size if reading.startswith("minus") else size


@SEEDED
@given(
    sign=st.sampled_from(["", "-", "−"]),
    whole=st.one_of(st.integers(0, 2200), st.integers(0, 10**14)),
    grouped=st.booleans(),
    decimals=st.text("0123456789", max_size=4),
    frame=st.sampled_from(
        [
            ("{}", "", "(.*)"),
            ("It is {}.", "", "it is (.*)"),
            ("We saw ({}) of them", "", "we saw (.*) of them"),
            ("{} km", "", "(.*) kilometers?"),
            ("Up {}%", "", "up (.*) percent"),
            ("x = {}", "", "x equals (.*)"),
            ("It costs {}.", "$", "it costs (.*)"),
        ]
    ),
)
def test_a_number_keeps_its_value(sign, whole, grouped, decimals, frame):
    template, currency, pattern = frame
    written = sign + currency + (f"{whole:,}" if grouped else str(whole)) + (f".{decimals}" if decimals else "")
    reading = re.fullmatch(pattern, said(template.format(written)))[1]
    assert value_of(reading) == Fraction(f"{'-' if sign else ''}{whole}.{decimals or 0}")


@SEEDED
@given(st.integers(1, 99), st.sampled_from("½⅓⅔¼¾⅕⅖⅙⅛⅜⅞"), st.sampled_from(["", " "]))
def test_a_mixed_number_keeps_its_value(whole, part, gap):
    first, top, bottom = re.fullmatch(r"(.*) and (\w+) (\w+?)s?", said(f"{whole}{gap}{part}")).groups()
    size = {"half": 2, "third": 3, "quarter": 4, "fifth": 5, "sixth": 6, "eighth": 8}[bottom]
    assert float(value_of(first) + Fraction(VALUES.get(top, 1), size)) == pytest.approx(
        whole + unicodedata.numeric(part)
    )


MEANINGFUL = [
    *"%&@#*/\\^§¶°‰©†",
    *(char for char in map(chr, range(min(sys.maxunicode, 0x2B00))) if unicodedata.category(char) in ("Sm", "Sc")),
]


@settings(SEEDED, max_examples=600)
@given(
    st.one_of(st.sampled_from(MEANINGFUL[:40]), st.sampled_from(MEANINGFUL)),
    st.sampled_from(["4", "2.5", "x", "cat"]),
    st.sampled_from(["7", "y", "dog"]),
    st.sampled_from(["{}{}{}", "{} {} {}", "{}{} {}", "{} {}{}"]),
)
def test_no_symbol_with_a_meaning_is_dropped(symbol, left, right, spacing):
    text = spacing.format(left, symbol, right)
    is_separator = symbol == "|" and spacing == "{} {} {}"  # between words it is a pause, as in a menu
    if is_separator and said(text) == said(f"{left} {right}"):
        assert "," in [word.punctuation for word in next(FRONT_END.sentences(text))]
    else:
        assert said(text) != said(f"{left} {right}")


@SEEDED
@given(st.text("bcdfgjkpqtvwxz", min_size=4, max_size=8), st.sampled_from([str.lower, str.upper, str.title]))
def test_a_word_with_no_vowel_is_spelled(letters, case):
    assert said(f"the {case(letters)} is here") == f"the {' '.join(letters)} is here"


PIECES = [*"aAIxX 019.,:/-–$€%'\"?()^*#@&+=<>_½²°\n", "St.", "No.", "May", " am", "km", "th", "1999", "www.", "II", "é"]


@settings(SEEDED, max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_every_word_of_any_text_is_letters_with_phones(text):
    for word in (word for sentence in FRONT_END.sentences(text) for word in sentence):
        assert re.fullmatch("[A-Za-zé']+", word.text) and word.phones


def test_greek_words_are_refused_but_greek_letters_are_named():
    assert said("α + β") == "alpha plus beta"
    with pytest.raises(InputError, match="Latin alphabet"):
        said("Καλημέρα")


def test_the_table_of_pronunciations_is_well_formed():
    kinds = {"noun", "verb", "past", "adjective", "name", "after_name", "before_infinitive", "last"}
    for word, phones, conditions in rows("pronunciations", 3):
        assert from_arpabet(word, phones.split())
        assert all(part in kinds or re.match("(next|previous|near)=.", part) for part in conditions.split()), word


def test_colour_codes_are_not_spoken():
    assert said("\x1b[1;32mDone\x1b[0m in 3 ms") == "done in three milliseconds"
