"""EPUB 2 and 3: the text in reading order, cut where the table of contents points."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from html.entities import name2codepoint
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, XMLParser, fromstring

from hts_py.corpus.books.markup import Paragraph, decode_markup, paragraphs_in
from hts_py.errors import InputError

_MOST_BYTES = 200_000_000  # of text, unpacked
_EPUB_TYPE = "{http://www.idpf.org/2007/ops}type"
_GUTENBERG = re.compile(r"\*\*\* ?(START|END) OF TH(E|IS) PROJECT GUTENBERG")

Place = tuple[str, str]  # a file in the book, and an id in it or ""


@dataclass(frozen=True)
class Chapter:
    title: str
    paragraphs: list[Paragraph]


@dataclass(frozen=True)
class Book:
    title: str
    author: str
    language: str
    chapters: list[Chapter]


def _place(reference: str, origin: str) -> Place:
    """Where a link in the file `origin` leads."""
    name, _, anchor = reference.partition("#")
    path = posixpath.normpath(posixpath.join(posixpath.dirname(origin), unquote(name))) if name else origin
    return path, unquote(anchor)


def _text(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


class _Archive:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path, self._bytes = archive, path, 0
        self.names = set(archive.namelist())

    def text(self, name: str) -> str:
        if name not in self.names:
            raise InputError(f"{self._path}: lacks its part {name}. Copy the book again.")
        self._bytes += self._archive.getinfo(name).file_size
        if self._bytes > _MOST_BYTES:
            raise InputError(f"{self._path}: has over {_MOST_BYTES // 10**6} MB of text. Split the book up.")
        return decode_markup(self._archive.read(name), f"{self._path}: {name}")

    def xml(self, name: str) -> Element:
        parser = XMLParser()
        parser.entity.update({entity: chr(code) for entity, code in name2codepoint.items()})
        return fromstring(self.text(name).lstrip(), parser)


def _contents(archive: _Archive, items: list[Element], origin: str) -> Iterator[tuple[Place, str]]:
    """Each entry of the table of contents, with its title: those of EPUB 3, or else those of EPUB 2."""
    navigation = [item for item in items if "nav" in item.get("properties", "").split()]
    older = [item for item in items if item.get("media-type") == "application/x-dtbncx+xml"]
    for item in (navigation or older)[:1]:
        name = _place(item.get("href", ""), origin)[0]
        with suppress(ParseError, InputError):  # the book's files then serve as its chapters
            root = archive.xml(name)
            for nav in root.iterfind(".//{*}nav"):
                if "toc" in nav.get(_EPUB_TYPE, "toc").split():
                    yield from ((_place(a.get("href", ""), name), _text(a)) for a in nav.iterfind(".//{*}a"))
            for point in root.iterfind(".//{*}navPoint"):
                for content in point.iterfind("{*}content"):
                    yield _place(content.get("src", ""), name), _text(point.find("{*}navLabel"))


def _chapters(pages: dict[str, list[Paragraph]], titles: dict[Place, str]) -> list[Chapter]:
    """A file that the contents do not list goes on with the chapter before it, unless it starts with a heading."""
    chapters: list[Chapter] = []
    title: str | None = None  # of a chapter that is about to start, perhaps on a page with only a picture
    for name, paragraphs in pages.items():
        is_new = not (titles and chapters) or (paragraphs and paragraphs[0].is_heading)
        title = titles.get((name, ""), "" if is_new and title is None else title)
        for paragraph in paragraphs:
            title = next(
                (titles[name, anchor] for anchor in paragraph.anchors[::-1] if (name, anchor) in titles), title
            )
            if title is not None:
                chapters.append(Chapter(title or (paragraph.text if paragraph.is_heading else ""), []))
            chapters[-1].paragraphs.append(paragraph)
            title = None
    return chapters


def _without_licence(chapters: list[Chapter]) -> list[Chapter]:
    """Project Gutenberg's older books mark it only by a line at each end of the text."""
    paragraphs = [paragraph for chapter in chapters for paragraph in chapter.paragraphs]
    marks = {mark[1]: number for number, one in enumerate(paragraphs) if (mark := _GUTENBERG.search(one.text))}
    kept = set(map(id, paragraphs[marks.get("START", -1) + 1 : marks.get("END")]))
    cut = (Chapter(chapter.title, [one for one in chapter.paragraphs if id(one) in kept]) for chapter in chapters)
    return [chapter for chapter in cut if chapter.paragraphs]


def _read(archive: _Archive, path: Path) -> Book:
    origin = archive.xml("META-INF/container.xml").findall(".//{*}rootfile")[0].attrib["full-path"]
    package = archive.xml(origin)
    items = {item.get("id"): item for item in package.iterfind(".//{*}item")}
    spine = [items[one.get("idref")] for one in package.iterfind(".//{*}itemref") if one.get("linear") != "no"]
    texts = [
        item
        for item in spine
        if "html" in item.get("media-type", "html") and "nav" not in item.get("properties", "").split()
    ]
    names = [_place(item.attrib["href"], origin)[0] for item in texts]
    if "META-INF/encryption.xml" in archive.names:  # which may be only about fonts
        locked = archive.xml("META-INF/encryption.xml").iterfind(".//{*}CipherReference")
        if set(names) & {unquote(reference.get("URI", "")) for reference in locked}:
            raise InputError(f"{path}: is locked by DRM, so its text cannot be read. Use an edition without that.")
    pages = {name: paragraphs_in(archive.text(name)) for name in names}
    chapters = _chapters(pages, dict(_contents(archive, [*items.values()], origin)))
    title, author, language = (_text(package.find(f".//{{*}}{name}")) for name in ("title", "creator", "language"))
    return Book(title or path.stem, author, language, _without_licence(chapters))


def read_epub(path: Path) -> Book:
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(_Archive(archive, path), path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path}: is damaged or is not an EPUB book ({error}). Copy it again.") from None
