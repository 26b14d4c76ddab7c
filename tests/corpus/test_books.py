"""EPUB and HTML in, audiobooks out, and the audio that needs ffmpeg."""

import subprocess
import zipfile

import numpy as np
import pytest
import soundfile
from helpers import COMMAND, SENTENCES, command, invoke, median_f0, needs, wait_for
from hypothesis import given
from hypothesis import strategies as st

from hts_py.corpus.audio import Recording, read_native
from hts_py.corpus.books import read_book
from hts_py.corpus.books.markup import paragraphs_in
from hts_py.errors import InputError
from hts_py.studio.texts.passages import read_passages

NAV = """<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><body>
<nav epub:type="toc"><a href="text/a%20b.xhtml">One: Rain?</a><a href="text/a%20b.xhtml#two">Two</a></nav>
<nav epub:type="page-list"><a href="text/a%20b.xhtml#p7">7</a></nav></body></html>"""
NCX = """<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/"><navMap>
<navPoint><navLabel><text>One: Rain?</text></navLabel><content src="text/a%20b.xhtml"/></navPoint>
<navPoint><navLabel><text>Two</text></navLabel><content src="text/a%20b.xhtml#two"/></navPoint></navMap></ncx>"""
PAGE = """<?xml version="1.0"?><html><head><title>Unread</title><style>p {}</style></head><body><h1>Rain</h1>
<p>It <i>rain</i>ed all&nbsp;day<a epub:type="noteref" href="#n">1</a>.<span epub:type="pagebreak" id="p7">7</span></p>
<aside epub:type="footnote" id="n"><p>Unread.</p></aside><a id="two"/><h2>Sun</h2><p>The mor&shy;ning<br/>was dry.</p>
</body></html>"""


def write_epub(path, version=3, last="We went home.", **further):
    contents = (
        'href="nav.xhtml" properties="nav"' if version == 3 else 'href="toc.ncx" media-type="application/x-dtbncx+xml"'
    )
    parts = {
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="o/book.opf"/></rootfiles></container>',
        "o/book.opf": f"""<package xmlns="http://www.idpf.org/2007/opf" xmlns:dc="http://purl.org/dc/elements/1.1/">
            <metadata><dc:title>Weather</dc:title><dc:language>en-GB</dc:language></metadata><manifest>
            <item id="z" href="text/0.xhtml"/><item id="a" href="text/a%20b.xhtml"/><item id="n" {contents}/>
            </manifest><spine><itemref idref="a"/><itemref idref="z"/></spine></package>""",
        "o/text/0.xhtml": f"<p>{last}</p>",
        "o/text/a b.xhtml": PAGE,
        "o/nav.xhtml": NAV,
        "o/toc.ncx": NCX,
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (parts | further).items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("version", [2, 3])
def test_chapters_follow_the_spine_and_the_contents(version, tmp_path):
    chapters = read_book(write_epub(tmp_path / "b.epub", version)).chapters
    assert {chapter.title: [one.text for one in chapter.paragraphs] for chapter in chapters} == {
        "One: Rain?": ["Rain", "It rained all day."],
        "Two": ["Sun", "The morning was dry.", "We went home."],
    }


def test_locked_and_damaged_books_are_named(tmp_path):
    lock = '<encryption><CipherReference URI="o/text/0.xhtml"/></encryption>'
    with pytest.raises(InputError, match="DRM"):
        read_book(write_epub(tmp_path / "b.epub", **{"META-INF/encryption.xml": lock}))
    (tmp_path / "b.epub").write_bytes((tmp_path / "b.epub").read_bytes()[:300])
    with pytest.raises(InputError, match=r"b\.epub: is damaged"):
        read_book(tmp_path / "b.epub")


def test_segment_and_prompts_read_html_without_its_note_marks(tmp_path):
    page = '<meta charset="iso-8859-1"><p>The café<sup><a href="#f">2</a></sup> shut.<sup>3</sup>\n'
    page += '<p>See <a href="#c">4</a> m<sup>2</sup>.'
    (path := tmp_path / "a.html").write_bytes(page.encode("latin-1"))
    assert [passage.lines for passage in read_passages(path)] == [[(1, "The café shut.")], [(2, "See 4 m².")]]
    book = write_epub(tmp_path / "b.epub", last=SENTENCES[0])
    assert SENTENCES[0] in command("prompts", book).stdout


@given(
    st.lists(
        st.sampled_from(["<p>", "</p>", "<b>", "</b>", "</div>", "<br>", "<h1>", " one ", " two ", "<li>"]), max_size=30
    )
)
def test_no_word_is_lost_to_unbalanced_tags(pieces):
    words = [word for paragraph in paragraphs_in("".join(pieces)) for word in paragraph.text.split()]
    assert words == [piece.strip() for piece in pieces if "<" not in piece]


def test_an_audiobook_resumes_after_a_kill(tmp_path):
    book, folder = write_epub(tmp_path / "b.epub", last=" ".join(SENTENCES[:40])), tmp_path / "out"
    with subprocess.Popen([*COMMAND, "say", book, "-o", folder], stdout=subprocess.DEVNULL) as process:
        wait_for(lambda: any(folder.glob(".02*.partial")))
        process.kill()
    assert "01 One Rain.mp3 is done already" in invoke("say", book, "-o", folder)
    assert sorted(path.name for path in folder.iterdir() if "mp3" in path.name) == ["01 One Rain.mp3", "02 Two.mp3"]
    with soundfile.SoundFile(folder / "02 Two.mp3") as second:
        assert second.frames > 16000 * 60 and (second.title, second.album) == ("Two", "Weather")
    output = invoke("say", write_epub(book, last="Short ᚠᚢᚦ again."), "-o", folder)
    assert (
        output.count("done already") == 1
        and "left out" in output
        and soundfile.info(folder / "02 Two.mp3").duration < 9
    )
    assert "done already" not in invoke("say", book, "-o", folder, "--speed=2")


@pytest.mark.parametrize("name", ["mp3", "ogg", "opus", "flac"])
def test_say_writes_compressed_files(name, tmp_path):
    for suffix in ("wav", name):
        invoke("say", SENTENCES[0], "-o", tmp_path / f"a.{suffix}")
    plain, packed = (soundfile.read(tmp_path / f"a.{suffix}")[0] for suffix in ("wav", name))
    assert len(packed) == len(plain) and np.corrcoef(plain, packed)[0, 1] > 0.95
    assert (tmp_path / f"a.{name}").stat().st_size < 0.8 * (tmp_path / "a.wav").stat().st_size


@needs("ffmpeg")
def test_a_corpus_may_be_m4a_m4b_and_webm(spoken, tmp_path, monkeypatch):
    for name in ("s01.m4a", "s02.m4b", "s03.webm"):
        subprocess.run(["ffmpeg", "-v", "error", "-i", spoken / f"{name[:3]}.wav", tmp_path / name], check=True)
        (tmp_path / f"{name[:3]}.txt").write_text((spoken / f"{name[:3]}.txt").read_text())
        expected = median_f0(soundfile.read(spoken / f"{name[:3]}.wav")[0])
        assert median_f0(*read_native(Recording(str(tmp_path / name)))) == pytest.approx(expected, rel=0.03)
    assert [line.split()[0] for line in command("check", tmp_path, "--list").stdout.splitlines()] == [
        "s01",
        "s02",
        "s03",
    ]
    (cut := tmp_path / "cut.webm").write_bytes((tmp_path / "s03.webm").read_bytes()[:9000])
    with pytest.raises(InputError, match=r"cut\.webm: is damaged"):
        read_native(Recording(str(cut)))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="Install ffmpeg"):
        read_native(Recording(str(tmp_path / "s01.m4a")))


@pytest.mark.parametrize(
    ("page", "texts"),
    [
        (
            'Far.<a href="n#2"><sup>2</sup></a> In 1914<sup>5</sup> it came.<sup><a href="#i">iv</a></sup>',
            ["Far. In 1914 it came."],
        ),
        ('Yes<sup>a</sup> and no.<sup><a href="#1">1</a>,<a href="#2">2</a></sup> Phil.†', ["Yes and no. Phil."]),
        (
            'See <a href="#a">3</a>-<a href="#b">5</a> (<a href="#c">12</a>), 3.<a href="#f">2</a>',
            ["See 3-5 (12), 3.2"],
        ),
        ("10<sup>3</sup> m<sup>2</sup>, the 2<sup>nd</sup>, XIX<sup>e</sup>", ["10³ m², the 2nd, XIXe"]),
        ('<img alt="T">HE night<span class="pageno">6</span> fell', ["THE night fell"]),
        ('<p class="footnote">A <b>note<div>Kept</div><ul><li class=foot><p>note<li>too</ul>', ["Kept", "too"]),
        (
            "the well-\nknown kitch-<br>en, in-\nto pre-\nand post-war",
            ["the well-known kitchen, into pre- and post-war"],
        ),
    ],
)
def test_marks_are_dropped_and_text_is_not(page, texts):
    assert [paragraph.text for paragraph in paragraphs_in(page)] == texts


def test_an_anchor_after_a_paragraph_and_an_old_licence(tmp_path):
    page = '<p>Legal.<p>*** START OF THIS PROJECT GUTENBERG EBOOK ***<p>First.<a id="two"/><p>Second.'
    book = write_epub(
        tmp_path / "b.epub", last="*** END OF THIS PROJECT GUTENBERG EBOOK ***<p>More.", **{"o/text/a b.xhtml": page}
    )
    assert [[one.text for one in chapter.paragraphs] for chapter in read_book(book).chapters] == [
        ["First."],
        ["Second."],
    ]


def test_a_page_is_spoken_with_its_chapters_number(tmp_path):
    for name, heading in (("roman", "XL"), ("arabic", "40")):
        (tmp_path / f"{name}.html").write_text(f"<h2>{heading}</h2><p>It rained.")
        invoke("say", tmp_path / f"{name}.html", "-o", tmp_path / f"{name}.wav")
    assert (tmp_path / "roman.wav").read_bytes() == (tmp_path / "arabic.wav").read_bytes()
