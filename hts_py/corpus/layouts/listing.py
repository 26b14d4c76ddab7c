"""What a corpus holds, and where each thing was found."""

from dataclasses import dataclass, field
from pathlib import Path

from hts_py.files import read_text
from hts_py.problems import Problem
from hts_py.text.labels import Labels, parse_labels


@dataclass(eq=False)
class Entry:
    id: str
    audio: Path
    start: float = 0.0
    end: float | None = None
    text: str | None = None
    text_source: str = ""
    speaker: str = ""
    label_file: Path | None = None
    label_entry: tuple[str, int] | None = None  # its text and first line, if they are only part of the file
    channel: int | None = None  # counted from 1
    text_origin: str = ""  # the file and column, or the kind of file, in words
    folders: tuple[str, ...] = ()  # between the corpus and the recording
    optional: bool = False  # it lies apart from the recordings, so it counts only if something describes it
    fault: tuple[str, str] | None = None  # the kind and the message, if it must be skipped
    style: str = ""


@dataclass
class Listing:
    root: Path
    encoding: str | None
    entries: dict[str, Entry] = field(default_factory=dict)
    question_files: list[Path] = field(default_factory=list)
    lexicon: Path | None = None
    problems: list[Problem] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # everything that the listing depends on
    passed_over: list[Path] = field(default_factory=list)  # could be text or labels, but were not used

    def read(self, path: Path) -> str:
        self.files.append(path)
        return read_text(path, encoding=self.encoding)

    def note(self, kind: str, message: str) -> None:
        self.problems.append(Problem(kind, message))


def read_labels(entry: Entry, encoding: str | None) -> Labels:
    assert entry.label_file
    text, first_line = entry.label_entry or (read_text(entry.label_file, encoding=encoding), 1)
    return parse_labels(text, str(entry.label_file), first_line=first_line)
