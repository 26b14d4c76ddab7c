"""What `check` finds out about a corpus's spelling and its front end, and what a recorded corpus remembers."""

import sys

import pytest
from helpers import invoke
from language_helpers import needs_espeak, prepare, write_corpus

from hts_py import InputError
from hts_py.config.layering import load_config
from hts_py.corpus.language import installing
from hts_py.engine.observer import Observer
from hts_py.stages.corpus_signature import corpus_signature
from hts_py.studio.record.folder import Folder
from hts_py.studio.record.studio import Studio
from hts_py.text.espeak import engine
from hts_py.text.mandarin import pinyin


def checked(root, *settings):
    """All that it printed on one line, and each take's phones."""
    output = invoke("check", root, "--list", "--nj=1", *(f"--set=corpus.{setting}" for setting in settings))
    return " ".join(output.split()), [line.split("\t")[3] for line in output.splitlines() if "\t" in line]


def test_marks_that_are_letters_are_noticed_and_can_be_declared(tmp_path):
    root = write_corpus(tmp_path, ["Ta:ka t'a.", "Kata' ka:."])
    printed, phones = checked(root, "language=mus")
    assert phones == ["pau t aː k a t ʼ a pau", "pau k a t a ʼ k aː pau"] and "corpus.letter_marks" in printed
    printed, phones = checked(root, "language=mus", "letter_marks=[]")
    assert phones[0] == "pau t a k a t a pau" and "corpus.letter_marks" not in printed
    with pytest.raises(InputError, match="List single marks"):
        checked(root, "language=mus", "letter_marks=[ab]")


def test_an_apostrophe_of_elision_is_no_letter(tmp_path):
    assert checked(write_corpus(tmp_path, ["L'ami."]), "language=fr", "front_end=letters")[1] == ["pau l a m i pau"]


def test_a_lexicons_words_may_end_in_a_colon(tmp_path):
    root = write_corpus(tmp_path, ["Ta:ka ka: ta."], "ta:ka t aː k a\nka: k aː\nta t a\n")
    assert checked(root, "language=mus")[1] == ["pau t aː k a k aː t a pau"]


@needs_espeak
def test_auto_leaves_espeak_where_the_letters_do_better(tmp_path):
    root = write_corpus(tmp_path, ["น้ำร้อนมาก", "บ้านใหญ่", "ข้าวอร่อย"])
    printed, _ = checked(root, "language=th")
    assert "of the words no vowel" in printed and "Front end: letters" in printed
    printed, _ = checked(root, "language=th", "front_end=espeak")
    assert "of the words no vowel" in printed and "Front end: espeak" in printed


@needs_espeak
@pytest.mark.parametrize(
    ("code", "text", "is_warned"),
    [
        ("ar", "شكرت صديقك ثم مشت نحو مسكنك", True),
        ("cs", "Strč prst skrz krk v lese.", False),
        ("yue", "唔該五個", False),
    ],
)
def test_only_words_that_lose_their_vowels_are_warned_of(tmp_path, code, text, is_warned):
    printed, _ = checked(write_corpus(tmp_path, [text]), f"language={code}")
    assert ("of the words no vowel" in printed) == is_warned and "Front end: espeak" in printed


@needs_espeak
def test_mandarin_falls_back_on_espeak_with_a_warning(tmp_path, monkeypatch):
    root = write_corpus(tmp_path, ["你好。"])
    if pinyin.is_installed():
        assert "Front end: mandarin" in checked(root, "language=zh-TW")[0]
    monkeypatch.setattr(pinyin, "is_installed", lambda: False)
    prepared = prepare(root, language="zh")
    assert prepared.reader.front_end_name == "espeak"
    assert any("tools/install.sh zh" in problem.message for problem in prepared.problems)


def test_the_list_shows_a_test_takes_own_phones(tmp_path):
    root = write_corpus(tmp_path, ["ata", "tata", "ada"])
    assert checked(root, "front_end=letters", "test_count=1", "test_from=last")[1][2] == "pau a d a pau"


def test_a_table_is_read_and_is_part_of_the_fingerprint(tmp_path):
    root, table = write_corpus(tmp_path / "corpus", ["ab 2"]), tmp_path / "table.tsv"
    table.write_text("ab\tob\n")
    assert checked(root, "language=de", "front_end=letters", f"table={table}")[1] == ["pau o b z w e i pau"]
    config = load_config(None, [], [("corpus.path", str(root)), ("corpus.table", str(table))]).corpus
    before = corpus_signature(config)
    table.write_text("ab\toben\n")
    assert corpus_signature(config) != before


def test_a_recorded_corpus_remembers_how_it_is_read(tmp_path):
    (tmp_path / "prompts.txt").write_text("Hay dos calles.\n")
    settings = ["corpus.language=es", "corpus.front_end=letters"]
    Studio(Folder(tmp_path / "corpus"), tmp_path / "prompts.txt", settings, 1, Observer())
    root = write_corpus(tmp_path / "corpus", ["2"])
    assert checked(root)[1] == ["pau d o s pau"]
    assert checked(root, "language=it")[1] == ["pau d u e pau"]


@pytest.mark.parametrize("status", [0, 1])
def test_prompts_installs_the_extra_that_training_would(tmp_path, monkeypatch, status):
    (tmp_path / "tools").mkdir()
    installer = f"import sys; open({str(tmp_path / 'asked')!r}, 'w').write(sys.argv[1]); sys.exit({status})"
    (tmp_path / "tools" / "install.py").write_text(installer)
    (tmp_path / "text.txt").write_text("今天的天气真的非常好。\n", encoding="utf-8")
    monkeypatch.setattr(installing, "CHECKOUT", tmp_path)
    monkeypatch.setattr(installing, "forget_engines", lambda: None)
    monkeypatch.setattr(sys, "prefix", str(tmp_path / ".venv"))
    if not (pinyin.is_installed() and next(engine.engines(), None)):
        pytest.skip("needs the zh and espeak extras")
    monkeypatch.setattr(pinyin, "is_installed", (tmp_path / "asked").exists)
    if status:
        with pytest.raises(InputError, match="the extra zh, which could not be installed"):
            invoke("prompts", tmp_path / "text.txt", "--language=cmn")
    else:
        assert "Front end: mandarin" in invoke("prompts", tmp_path / "text.txt", "--language=cmn")
    assert (tmp_path / "asked").read_text() == "zh"
