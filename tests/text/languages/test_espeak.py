import logging
import pickle
import shutil
from contextlib import suppress

import pytest
from babel import Locale, UnknownLocaleError
from helpers import needs
from hypothesis import given
from hypothesis import strategies as st
from language_helpers import needs_espeak, reader, said, words_of

from hts_py import InputError
from hts_py.text.any_language.syllables import Phone
from hts_py.text.espeak import engine, front_end
from hts_py.text.espeak.matching import share_out
from hts_py.text.espeak.phonemes import Spoken, parse_phonemes
from hts_py.text.formats import GENERAL
from hts_py.text.ipa.sounds import is_ipa
from hts_py.text.lexicon import parse_lexicon

# Where Unicode's locale data has no names of the days that eSpeak NG can read.
OWN_WORDS = {
    "bpy": "মানু",
    "grc": "λόγος",
    "hyw": "բարեւ",
    "nog": "сув",
    "ja": "こんにちは",
    "hak": "ngi ho",
    "chr": "osiyo",
    "shn": "တႆး သုင်",
}
OWN_WORDS |= dict.fromkeys(("cmn", "zh"), "你好")


def sample_text(code):
    language = code.partition("-")[0]
    if language not in OWN_WORDS and not code.endswith("latn"):
        with suppress(UnknownLocaleError):
            days = Locale.parse(language).days["format"]["wide"]
            return f"{days[0]}, {days[4]} {days[5]}?"
    return OWN_WORDS.get(language, "mata kuli, sana?")


@needs_espeak
def test_text_reaches_labels_in_every_language_that_espeak_lists():
    codes = sorted(engine.find_engine().voices)
    assert len(codes) > 100
    for code in codes:
        (labels,) = reader("espeak", code).sentence_labels(sample_text(code))
        spoken = [phone for phone in labels.phones if phone != "pau"]
        assert len(spoken) > 2 and all(map(is_ipa, spoken)), (code, spoken)
        assert all(map(GENERAL.parse, labels.contexts)), code


def parsed(ipa, names="", tonal=False):
    words = parse_phonemes(ipa.replace("_", "\u200c"), names.replace("_", "\u200c"), tonal=tonal)
    return [(" ".join(f"{'ˈ' * p.stress}{p.name}{p.tone}" for p in word.phones), word.switch) for word in words]


def test_what_espeak_prints_becomes_plain_ipa():
    assert parsed("_aɪ_n (en)_t_ˈiː_m_(de)_s ʊ") == [("aɪ n", ""), ("t ˈiː m s", "en"), ("ʊ", "")]
    assert parsed("d_??_ç", "d_UR_C") == [("d ʊɐ ç", "")]
    assert parsed("t͡s_ə-_p`_d^_n#_s._ʕʕ_t_ʲ") == [("ts ə pʼ dʲ n̥ ʂ ʕː tʲ", "")]
    assert parsed("m_ˈɑ5 m_ɑɜ m_ɑ5", "m_'A55 m_A35 m_A51", True) == [("m ˈɑ55", ""), ("m ɑ35", ""), ("m ɑ51", "")]
    assert parsed("eɜ", "e3") == [("eɜ", "")]


@needs_espeak
def test_stress_length_and_tone_are_kept():
    (word,) = words_of(reader("espeak", "de"), "Banane")
    assert [syllable.accented for syllable in word.syllables] == [False, True, False]
    assert word.syllables[1].phones == ("n", "ɑː")
    mandarin = words_of(reader("espeak", "cmn-latn-pinyin"), "妈，麻，马，骂")
    assert (
        len({word.syllables[0].tone for word in mandarin}) == 4
        and len({*(w.syllables[0].phones for w in mandarin)}) == 1
    )


@needs_espeak
def test_words_are_read_in_context_and_keep_their_own_phones():
    assert said(reader("espeak", "fr"), "les amis, les chats") == "l e z | a m i | l e | ʃ a"
    words = words_of(reader("espeak", "en-us", table=None), "in the 25 hats")  # eSpeak joins two and splits the third
    assert [(word.text, word.phones[0]) for word in words] == [
        ("in", "ɪ"),
        ("the", "ð"),
        ("25", "t"),
        ("25", "f"),
        ("hats", "h"),
    ]


@given(
    st.lists(st.lists(st.text("abc", min_size=1, max_size=4), min_size=1, max_size=2), min_size=1, max_size=5),
    st.data(),
)
def test_sharing_out_undoes_any_joining_of_words(tokens, data):
    def spoken(texts):
        return [Spoken(tuple(Phone(char, char) for char in text)) for text in texts]

    tokens = [[f"{text}{number}" for text in texts] for number, texts in enumerate(tokens)]
    clause = "".join(text + data.draw(st.sampled_from([" ", ""])) for texts in tokens for text in texts)
    shares = share_out(spoken(clause.split()), [*map(spoken, tokens)])
    assert ["".join(p.name for word in share for p in word.phones) for share in shares] == [*map("".join, tokens)]


@needs_espeak
@pytest.mark.parametrize(
    ("code", "written", "spelt"),
    [
        ("de", "25 Tage", "fünfundzwanzig Tage"),
        ("de", "am 3. Mai", "am dritten Mai"),
        ("de", "der 3. Mai", "der dritte Mai"),
        ("de", "am 03.05.1905", "am dritten Mai 19 hundert 5"),
        ("de", "1900 und 1984 und 2010", "19 hundert und 19 hundert 84 und 2 tausend 10"),
        ("de", "20 000 €", "zwanzig tausend €"),
        ("de", "um 9:15 Uhr", "um neun Uhr 15"),
        ("hi", "२५", "25"),
        ("ar", "\u200fكتاب\u200e ٧", "كتاب 7"),
        ("de", "scho\u0308n Gar\u00adten", "schön Garten"),
    ],
)
def test_two_ways_to_write_the_same(code, written, spelt):
    espeak = reader("espeak", code)
    first, second = (said(espeak, text).replace(" | ", " ") for text in (written, spelt))
    assert first == second


@needs_espeak
def test_a_users_entries_override_espeak():
    espeak = reader("espeak", "de", parse_lexicon("Chor /koˈɾal/\nDr. d ˈɔ k t͡s", "f", stress_marks=True))
    assert said(espeak, "Dr. Chor-Tag") == "d ɔ k ts | k o ɾ a l | t ɑː k"
    assert [syllable.accented for syllable in words_of(espeak, "chor")[0].syllables] == [False, True]
    with pytest.raises(InputError, match="'S', which is not IPA"):
        said(reader("espeak", "de", {"Chef": ["S", "E", "f"]}), "Tag")


@needs_espeak
@pytest.mark.parametrize(
    ("code", "profile", "text", "message"),
    [
        ("de", {"scripts": ("Latin",)}, "ein мир", "'мир' has Cyrillic letters"),
        ("ja", {}, "日本", "cannot read '日本'"),
        ("ru", {}, "мuр", "mixes Cyrillic and Latin"),
        ("cv", {}, "25", "cannot read the number 25"),
        ("lb", {"table": None}, "25", "cannot read the number 25"),  # it would say 5
        ("de", {}, "a" * 500, "Put spaces"),
        ("de", {}, "gr\udcfcn", "lost in decoding"),
        ("../de", {}, "a", "has no language"),
    ],
)
def test_what_it_would_garble_is_refused(code, profile, text, message):
    with pytest.raises(InputError, match=message):
        said(reader("espeak", code, **profile), text)


@needs_espeak
def test_long_text_without_spaces_or_punctuation_is_read_whole():
    assert len(words_of(reader("espeak", "de"), "Tag " * 400)) == 400
    words = words_of(reader("espeak", "cmn-latn-pinyin"), "妈" * 400)
    assert sum(len(word.syllables) for word in words) == 400


@needs_espeak
def test_text_is_never_markup_or_an_option():
    for program in engine.engines():
        texts = [
            "a [[h'alo]] b",
            "a   h'alo   b",
            "a \x0150S b",
            "a  50S b",
            '<say-as interpret-as="characters">Tag',
            "--help",
        ]
        found = [ipa.replace("\u200c", "").split() for ipa, _ in program.transcribe("de", texts)]
        assert found[0] == found[1] and found[2] == found[3] and "tˈɑːk" in found[4] and len(found[5]) == 1


@needs_espeak
@given(
    st.lists(
        st.sampled_from([*"aZß .,?!-'\"[]<>&$%/\\\x00\x01\n\u200d\u202e\u0301я中😀", "12", "z.B.", "Tag"]), max_size=14
    )
)
def test_fuzzing_gives_labels_or_our_error(pieces):
    for name in ("espeak", "letters"):
        with suppress(InputError):
            for labels in reader(name, "de").sentence_labels("".join(pieces)):
                assert len(labels.contexts) > 2 and all(map(GENERAL.parse, labels.contexts))


@needs("espeak-ng")
def test_the_systems_program_serves_without_the_extra(monkeypatch):
    monkeypatch.setattr(engine, "_library", lambda process: None)
    assert engine.find_engine().version.endswith("(program)")
    assert said(reader("espeak", "de"), "Durch 2 Tage, ja?") == "d ʊɐ ç | ts v aɪ | t ɑː ɡ ə | j ɑː"


def test_without_espeak_the_error_names_the_install_command(monkeypatch):
    monkeypatch.setattr(engine, "_library", lambda process: None)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(InputError, match=r"tools/install\.sh espeak"):
        said(reader("espeak", "de"), "Tag")


@needs_espeak
def test_another_version_is_warned_of(caplog):
    front_end._warn_of_version.cache_clear()
    with caplog.at_level(logging.WARNING):
        said(reader("espeak", "de", version=engine.find_engine().version), "Tag")
        assert not caplog.text
        assert said(reader("espeak", "de", version="0.9"), "Tag") == "t ɑː k"
    assert "trained with eSpeak NG 0.9" in caplog.text


def test_a_dead_worker_costs_one_text_and_a_reader_can_be_sent_to_a_job():
    pytest.importorskip("espeakng_loader", reason="needs the espeak extra")
    espeak = reader("espeak", "de")
    said(espeak, "Tag")
    engine.find_engine()._process.kill()
    with pytest.raises(InputError, match="failed on 'Nacht'"):
        said(espeak, "Nacht")
    assert said(pickle.loads(pickle.dumps(espeak)), "Nacht") == "n a x t"
