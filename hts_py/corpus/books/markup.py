"""The paragraphs of a page of HTML, without what a reader would not read aloud."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from html.parser import HTMLParser

from hts_py.corpus.hyphens import Hyphens
from hts_py.files import decode_text
from hts_py.text.punctuation import FOOTNOTE

_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCKS = _HEADINGS | set(
    "address article aside blockquote body caption dd div dl dt figcaption figure footer header hr li main ol p pre "  # noqa: SIM905
    "section table td th tr ul".split()
)
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_UNREAD_TAGS = {"annotation", "nav", "noscript", "rp", "rt", "script", "style", "svg", "template", "title"}
# Of epub:type, role and class: notes and their marks, page numbers, and Project Gutenberg's licence.
_UNREAD_KINDS = re.compile(
    r"(doc-)?(noteref|backlink|(foot|end|rear)notes?|pagebreak)|fnanchor|footnote-ref|foot|(mso|sd)(foot|end)note\w*"
    r"|(x-ebookmaker-)?page(num|no)|pg-boilerplate"
)
_NOTE_MARK = re.compile(r"\s*[\[(]?((note ?)?[\d⁰¹²³⁴-⁹]{1,3}|[*†‡§]+|[a-z]|[ivx]{2,5}|,)[\])]?\s*")
_END_OF_WORD = re.compile(r"""[^\W\d][.,;:!?”’»"')]*$""")
_NO_POWER_OF = re.compile(r"""(\b\d{4}|[^\W\d]{3}|[^\W\d][.,;:!?”’»"']+)$""")  # a year, a word or a sentence
_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans("0123456789", _RAISED_DIGITS)
_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u2060\ufeff"))  # soft hyphens and the like


@dataclass(frozen=True)
class Paragraph:
    text: str
    line: int  # where it starts in its file
    is_heading: bool = False
    anchors: tuple[str, ...] = ()  # the ids that a table of contents may point at, from the last paragraph on


@dataclass(frozen=True)
class _OpenTag:
    tag: str
    is_unread: bool
    start: int  # how many pieces its paragraph had when it opened
    is_link: bool  # to a place in a page


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[Paragraph] = []
        self._open: list[_OpenTag] = []
        self._pieces: list[str] = []
        self._anchors: list[str] = []
        self._line = 0
        self._passed_anchors = 0  # how many of them have text after them

    @property
    def _is_unread(self) -> bool:
        return bool(self._open and self._open[-1].is_unread)

    def end_paragraph(self) -> None:
        text = FOOTNOTE.sub("", "".join(self._pieces).translate(_INVISIBLE))
        if any(map(str.isalnum, text)):
            is_heading = any(element.tag in _HEADINGS for element in self._open)
            count = len(self._anchors) if is_heading else self._passed_anchors  # later ones lead to what follows
            self.paragraphs.append(Paragraph(text, self._line, is_heading, tuple(self._anchors[:count])))
            self._anchors, self._passed_anchors = self._anchors[count:], 0
        self._pieces, self._line = [], 0

    def _close_unclosed(self, tag: str) -> None:
        """In HTML, any block ends a paragraph, and an item of a list ends the one before."""
        for ended in ("p", "li") if tag == "li" else ("p",):
            if next((outer.tag for outer in reversed(self._open) if outer.tag in _BLOCKS), None) == ended:
                self.handle_endtag(ended)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        if tag in _BLOCKS:
            self._close_unclosed(tag)
        kinds = " ".join(values.get(name, "") for name in ("epub:type", "role", "class")).lower().split()
        is_hidden = "hidden" in values or bool(re.search(r"display:\s*none", values.get("style", "")))
        is_unread = self._is_unread or tag in _UNREAD_TAGS or is_hidden or any(map(_UNREAD_KINDS.fullmatch, kinds))
        if tag in _BLOCKS and not is_unread:
            self.end_paragraph()
        elif tag == "br":
            self.handle_data("\n")
        elif tag == "img" and len(letter := values.get("alt", "")) == 1 and letter.isupper() and not is_unread:
            self.handle_data(letter)  # a drop cap
        self._anchors += [values[name] for name in ("id", "name") if name in values]
        if tag not in _VOID:
            self._open.append(_OpenTag(tag, is_unread, len(self._pieces), tag == "a" and "#" in values.get("href", "")))

    def _close_inline(self, element: _OpenTag) -> None:
        """Drops a footnote's mark: a short link or raised text, where it can be no reference and no power."""
        if not _NOTE_MARK.fullmatch(inside := "".join(self._pieces[element.start :])):
            return
        before = "".join(self._pieces[max(element.start - 3, 0) : element.start])[-20:]
        if element.is_link:
            is_raised = inside.strip()[0] in _RAISED_DIGITS or any(outer.tag == "sup" for outer in self._open[-2:])
            is_mark = is_raised or "[" in inside or bool(_END_OF_WORD.search(before))
        else:  # a raised e ends a French ordinal
            is_mark = element.tag == "sup" and inside != "e" and (inside == "," or bool(_NO_POWER_OF.search(before)))
        if is_mark:
            del self._pieces[element.start :]
        elif element.tag == "sup" and inside.strip().isdecimal():
            self._pieces[element.start :] = [inside.translate(_RAISED)]

    def handle_endtag(self, tag: str) -> None:
        if not any(element.tag == tag for element in reversed(self._open)):
            return
        if tag in _BLOCKS and not self._is_unread:
            self.end_paragraph()
        while (element := self._open.pop()).tag != tag:
            pass
        self._close_inline(element)

    def handle_data(self, data: str) -> None:
        if not self._is_unread:
            self._line = self._line or (self.getpos()[0] if data.strip() else 0)
            self._pieces.append(data)
            self._passed_anchors = len(self._anchors) if data.strip() else self._passed_anchors


def decode_markup(data: bytes, source: str, encoding: str | None = None) -> str:
    """In the encoding that it declares, unless it is Unicode."""
    if declared := re.search(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", data[:2000], re.IGNORECASE):
        with suppress(LookupError):
            name = codecs.lookup(declared[1].decode()).name
            b"text".decode(name, "replace")  # some codecs are not for text
            encoding = encoding or ("cp1252" if name in ("iso8859-1", "ascii") else name)  # as browsers do
    return decode_text(data, source, encoding)


def paragraphs_in(markup: str) -> list[Paragraph]:
    page = _Page()
    page.feed(markup)
    page.close()
    page.end_paragraph()
    hyphens = Hyphens(" ".join(paragraph.text for paragraph in page.paragraphs))
    return [replace(one, text=" ".join(hyphens.mended(one.text).split())) for one in page.paragraphs]
