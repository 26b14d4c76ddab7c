import re
import subprocess
import unicodedata

import numpy as np
import pytest
from helpers import invoke, needs

from hts_py import InputError, WordTime, load_voice
from hts_py.voice.subtitles import format_subtitles


def test_words_start_and_end_with_their_phones():
    voice, text = load_voice(), "Pay $21, Sam."
    ends = np.cumsum(voice.durations(voice.labels(text)).sum(axis=1)) * voice.frame_seconds
    phones = [re.search(r"-(\w+)\+", label)[1] for label in voice.labels(text)]
    pause = phones.index("pau", 1)
    expected = [ends[0], ends[2], ends[2], ends[pause - 1], ends[pause], ends[-2]]
    times = voice.word_times(text)
    assert [word.text for word in times] == text.split()
    np.testing.assert_allclose([time for word in times for time in word[1:]], expected)


@pytest.mark.parametrize("speed", [0.7, 4])
@pytest.mark.parametrize(
    "text",
    [
        "I have 2. Two more cost $3.50 each, or 1 one 1 at 3:30 pm.",
        "No. 5 St. John St. is 1/2 a mile from 10 km/h & the U.S. Army's well-known HQ.",
        "Call 555-123-4567, mail a@b.com or see www.example.org on 1/2/2020. " * 3,
        "go on " * 70,
    ],
)
def test_every_written_word_comes_back_once_and_in_order(text, speed):
    voice = load_voice()
    times = voice.word_times(text, speed=speed)
    assert [word.text for word in times] == text.split()
    edges = [0, *(time for word in times for time in word[1:]), len(voice.say(text, speed=speed)) / 16000]
    assert edges == sorted(edges) and all(word.end > word.start for word in times) and edges[-1] - edges[-2] < 0.5


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("It cost $5 million on 3 May 2020.", "It|cost|five|million dollars|on|the third of|May|twenty twenty."),
        ("We shipped 1875 boxes.", "We|shipped|one thousand eight hundred seventy five|boxes."),
        ("From $5 to $10 million a year.", "From|five|to|ten|million dollars|a|year."),
        ("Louis XIV ran 3 km.", "Louis|the fourteenth|ran|three|kilometers."),
    ],
)
def test_a_word_has_the_time_of_what_is_said_for_it(text, spoken):
    voice, groups = load_voice(), spoken.split("|")
    in_full, expected = iter(voice.word_times(" ".join(groups))), []
    for group in groups:
        times = [next(in_full) for _ in group.split()]
        expected.append((times[0].start, times[-1].end))
    assert [word[1:] for word in voice.word_times(text)] == expected


def test_what_is_not_spoken_has_no_time():
    text = "# Title\n\nSee [this](http://a.b/c), 😀 <a href='x' id='y'>or</a> <b>that</b>."
    assert [word.text.strip("[],") for word in load_voice().word_times(text)] == ["Title", "See", "this", "or", "that"]


def test_punctuation_that_stands_alone_goes_with_a_word():
    text = "Smith — he said — is 5 - 3. Really ? « Yes »"
    assert " ".join(word.text for word in load_voice().word_times(text)) == text


def test_subtitles_break_at_pauses_and_at_a_full_line():
    words = [WordTime("a<b", 0, 1), WordTime("c.", 1, 1.5), *(WordTime("x" * 30, t, t + 1) for t in (3661.25, 3662.25))]
    srt = format_subtitles(words, web=False, by_word=False)
    assert srt.startswith("1\n00:00:00,000 --> 00:00:01,500\na<b c.\n\n2\n01:01:01,250 --> ") and srt.count("-->") == 3
    vtt = format_subtitles(words, web=True, by_word=True)
    assert vtt.startswith("WEBVTT\n\n1\n00:00:00.000 --> 00:00:01.000\na&lt;b\n\n") and vtt.count("-->") == 4


def test_say_writes_them(tmp_path):
    text = "It is 5. Go home."
    invoke("say", text, "--speed", 2, "-o", tmp_path / "a.wav", "--subtitles", tmp_path / "a.srt", "--word-cues")
    expected = format_subtitles(load_voice().word_times(text, speed=2), web=False, by_word=True)
    assert (tmp_path / "a.srt").read_text() == expected and expected.count("-->") == 5
    with pytest.raises(InputError, match=r"\.srt or \.vtt"):
        invoke("say", text, "--subtitles", tmp_path / "a.txt")


MARKUP_AS_TEXT = ["<i>a</i>", "{\\an8}b", "{y:i}c", "{d}", "e < b > f", "C:\\New", "&amp;", "<br>", "5", "[br]"]
MARKUP_AS_TEXT += ["00:00:01,000 --> 00:00:02,000"]


def as_it_looks(text):
    return unicodedata.normalize("NFKC", text).replace("\u2060", "")


def test_subrip_text_holds_no_markup():
    srt = format_subtitles([WordTime(text, 0, 1) for text in MARKUP_AS_TEXT], web=False, by_word=True)
    lines = srt.split("\n")[2::4]
    assert list(map(as_it_looks, lines)) == MARKUP_AS_TEXT
    assert not [line for line in lines if re.search(r"<[ /a-z]|[{}]|\\N|&amp|-->|\[br", line)]


@needs("ffmpeg")
@pytest.mark.parametrize("name", ["a.srt", "a.vtt"])
def test_ffmpeg_takes_none_of_the_text_for_markup(tmp_path, name):
    words = [WordTime(text, n, n + 1) for n, text in enumerate(MARKUP_AS_TEXT)]
    (tmp_path / name).write_text(format_subtitles(words, web=name == "a.vtt", by_word=True), "utf-8")
    styled = subprocess.check_output(["ffmpeg", "-v", "error", "-i", tmp_path / name, "-f", "ass", "-"]).decode()
    texts = [line.split(",", 9)[9] for line in styled.splitlines() if line.startswith("Dialogue")]
    shown = [re.sub(r"\\([{}])|\{[^}]*\}|\\N", r"\1", text) for text in texts]  # as libass draws them
    assert list(map(as_it_looks, shown)) == MARKUP_AS_TEXT
