"""Sentence ends, footnotes and unreadable signs in the texts that the studio is given."""

import pytest
from helpers import invoke

from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.engine.observer import Observer
from hts_py.studio.record.folder import Folder
from hts_py.studio.record.studio import Studio
from hts_py.studio.texts.passages import read_passages

LETTERS = "--set=corpus.front_end=letters"


@pytest.mark.parametrize(
    ("code", "text", "chosen"),
    [
        (
            "it",
            "Ieri sera ho visto il dott. Rossi con la sua famiglia. Poi siamo andati a casa.",
            ["Poi siamo andati a casa."],
        ),
        (
            "de",
            "Sie feierte dort ihren 80. Geburtstag mit allen Enkeln. Es war ein schöner Tag.",
            ["Es war ein schöner Tag."],
        ),
        (
            "de",
            "„Kommst du morgen zu uns?“, fragte sie ihn leise. Es war ein schöner Tag.",
            ["Es war ein schöner Tag."],
        ),
        ("hi", "आज मौसम बहुत अच्छा है | हम सब बाहर चलते हैं |", ["आज मौसम बहुत अच्छा है।", "हम सब बाहर चलते हैं।"]),
    ],
)
def test_prompts_are_whole_sentences(tmp_path, code, text, chosen):
    (tmp_path / "text.txt").write_text(text, encoding="utf-8")
    printed = invoke("prompts", tmp_path / "text.txt", f"--language={code}", LETTERS)
    assert sorted(line.partition("|")[2] for line in printed.splitlines() if line.startswith("p0")) == chosen


@pytest.mark.parametrize(
    ("line", "prompt"),
    [
        ("घर चलो | पानी लाओ |", ("001", "घर चलो। पानी लाओ।")),
        ("घर चलो|पानी लाओ|", ("001", "घर चलो।पानी लाओ।")),
        ("a1|घर चलो | पानी लाओ |", ("a1", "घर चलो। पानी लाओ।")),
        ("a1|घर चलो|घर चलो", ("a1", "घर चलो")),
    ],
)
def test_a_bar_is_a_danda_or_parts_columns(line, prompt):
    assert [(one.id, one.text) for one in prompts_to_speak(line, "file")] == [prompt]


def test_footnote_marks_go_and_real_hyphens_stay(tmp_path):
    text = "Die Nord-\nSüd-Achse² hat Ein-\nund Ausgänge[1], 5 km² und ein 20-\njähriges Fun-\ndament. Das ist\nalles."
    (tmp_path / "text.txt").write_text(text, encoding="utf-8")
    (passage,) = read_passages(tmp_path / "text.txt")
    assert (
        passage.text == "Die Nord-Süd-Achse hat Ein- und Ausgänge, 5 km² und ein 20-jähriges Fundament. Das ist alles."
    )


def test_record_names_an_unreadable_prompt_and_goes_on(tmp_path):
    class Listener(Observer):
        def message(self, text, *, warning=False):
            heard.append(text)

    heard = []
    (tmp_path / "prompts.txt").write_text("Das kostet 5 ₿.\nDas kostet 5 €.\n", encoding="utf-8")
    settings = ["corpus.language=de", "corpus.front_end=letters"]
    studio = Studio(Folder(tmp_path / "corpus"), tmp_path / "prompts.txt", settings, 1, Listener())
    assert [prompt["text"] for prompt in studio.state()["prompts"]] == ["Das kostet 5 €."]
    assert any("prompts.txt:1: '₿' cannot be read" in message for message in heard)


def test_prompts_names_an_unreadable_sign_and_goes_on(tmp_path):
    (tmp_path / "text.txt").write_text("Es war ein schöner Tag.\nEr bezahlte alles in ₿.\n", encoding="utf-8")
    printed = "".join(invoke("prompts", tmp_path / "text.txt", "--language=de", LETTERS).split())
    assert "text.txt:2:'₿'cannotberead" in printed and "p0001|EswareinschönerTag." in printed
