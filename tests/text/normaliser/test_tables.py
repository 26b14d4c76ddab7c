from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from language_helpers import reader

from hts_py import InputError
from hts_py.text.normaliser import table
from hts_py.text.normaliser.checking import row_fault
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.table import KINDS, Table, parse_table
from hts_py.text.reader import Reader


def with_table(code, rows, front_end="letters", **profile):
    return reader(front_end, code, **profile).with_rows(parse_table(rows, "my.tsv"), "my.tsv")


def spoken(voice_reader, text):
    return " | ".join(" ".join(word.text for word in words) for words in voice_reader.front_end.sentences(text))


def test_the_shipped_tables_pass_the_checks_that_users_get():
    for path in (Path(table.__file__).parent / "data").glob("*.tsv"):
        language = Language(Table(path.stem if path.stem != "common" else "de"))
        rows = parse_table(path.read_text(encoding="utf-8"), path.name)
        assert [(path.name, row.line, fault) for row in rows if (fault := row_fault(row, language))] == []


@pytest.mark.parametrize("separator", ["\t", ";", ",", "   "])
def test_a_users_rows_add_to_ours_and_come_before_them(separator):
    rows = "kind>written>said\nKfz>Kraftfahrzeug\ntitle>Dr.>Doktorin\nunit>Pck.>Packung|Packungen\nword>bzw.\n"
    said = spoken(with_table("de", rows.replace(">", separator)), "Dr. Roth hat 1 Pck. bzw. 2 Pck. im Kfz.")
    assert said == "Doktorin Roth hat eine Packung bzw zwei Packungen im Kraftfahrzeug"


def test_a_table_gives_numbers_to_a_language_that_has_none():
    rows = "rules\tnumbering\t0: ʻole; kahi; lua; kolu; 10: ʻumi[ kūmā→→]; 20:\ncurrency\t$\tkālā"
    voice_reader = with_table("haw", rows)
    assert spoken(voice_reader, "$12") == "ʻumi kūmālua kālā"
    with pytest.raises(InputError, match="'25' cannot be read"):
        spoken(voice_reader, "25")


def test_the_lexicon_comes_before_any_table():
    voice_reader = reader("letters", "de", {"Dr.": ["d"], "A4": ["a"], "z": ["t"]})
    assert spoken(voice_reader, "Dr. Roth, z. B. A4 und A5") == "Dr. Roth zum Beispiel A4 und A fünf"


def test_words_in_another_script_than_the_voices_are_not_used():
    assert spoken(reader("letters", "sr", scripts=("Latin",)), "5 km") == "pet kilometara"
    with pytest.raises(InputError, match="'5' cannot be read"):
        spoken(reader("letters", "ru", scripts=("Latin",)), "5")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("titel\tDr.\tDoktor", "my.tsv:2: 'titel' is no kind of row. Did you mean title?"),
        ("Dr.", "my.tsv:2: has 1 cell"),
        ("suffix\tte\t{ordinal", "my.tsv:2: has a brace"),
        ("suffix\tte\t{ordnal}", "my.tsv:2: this language's numbers have no form 'ordnal'"),
        ("phrase\ttime\t{hours}", "my.tsv:2: time has no slot {hours}"),
        ("phrase\trang\tbis", "Did you mean range?"),
        ("number\tam\t{ordinal}", "has no number"),
        ("setting\ttone\tyes", "Did you mean tones?"),
        ("rules\tnumbering\t0: a[[b", "not rules in ICU's notation"),
    ],
)
def test_a_faulty_row_is_named(row, message):
    with pytest.raises(InputError) as caught:
        with_table("de", f"a\tb\n{row}\nc\td")
    assert message in str(caught.value)


CELLS = st.lists(
    st.sampled_from([*"#*[]{}|()^;:= a1.→←%", "{}", "ordinal", "numbering", "km", "time", "MONTH"]), max_size=5
)


@given(st.sampled_from(KINDS), CELLS.map("".join), CELLS.map("".join))
def test_any_row_is_refused_or_can_be_used(kind, written, said):
    with suppress(InputError):
        spoken(with_table("de", f"{kind}\t{written}\t{said}"), "a 1 km, am 1.1.2001 um 1:11, 1,5 € IV a.")


def test_a_table_travels_with_its_format_version():
    stored = with_table("de", "Kfz\tKraftfahrzeug").stored()
    assert spoken(Reader.from_stored(stored), "Kfz") == "Kraftfahrzeug"
    stored["profile"]["table"]["format_version"] += 1
    with pytest.raises(ValueError, match="its language table has format 2"):
        Reader.from_stored(stored)
    assert "table" not in reader("letters", "de", table=None).stored()["profile"]
