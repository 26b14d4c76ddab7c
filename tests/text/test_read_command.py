from dataclasses import replace

import pytest
from typer.testing import CliRunner

from hts_py import InputError
from hts_py.cli.main import app
from hts_py.text.formats import ENGLISH, JAPANESE, QUINPHONE
from hts_py.text.reader import Reader
from hts_py.voice import loading


def run(*arguments, text):
    return CliRunner().invoke(app, list(map(str, arguments)), input=text.encode() if isinstance(text, str) else text)


def use_reader(monkeypatch, reader):
    voice = replace(loading.load_trained_voice(None), reader=reader)
    monkeypatch.setattr(loading, "load_trained_voice", lambda path, style: voice)


def test_each_line_of_text_gives_one_line(tmp_path):
    text = "It is 5. Go!\n\n...\nNo\x0cmore\u2028now\n"
    assert run("read", "-", text=text).stdout == "It is five Go\n\n\nNo more now\n"
    (tmp_path / "text").write_text("Go\r\n\r\nNo, go")
    assert run("read", tmp_path / "text", "--phones", text="").stdout == "pau g ow pau\n\npau n ow pau g ow pau\n"
    assert run("read", "-", text="").stdout == ""


def test_labels_are_one_a_line():
    labels = run("read", "-", "--labels", text="Go").stdout.split()
    assert [ENGLISH.parse(label)["C"] for label in labels] == ["pau", "g", "ow", "pau"]


def test_an_unreadable_line_is_named_and_keeps_its_place():
    result = run("read", "-", text="one\nᏣᎳᎩ\nthree\n")
    assert result.stdout == "one\n\nthree\n" and "standard input:2: " in result.stderr
    assert isinstance(result.exception, InputError)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_standard_input_is_decoded_as_files_are(encoding, tmp_path):
    data = "It’s here".encode(encoding)
    assert run("read", "-", text=data).stdout == "It's here\n"
    run("say", "-", "-o", tmp_path / "piped.wav", text=data)
    run("say", "It's here", "-o", tmp_path / "typed.wav", text="")
    assert (tmp_path / "piped.wav").read_bytes() == (tmp_path / "typed.wav").read_bytes()


def test_an_unknown_encoding_is_refused(tmp_path):
    result = run("say", "-", "-o", tmp_path / "out.wav", text="café au lait".encode("latin-1"))
    assert "standard input:1: is not utf-8" in str(result.exception)


def test_a_lexicon_voice(monkeypatch):
    use_reader(monkeypatch, Reader("quinphone", QUINPHONE.name, ("pau",), {"schön": ["S", "2:", "n"]}))
    assert run("read", "-", text="Schön, schön!\n\n").stdout == "Schön schön\n\n"
    assert run("read", "-", "--phones", text="schön").stdout == "pau S 2: n pau\n"


def test_a_japanese_voice(monkeypatch):
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    use_reader(monkeypatch, Reader.for_format(JAPANESE.name, ("sil", "pau")))
    assert run("read", "-", text="雨です。\n\n3\n").stdout == "アメ デス\n\nサン\n"
    assert run("read", "-", "--phones", text="雨").stdout == "sil a m e sil\n"
