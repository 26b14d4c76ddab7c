from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.text.labels import Labels, format_labels, parse_labels, split_master_labels
from hts_py.text.textgrid import format_textgrid, parse_textgrid

TIMED = Labels(("x-a+b", "a-b+x"), (1e6, 3e6))


@pytest.mark.parametrize(
    "text",
    [
        "0 1000000 x-a+b\n1000000 3000000 a-b+x\n",
        "\n  0\t1000000\tx-a+b -12.5\n\n1000000 3000000 a-b+x",
        "0 400000 x-a+b[2] x-a+b\n400000 1000000 x-a+b[3]\n1000000 1000000 a-b+x[2]\n1000000 3000000 a-b+x[3]",
        "separator ;\nnfields 1\n#\n0.1 125 x-a+b\n0.3 125 a-b+x",
        "0\t0.1\tx-a+b\n0.1\t0.3\ta-b+x",
    ],
)
def test_every_timed_form_reads_alike(text):
    assert parse_labels(text, "f") == TIMED


def test_untimed_labels_and_repeated_phones():
    assert parse_labels("#\na\na\n#\n", "f") == Labels(("#", "a", "a", "#"))
    assert parse_labels("a[2]\na[3]\na[2]\na[3]", "f") == Labels(("a", "a"))


@pytest.mark.parametrize("text", ["0 5 a\nb", "0 5 a\n9 7 b", "0 5 a\n1 2 b", "0 5 a\n5 nan b", "0 5 a\n5 b"])
def test_faults_name_their_line(text):
    with pytest.raises(InputError, match=r"^take\.lab:2: "):
        parse_labels(text, "take.lab")


def test_master_label_file():
    entries = split_master_labels(f'#!MLF!#\n"*/a b.lab"\n{format_labels(TIMED)}.\n"/x/c.rec"\n9 5 oops\n.\n', "m")
    assert parse_labels(entries["a b"][0], "m") == TIMED
    with pytest.raises(InputError, match="m:7"):
        parse_labels(entries["/x/c"][0], "m", first_line=entries["/x/c"][1])


@given(st.lists(st.tuples(st.text("ab-+^/:", min_size=1), st.integers(10_000, 10**7)), min_size=1))
def test_round_trip(rows):
    labels = Labels(tuple(name for name, _ in rows), tuple(sorted(end for _, end in rows)))
    assert parse_labels(format_labels(labels), "f") == labels


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*' \n\t#.-"[]\0é²', "0", "7", "1e999", "1e308", "a[2]", "a[3]", '"*/a.lab"', "0 9 a\n"]))
)
def test_fuzzing_raises_only_our_error(pieces):
    for parse in (parse_labels, split_master_labels):
        with suppress(InputError):
            assert parse("".join(pieces), "f") is not None


def test_textgrid_quotes_its_text():
    text = format_textgrid({"words": [(0.5, 'say "hi"'), (1.0, "")]})
    assert 'text = "say ""hi"""' in text
    assert text.count("xmin = 0.500000") == 1


def test_gaps_between_phones_are_silence():
    assert parse_labels("0.8 0.9 a\n0.9 1.0 b\n1.5 1.6 c", "f").contexts == ("sil", "a", "b", "sil", "c")


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("sil -3.2\nä -1\n9 -7.5", None),
        ("0 sil\n200000 ä\n500000 9", None),
        ("0 sil\n100000 sil\n200000 ä\n300000 9\n400000 9", None),
        ("-1 -1 sil\n-1 -1 ä\n-1 -1 9", None),
        ("sil\n\\303\\244 word\n'9'", None),
        ('0 sil\n200000 500000 "ä" -2.0 word -9.0\n500000 600000 9', (2e5, 5e5, 6e5)),
        ("0 200000 sil\n200000 500000 ä\n500000 600000 9\n///\n0 600000 sil", (2e5, 5e5, 6e5)),
        (
            "0 100000 s2 -1.0 sil -2.0 SIL\n100000 200000 s4 -1.0\n200000 500000 s2 -1.0 ä -1.0 WORD\n"
            "500000 550000 s2 -1.0 9 -2.0\n550000 600000 s3 -1.0",
            (2e5, 5e5, 6e5),
        ),
    ],
)
def test_htk_grammar(text, ends):
    assert parse_labels(text, "f") == Labels(("sil", "ä", "9"), ends)


def test_states_with_no_numbers_are_one_phone():
    text = "".join(f"{i}00000 {i + 1}00000 {name}\n" for i, name in enumerate("a" * 5 + "b" * 10))
    assert parse_labels(text, "f") == Labels(("a", "b", "b"), (5e5, 1e6, 1.5e6))


def test_sampa_is_not_taken_for_quoting_nor_prose_for_labels():
    assert parse_labels('"a\nr\\\nr\\`', "f").contexts == ('"a', "r\\", "r\\`")
    with pytest.raises(InputError, match="is not a label"):
        parse_labels("Good morning to you.", "f")


@given(st.lists(st.text('ab "!=[]1', min_size=1).map(lambda text: " ".join(text.split())), min_size=1))
def test_textgrids_round_trip(texts):
    written = format_textgrid({"t": [(i + 1.0, text) for i, text in enumerate(texts)]})
    assert parse_textgrid(written, "f") == [("t", [(i, i + 1, text) for i, text in enumerate(texts)])]
    with pytest.raises(InputError, match="not a whole TextGrid"):
        parse_textgrid(written[: written.rindex("xmax")], "f")
