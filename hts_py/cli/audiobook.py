"""Speaking a book into a file for each chapter, and going on where an earlier run stopped."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from hts_py.cli.outputs import write_audio
from hts_py.cli.terminal import Terminal, console
from hts_py.corpus.books import Book, Chapter
from hts_py.corpus.books.markup import Paragraph
from hts_py.errors import InputError, located, writing_in
from hts_py.files import read_json, write_json
from hts_py.text.normaliser.passes.roman import NUMERAL, roman_value
from hts_py.text.script import UNREADABLE, Text
from hts_py.types import Array
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import Delivery

PROGRESS, PROGRESS_FORMAT = ".audiobook.json", 1
_AFTER_PARAGRAPH, _AFTER_HEADING = 0.35, 0.9  # seconds


def _file_name(number: int, count: int, chapter: Chapter, suffix: str) -> str:
    title = " ".join(re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", chapter.title).split())[:50].rstrip(". ")
    return f"{f'{number:0{max(len(str(count)), 2)}} {title}'.rstrip()}.{suffix}"


def _finished(folder: Path) -> dict[str, str]:
    """For each file that an earlier run began, a digest of what it was made from. Empty if it was not finished."""
    if not (path := folder / PROGRESS).is_file():
        return {}
    try:
        content = read_json(path)
        if content["format_version"] <= PROGRESS_FORMAT:
            return dict(content["files"])
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{path}: is damaged, or from a newer hts-py. Choose another folder.")


def _spoken(paragraph: Paragraph) -> str:
    """A Roman numeral that starts a heading, and stands alone there, is the chapter's number."""
    if paragraph.is_heading and (numeral := re.match(rf"(?![CDM]\b){NUMERAL}(?=\.?$|[.:] )", paragraph.text)):
        return roman_value(numeral[0]) + paragraph.text[numeral.end() :]
    return paragraph.text


class Narrator:
    """`speaker` is lenient, since one foreign word must not cost a chapter. What it leaves out is reported."""

    def __init__(self, book: Book, speaker: Speaker, delivery: Delivery, terminal: Terminal) -> None:
        self._book, self._speaker, self._delivery, self._terminal = book, speaker, delivery, terminal
        self._rate, self._done = speaker.voice.grid.sample_rate, 0
        self._total = self._length(book.chapters)

    @staticmethod
    def _length(chapters: Sequence[Chapter]) -> int:
        return sum(len(paragraph.text) for chapter in chapters for paragraph in chapter.paragraphs)

    def _audio(self, chapter: Chapter) -> Iterator[Array]:
        incomplete, words = [], 0
        for paragraph in chapter.paragraphs:
            with located(f"{chapter.title or self._book.title}, at {paragraph.text[:40]!r}"):
                for sentence in self._speaker.sentences([[Text(_spoken(paragraph))]], self._delivery):
                    words += len(sentence.words)
                    if any(name == UNREADABLE.name for name, _ in sentence.marks):
                        incomplete.append(paragraph.text)
                    yield from sentence.audio()
            seconds = _AFTER_HEADING if paragraph.is_heading else _AFTER_PARAGRAPH
            yield np.zeros(round(self._rate * seconds / self._delivery.speed))
            self._done += len(paragraph.text)
            self._terminal.progress(self._done, self._total)
        if incomplete and not words and self._length([chapter]) > self._total / (2 * len(self._book.chapters)):
            raise InputError(f"this voice can read nothing of {incomplete[0][:40]!r}. Give another, or --language.")
        if incomplete:
            message = f"words that this voice cannot read are left out in {len(incomplete)} places"
            self._terminal.message(f"{chapter.title}: {message}. The first is in {incomplete[0][:80]!r}", warning=True)

    def _tags(self, title: str) -> dict[str, str]:
        return {"title": title, "album": self._book.title, "artist": self._book.author}

    def into_file(self, path: Path) -> None:
        self._terminal.begin("book")
        blocks = (block for chapter in self._book.chapters for block in self._audio(chapter))
        write_audio(blocks, self._rate, path, self._tags(self._book.title))

    def _into_held_folder(self, folder: Path, suffix: str, settings: str) -> None:
        chapters, finished = self._book.chapters, _finished(folder)
        names = [_file_name(number, len(chapters), chapter, suffix) for number, chapter in enumerate(chapters, 1)]
        for name in names:
            if name not in finished and (folder / name).exists():
                raise InputError(f"{folder / name}: is in the way, and is not ours. Move it, or choose another folder.")

        def note(name: str, digest: str) -> None:
            finished[name] = digest
            write_json(folder / PROGRESS, {"format_version": PROGRESS_FORMAT, "files": finished})

        self._terminal.begin("book")
        for number, (name, chapter) in enumerate(zip(names, chapters, strict=True), 1):
            made_from = json.dumps([settings, [paragraph.text for paragraph in chapter.paragraphs]])
            digest = hashlib.sha256(made_from.encode()).hexdigest()
            if finished.get(name) == digest and (folder / name).is_file():
                self._done += self._length([chapter])
                console.print(f"{name} is done already")
                continue
            for left in folder.glob(".*.partial"):  # by a run that was killed
                if left.name.startswith(f".{name}."):
                    left.unlink()
            note(name, "")
            self._terminal.message(name)
            tags = self._tags(chapter.title) | {"tracknumber": str(number)}
            write_audio(self._audio(chapter), self._rate, folder / name, tags)
            note(name, digest)
            console.print(f"{name} ({self._done / self._total:.0%})")

    def into_folder(self, folder: Path, suffix: str, settings: str) -> None:
        """`settings` stands for all but the text that decides the sound. If it changes, chapters are spoken again."""
        with writing_in(folder):
            folder.mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(folder / ".lock", timeout=0):
                self._into_held_folder(folder, suffix, settings)
        except Timeout:
            raise InputError(
                f"{folder}: another run is writing there. Wait for it, or choose another folder."
            ) from None
        except KeyboardInterrupt:
            console.print("\nInterrupted. The same command goes on from the last finished chapter.")
            raise
