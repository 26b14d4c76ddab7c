"""EPUB and HTML, as chapters of plain paragraphs."""

from pathlib import Path

from hts_py.corpus.books.epub import Book, Chapter, read_epub
from hts_py.corpus.books.markup import decode_markup, paragraphs_in
from hts_py.errors import InputError
from hts_py.files import read_bytes

__all__ = ["BOOK_SUFFIXES", "Book", "Chapter", "read_book"]

BOOK_SUFFIXES = (".epub", ".html", ".htm", ".xhtml")


def read_book(path: Path, encoding: str | None = None) -> Book:
    """A page of HTML is a book of one chapter."""
    if path.suffix.lower() == ".epub":
        book = read_epub(path)
    else:
        paragraphs = paragraphs_in(decode_markup(read_bytes(path), str(path), encoding))
        book = Book(path.stem, "", "", [Chapter(path.stem, paragraphs)] if paragraphs else [])
    if not book.chapters:
        raise InputError(f"{path}: holds no words. If its pages are pictures, find an edition that has text.")
    return book
