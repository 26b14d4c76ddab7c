"""Reading running text and subtitles, and keeping its spelling beside its sounds."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.studio.texts.passages import Passage, read_passages
from hts_py.studio.texts.subtitles import subtitle_lines
from hts_py.studio.texts.tokens import read_tokens, written
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.japanese.front_end import JapaneseFrontEnd

ENGLISH = EnglishFrontEnd({})
SAID = "It rained in 1990, and we left. Did you?"
FILES = {
    "wrapped.txt": "It rained in\n1990, and we\nleft. Did you?\n",
    "a.srt": "1\n00:00:01,000 --> 00:00:02,500\n<i>It rained in\n1990,</i>\n\n2\n00:00:03,000 --> 00:00:04,000\n"
    "[music]\n{\\an8}and we left.\n3\n00:00:05,000 --> 00:00:06,000\n- ANNA: Did you?\n",
    "a.vtt": "WEBVTT\nKind: captions\n\nNOTE not said\n\nintro\n00:01.000 --> 00:02.000 align:start\n"
    "<v Tom>It rained&nbsp;in 1990,\n\n00:02.000 --> 00:03.000\nand we left. ♪ Did you?\n",
    "rolling.vtt": "WEBVTT\n\n00:01.000 --> 00:02.000\n \nIt<00:01.200><c> rained</c> in 1990,\n\n"
    "00:02.000 --> 00:02.010\nIt rained in 1990,\n \n\n00:02.010 --> 00:03.000\nIt rained in 1990,\nand we left.\n\n"
    "00:03.000 --> 00:04.000\nand we left.\nDid you?\n",
    "a.sbv": "0:00:01.000,0:00:02.000\nIt rained in 1990,\n\n0:00:02.000,0:00:03.000\nand we left. Did you?\n",
    "a.ass": "[Script Info]\nTitle: x\n[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,"
    "{\\i1}It rained in 1990,\\Nand we left. Did you?\n",
    "ruby.vtt": "WEBVTT\n\n00:01.000 --> 00:02.000\n<ruby>It<rt>no</rt> rained<rt.loud>no\nno</ruby> in <ruby>1990"
    "<rp>(</rp><rt>no</rt><rp>)</rp></ruby>,<br>and we left.&lrm; <!-- no -->Did you?\n",
    "names.vtt": "WEBVTT - no\n\nSTYLE\n" + "::cue { color: red }\n" * 99 + "\nREGION\nid:no\n\n"
    "00:00.000 --> 00:01.000\n\nno name\n00:01.000 --> 00:01.500\n\nNOTE no\nno\n\n0:01,0:02\n00:01.500 --> 00:02.000\n"
    "It rained in 1990,\n\nNOTE\n00:02.000 --> 00:03.000\nno\n\n00:02.000 --> 00:03.000\nand we left. Did you?\n\nno\n",
    "gaps.srt": "1\n00:00:00,000 --> 00:00:01,000\n\n2\n\n00:00:01,000 --> 00:00:02,000\n\n{y:i}It rained\\hin\n\n"
    "3\n00:00:02,000 --> 00:00:03,000\n1990,\n\nand we left.\\N- Did you?\n\n4\n00:00:03,000 --> 00:00:04,000\n",
    "a.sub": "[INFORMATION]\n[TITLE]no\n[END INFORMATION]\n[SUBTITLE]\n[COLF]&HFFFFFF,[SIZE]18\n"
    "00:00:01.00,00:00:02.00\nIt rained[br]in 1990,[BR]and we left.\n\n00:00:02.00,00:00:03.00\nDid you?\n",
    "frames.sub": "{1}{1}23.976\n{10}{50}{Y:i}It rained in 1990,|/and we left.\n{60}{90}Did you?\n",
    "drawn.ass": "[Script Info]\n[V4+ Styles]\nFormat: Name, Fontname\n[Events]\nFormat: Layer, Start, End, Text\n"
    "Dialogue: 0,0:00:10.00,0:00:11.00,Did you?\nDialogue: 1,0:00:10.00,0:00:11.00,{\\bord3}Did you?\n"
    "Comment: 0,0:00:00.00,0:00:01.00,no\nDialogue: 0,0:00:00.00,0:00:01.00,{\\an7\\p1}m 0 0 l 9 9{\\c&HFF&}l 0 9\n"
    "Dialogue: 0,0:00:09.00,0:00:10.00,{\\pos(1,2)}It rained {a note}in 1990,{\\p2}m 0 0{\\p0}and we left.\n",
    "metadata.csv": "a1|It rained in 1990, and we left.\na2|Did you?\n",
    "sheet.txt": "a1;It rained in 1990, and we left.\na2;Did\xa0you?\x00\n",
    "txt.done.data": '( a1 "It rained in 1990, and we left." )\n( a2 "Did you?" )\n',
    "1-2.trans.txt": "1-2-0000 It rained in 1990, and we left.\n1-2-0001 Did you?\n",
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_each_kind_of_file_gives_only_what_is_said(tmp_path, name, encoding, line_end):
    (tmp_path / name).write_text(FILES[name], encoding=encoding, newline=line_end)
    assert " ".join(passage.text for passage in read_passages(tmp_path / name)) == SAID


def test_layout_says_where_sentences_may_run_on(tmp_path):
    def passages(text):
        (tmp_path / "a.txt").write_text(text)
        return [passage.text for passage in read_passages(tmp_path / "a.txt")]

    assert passages("ONE\n\nA well-\nknown exam-\nple. It is well-known\nhere.") == [
        "ONE",
        "A well-known example. It is well-known here.",
    ]
    assert passages("A heading\nOne here.\nTwo here.\nThree here.") == [
        "A heading",
        "One here.",
        "Two here.",
        "Three here.",
    ]
    assert passages("NO STOPS HERE\nNOR HERE") == ["NO STOPS HERE", "NOR HERE"]


@pytest.mark.parametrize(
    ("name", "content", "message"), [("a.pdf", "x", "not plain text"), ("a.txt", " \n* *", "no words")]
)
def test_what_is_no_text_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read_passages(tmp_path / name)


def test_each_token_has_its_own_words():
    text = '"Mr. Hale paid $5 for it—twice," she said. Then привет came & went.'
    tokens = read_tokens(Passage([(7, text)]), ENGLISH)
    said = {token.text.strip(): " ".join(word.text.lower() for word in token.words) for token in tokens}
    assert said['"Mr.'] == "mister" and said["$5"] == "five dollars" and said["it—"] == "it"
    assert [token.text for token in tokens if token.ends_sentence] == ["said. ", "went. "]
    assert [(token.text, token.line) for token in tokens if token.fault] == [("привет ", 7)]


def test_text_without_spaces_parts_at_its_punctuation():
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    tokens = read_tokens(Passage([(1, "今日は晴れて、暖かい。明日は雨です。")]), JapaneseFrontEnd())
    assert [(token.text.strip(), token.ends_sentence) for token in tokens] == [
        ("今日は晴れて、", False),
        ("暖かい。", True),
        ("明日は雨です。", True),
    ]
    assert tokens[1].words[0].phones[:2] == ["a", "t"]


@given(st.lists(st.sampled_from(["the", "Dr.", "dog.", "3,50", "$2", "million", "-", "well-known", "it's", "A", "&"])))
def test_tokens_lose_no_text_and_no_words(parts):
    text = " ".join(["So", *parts, "ended"])
    tokens = read_tokens(Passage([(1, text)]), ENGLISH)
    assert written(tokens) == text and all(token.words for token in tokens)
    assert [word.text for token in tokens for word in token.words] == ENGLISH.spoken_words(text)


@given(st.lists(st.lists(st.sampled_from(["go on,", "12", "at 10:30"]), min_size=1, max_size=2), min_size=1))
def test_subrip_round_trips(cues):
    cues = [[f"{line} {number}.{i}" for i, line in enumerate(cue)] for number, cue in enumerate(cues)]
    blocks = (f"{n}\n00:00:0{n % 9},000 --> 00:00:09,000\n" + "\n".join(cue) for n, cue in enumerate(cues, 1))
    lines = list(enumerate("\n\n".join(blocks).split("\n"), 1))
    found = subtitle_lines(lines)
    assert [line for _, line in found] == [line for cue in cues for line in cue] and set(found) <= set(lines)
