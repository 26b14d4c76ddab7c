from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.text.front_end import front_end_class
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.reader import Reader

WORDS = {"Boot": ["b", "oː", "t"], "See": ["z", "eː"], "grün": ["ɡ", "ʁ", "yː", "n"]}


def phones(lexicon, text, name="quinphone", added=None):
    front_end = Reader(name, front_end_class(name).label_format, ("pau",), lexicon).with_words(added or {}).front_end
    return " ".join(phone for sentence in front_end.sentences(text) for word in sentence for phone in word.phones)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("", "{word} {phones}"),
        ("<unk> spn\n!SIL sil\n[noise] nsn\n", "{word}\t{phones}"),
        ("", "{word} 1 {phones}"),
        ("<unk> 1.0 spn\n", "{word} 1.0 {phones}"),
        ("", "{word}\t1\t0.2\t1\t1.0\t{phones}"),
        ("", "{word} 1 0.2 1.1 1 {phones}"),
        ("", "{word}\t1e-05\t{phones}"),
        ("", "{word} 0.1 x y\n{word} 0.9 {phones}\n{word} 0.9 z"),
        ("", "{word}\t3\tx y\n{word}\t25\t{phones}"),
        ("SENT-END [] sil\n", "{word} [{word}] 0.5 {phones} sp"),
        ("", '"{word}" [] {phones} sp\n{word} {phones} sil'),
        ("", "{word}\tN\t{phones}"),
        ("", "{word}\t{phones}\tNOUN"),
        ("", "{word} NN {phones}"),
        ("", "{word} N {phones}"),
        ("", "{word}: {phones}"),
        ("", "{word}\t0.5\tx\n{word}\t1\t{cells}"),
        ("", "{word}\t{phones}\tchecked against the recording"),
        ("", "{word}\t{cells}"),
        (";;; mine\n", "{word}  {phones} # a remark\n{word}(2)  x"),
        ("", "{word}\t{phones}\t# a remark"),
        ("", "{word}\t/ˈ{joined}/, /x/"),
        ("", "{word} [{joined}]"),
        ("", "{word} /{phones}/"),
        ("", "{word}\t{joined}"),
        ("", "{word}\tnoun\t/{joined}/"),
        ("", "{word},{phones}"),
        ("", "{word}, {phones}"),
        ("", "{word}|{phones}"),
        ("", "{word} = {phones}"),
        ("My words,\nword,pronunciation\n", '"{word}","{phones}"'),
        ("sep=;\nNote;IPA;Word;Probability\n", "new;{phones};{word};0,5"),
        ("phones,word,note\n", '{phones},{word},"seen\ntwice"'),
        ("MNCL\n; mine\n", '("{word}" nil ({phones}))'),
        ("", '(lex.add.entry\n \'("{word}" n\n  ((({phones}) 1))))'),
    ],
)
def test_every_form_reads_alike(head, line):
    lines = [
        line.format(word=word, phones=" ".join(phones), joined="".join(phones), cells="\t".join(phones))
        for word, phones in WORDS.items()
    ]
    assert parse_lexicon(head + "\n".join(lines), "f") == WORDS


@pytest.mark.parametrize(
    "lexicon",
    [
        {"öffnen": "9 f n @ n", "Uhr": "u: 6", "er": "E 6"},
        {"y": "1", "ys": "1 s", "rok": 'r\\ " o k'},
        {"中": "zhong1", "国": "guo2"},
        {"eye": "AY1", "owe": "OW1"},
        {"ab": "a # b", "ba": "b a"},
        {"'em": "AH0 M", '"quote': "K W OW1 T", ",comma": "K AA1 M AH0"},
    ],
)
def test_phones_that_look_like_something_else_are_kept(lexicon):
    text = "\n".join(f"{word} {phones}" for word, phones in lexicon.items())
    assert parse_lexicon(text, "f") == {word: phones.split() for word, phones in lexicon.items()}


def test_ties_diacritics_and_htk_escapes():
    assert parse_lexicon("Zahn\t/ˈt͡saːn.tʰɔ̃/", "f") == {"Zahn": ["t͡s", "aː", "n", "tʰ", "ɔ̃"]}
    assert [*parse_lexicon("gr\\303\\274n g r\n\\'s s", "f")] == ["grün", "'s"]


def test_festivals_stress_reaches_english_vowels():
    lexicon = parse_lexicon('("banal" j (((b ax) 0) ((n aa l) 1)))', "f")
    assert lexicon == {"banal": ["b", "ax0", "n", "aa1", "l"]}


@pytest.mark.parametrize("text", ["a b\nc", "a,b c\nd,", '("a" nil (b))\n("c" nil (d'])
def test_faults_name_their_line(text):
    with pytest.raises(InputError, match=r"^f:2: "):
        parse_lexicon(text, "f")


def test_the_exact_spelling_comes_first():
    lexicon = parse_lexicon("Arm a\narm b\nBuße c\nBusse d", "f")
    assert phones(lexicon, "Arm arm ARM buße Busse BUSSE") == "a b b c d d"
    assert phones(parse_lexicon("Polish P OW1 L IH0 SH\npolish P AA1 L IH0 SH", "f"), "Polish polish", "english") == (
        "p ow l ih sh p aa l ih sh"
    )


def test_case_folded_lexicons_of_released_voices_still_match():
    stored = {"strasse": ["a"], "οδοσ": ["b"]}
    assert phones(stored, "Straße STRASSE οδος") == "a a b"
    assert phones(stored, "strasse Straße", added={"STRASSE": ["c"]}) == "c c"
    assert phones({}, "Can can", "english", {"CAN": ["K", "IH1", "N"]}) == "k ih n k ih n"


def test_clitics_and_phrases():
    lexicon = parse_lexicon("d'\td\neau\to\nd'or\tX\nJan\tj a n\n's\ts\nSan José\tS H", "f")
    assert phones(lexicon, "«D’eau», d'or–Jan's San José.") == "d o X j a n s S H"
    with pytest.raises(InputError, match="l'eau"):
        phones(lexicon, "l'eau")


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*' \t\n,;#"/[]()1\\ː\0', "a", "b c", "0.5", '("a" n (', "word", "ipa", "sp", "\\351"]))
)
def test_fuzzing_gives_phones_or_our_error(pieces):
    with suppress(InputError):
        assert all(phones and all(phones) for phones in parse_lexicon("".join(pieces), "f").values())
