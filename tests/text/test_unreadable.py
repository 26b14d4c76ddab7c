"""Through the commands, with a released voice that reads Spanish by its letters."""

import zipfile
from pathlib import Path

import pytest
from helpers import invoke

from hts_py import InputError


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("voice")
    with zipfile.ZipFile(Path(__file__).parents[1] / "stored" / "voices_v2" / "letters.zip") as stored:
        stored.extractall(folder)
    return f"--voice={folder / 'voice.htspy'}"


def test_say_names_a_stray_sign_and_speaks_the_rest(voice, tmp_path, caplog):
    invoke("say", "Hola.\nSon 5 ₿ y 2 λ.", voice, "-o", tmp_path / "with.wav")
    invoke("say", "Hola.\nSon 5 y 2.", voice, "-o", tmp_path / "without.wav")
    assert (tmp_path / "with.wav").read_bytes() == (tmp_path / "without.wav").read_bytes()
    assert "line 2: '₿' (U+20BF)" in caplog.text and "line 2: 'λ'" in caplog.text


def test_a_prompt_with_one_is_named_by_its_file_and_line(voice, tmp_path, caplog):
    (tmp_path / "prompts.txt").write_text("a|Hola.\nb|Son 5 ₿.\n", encoding="utf-8")
    invoke("say", "--prompts", tmp_path / "prompts.txt", voice, "-o", tmp_path / "out")
    assert (tmp_path / "out" / "b.wav").exists() and "prompts.txt:2: '₿'" in caplog.text


def test_a_whole_word_is_never_left_out(voice, tmp_path):
    with pytest.raises(InputError, match="line 3: 'привет' has Cyrillic letters"):
        invoke("say", "Hola.\n\nDi привет.", voice, "-o", tmp_path / "out.wav")


def test_read_shows_what_say_would_speak_with_a_table(voice, tmp_path, caplog):
    text, table = tmp_path / "text.txt", tmp_path / "table.tsv"
    text.write_text("Son 2 ₿.\n", encoding="utf-8")
    table.write_text("currency\t₿\tbitcoin|bitcoins\n", encoding="utf-8")
    assert invoke("read", text, voice) == "Son dos\n" and "text.txt:1: '₿'" in caplog.text
    assert invoke("read", text, voice, "--table", table) == "Son dos bitcoins\n"
    with pytest.raises(InputError, match="the front end english takes no table"):
        invoke("say", "Hello", "--table", table, "-o", tmp_path / "out.wav")
