import itertools

import pytest
from language_helpers import needs_espeak, prepare, write_corpus

from hts_py import InputError
from hts_py.cli.extras import missing_extras
from hts_py.corpus.language import may_use_espeak
from hts_py.text.espeak import engine
from hts_py.text.formats import GENERAL, QUINPHONE
from hts_py.text.languages import language_code, may_be_english

GERMAN = [
    "Der Hund schläft im Garten.",
    "Wir gehen heute nicht in die Stadt.",
    "Das Wetter ist schön.",
    "Der Zug ist spät.",
]
SPELT = "\n".join(f"{word} {' '.join(word.lower())}" for word in " ".join(GERMAN).replace(".", "").split())


@pytest.fixture
def german(tmp_path):
    return write_corpus(tmp_path / "corpus", GERMAN)


@pytest.fixture
def no_espeak(monkeypatch):
    monkeypatch.setattr(engine, "_library", lambda process: None)
    monkeypatch.setattr(engine, "_program", lambda path: None)


def notes(prepared):
    return "\n".join(problem.message for problem in prepared.problems)


def test_codes_and_names():
    typed = ["DE", "deu", "German", "pt_BR", "flemish", "cmn", "ga", "mine"]
    assert [*map(language_code, typed)] == ["de", "de", "de", "pt-br", "nl-be", "cmn", "ga", "mine"]


@pytest.mark.parametrize("language", ["en-US", "American English", "ENGLISH", "eng", "british english", "english_us"])
def test_every_name_of_english_takes_its_front_end(tmp_path, language):
    reader = prepare(write_corpus(tmp_path, ["Go home now."] * 3), language=language).reader
    assert (reader.front_end_name, reader.language) == ("english", "en")
    assert not may_use_espeak(language, "auto") and may_be_english(language) and not may_be_english("enm")


@needs_espeak
def test_auto_takes_espeak_and_says_so(german):
    prepared = prepare(german, language="de-AT")
    assert (prepared.reader.front_end_name, prepared.reader.profile.version) == ("espeak", engine.find_engine().version)
    assert "read as German (de) by eSpeak NG" in notes(prepared) and "looks like" not in notes(prepared)
    assert prepared.phone_classes["nasal"] == ["m", "n"]
    assert {phone for utterance in prepared.utterances for phone in utterance.labels.phones} == {
        "pau",
        *prepared.reader.profile.heard,
    }


@needs_espeak
def test_a_wrong_language_is_noticed(german):
    assert "but the text looks like German (de)" in notes(prepare(german, language="it"))
    with pytest.raises(InputError, match="for another language's"):
        prepare(german, language="ru")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, r"looks like German \(de\).*--set corpus.language=de.*corpus.front_end=letters"),
        ({"front_end": "espeak"}, "corpus.language=de"),
        ({"language": "germn"}, r"Did you mean German \(de\)"),
        ({"language": "cz"}, r"Did you mean Czech \(cs\).*front_end=letters"),
        ({"language": "yo", "front_end": "espeak"}, r"Yoruba \(yo\), which eSpeak NG does not have"),
        ({"front_end": "lexicon"}, "but there is none"),
        ({"language": "de", "front_end": "english"}, "Set one to auto"),
        ({"language": "none"}, "the text is not read"),
        ({"front_end": "letters", "digraphs": ["s c"]}, "corpus.digraphs has 's c'"),
    ],
)
def test_errors_name_the_remedy(german, settings, message):
    with pytest.raises(InputError, match=message):
        prepare(german, **settings)


def test_letters_serve_where_espeak_cannot(german, no_espeak):
    assert "eSpeak NG lacks Yoruba (yo)" in notes(prepare(german, language="yo"))
    prepared = prepare(german, language="de", digraphs=["SCH", "sp"])
    assert prepared.reader.front_end_name == "letters" and "tools/install.sh espeak" in notes(prepared)
    assert "sch" in prepared.reader.profile.heard and "sp" not in prepared.reader.silent_phones
    with pytest.raises(InputError, match=r"tools/install\.sh espeak"):
        prepare(german, language="de", front_end="espeak")


def test_an_utterance_with_unreadable_digits_is_listed(tmp_path):
    prepared = prepare(write_corpus(tmp_path, [*GERMAN, "Um 8 Uhr."]), front_end="letters")
    assert [
        (problem.skipped, "'8' cannot be read" in problem.message) for problem in prepared.problems if problem.skipped
    ] == [("t04", True)]


@pytest.mark.parametrize("language", ["auto", "de", "my own tongue"])
def test_a_lexicon_still_reads_a_language_of_any_name(tmp_path, language):
    chosen = prepare(write_corpus(tmp_path, GERMAN, SPELT), language=language).reader
    assert (chosen.front_end_name, chosen.label_format) == ("lexicon", GENERAL.name)


def test_questions_for_quinphone_labels_keep_those_labels(tmp_path):
    phones = {phone for line in SPELT.splitlines() for phone in line.split()[1:]}
    questions = ['QS "first" {*/W:1_*}', *(f'QS "C-{phone}" {{*-{phone}+*}}' for phone in phones)]
    (write_corpus(tmp_path, GERMAN, SPELT) / "q.hed").write_text("\n".join(questions), encoding="utf-8")
    assert prepare(tmp_path).reader.label_format == QUINPHONE.name


def test_phone_labels_still_come_before_espeak(german):
    for path in german.glob("*.txt"):
        path.with_suffix(".lab").write_text("0 9000000 pau\n9000000 20000000 a\n20000000 30000000 pau")
    assert prepare(german, language="de").reader.label_format == QUINPHONE.name
    assert prepare(german, language="de", front_end="letters").reader.front_end_name == "letters"


@needs_espeak
def test_a_few_entries_correct_espeak(tmp_path):
    prepared = prepare(write_corpus(tmp_path, GERMAN, "Hund ʃ ˈuː"), language="de")
    assert prepared.reader.front_end_name == "espeak" and prepared.utterances[0].words[1].phones == ["ʃ", "uː"]


def test_a_lexicon_need_not_be_whole(tmp_path):
    words = ["".join(syllables) for syllables in itertools.product(["ca", "mi", "cho", "ta"], repeat=3)]
    sounds = {word: " ".join(word.replace("ch", "ʃ").replace("c", "k")) for word in words}
    lexicon = "\n".join(f"{word} {phones}" for word, phones in sounds.items() if word != "chocami")
    prepared = prepare(write_corpus(tmp_path, [f"chocami {word} tatata" for word in words[:4]], lexicon))
    assert "chocami is read as [ʃ o k a m i]" in notes(prepared)
    assert "100.0% of the phones" in notes(prepared) and "on 10 held-out words" in notes(prepared)


def test_only_a_run_that_needs_espeak_lacks_it(german, tmp_path, no_espeak):
    def lacks(corpus, *settings):
        return missing_extras(
            ["own", "--corpus", str(corpus), "--force", *(f"--set=corpus.{setting}" for setting in settings)]
        )

    assert lacks(german, "language=de") == lacks(german, "language=en", "front_end=espeak") == ["espeak"]
    assert lacks(german) == lacks(german, "language=yo") == lacks(german, "language=de", "front_end=letters") == []
    assert lacks(write_corpus(tmp_path / "listed", GERMAN, SPELT), "language=de") == []
