"""Pairing recordings with .lab files and master label files, which hold phones or, as MFA's do, words."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from hts_py.corpus.layouts.listing import Entry, Listing
from hts_py.corpus.layouts.recordings import Recordings, give_text
from hts_py.corpus.layouts.sidecars import SILENCES
from hts_py.corpus.layouts.tree import File
from hts_py.errors import InputError
from hts_py.sequences import sample
from hts_py.text.labels import Labels, parse_labels, split_master_labels

# Apart from the folders that it shares with its recording. Only the first of these that a corpus has is used.
_FOLDERS = [("labels", "full"), ("lab",), ("labels", "mono"), ("labels",), (), ("labs",), ("txt",), ("text",)]
_MASTER_FOLDERS = [(), ("labels",), ("data", "labels")]
_SAMPLE = 20
_TWO_NUMBERS = re.compile(r"\s[\d.,]+\s+[\d.,]+\s")
_WORD = re.compile(r"[^\W\d_]{4}\D*$")  # phones are shorter, and syllables end in a tone number


def _as_labels(text: str) -> Labels | None:
    """The text as labels, or None if it is prose: untimed, with several words on most lines."""
    lines = [line.split() for line in text.split("\n") if line.strip()]
    prose = sum(
        len(fields) > 2 and not any(re.fullmatch(r"-?[\d.]+", field) for field in fields[:2]) for fields in lines
    )
    with suppress(InputError):
        labels = parse_labels(text, "")
        return labels if labels.ends or 2 * prose < len(lines) else None
    return None


def _spoken(labels: Labels) -> list[str]:
    return [name for name in labels.contexts if name.lower() not in SILENCES]


def _has_times(text: str) -> bool:
    """Whether a line starts with two numbers, or all of several lines have two somewhere."""
    lines = [line for line in text.split("\n") if line.strip()]
    found = [_TWO_NUMBERS.search(f" {line.strip()} ") for line in lines]
    return any(match and not match.start() for match in found) or (len(lines) > 2 and all(found))


def _hold_words(texts: Sequence[str]) -> bool:
    """Whether these .lab texts hold words and not phones. It needs several, as a short word looks like a phone."""
    texts = [text for text in texts if text.strip()]
    parsed = [labels for labels in map(_as_labels, texts) if labels]
    if 2 * len(parsed) < len(texts):  # unless they are labels that are broken, which are reported later
        return 2 * sum(not _has_times(text) for text in texts) > len(texts)
    if not parsed or any(labels.has_context for labels in parsed):
        return False
    names = [name for labels in parsed for name in _spoken(labels)]
    alone = all(len(labels.contexts) == 1 for labels in parsed)
    return alone or sum(bool(_WORD.search(name)) for name in names) > 0.3 * len(names)


def _words(text: str) -> str:
    labels = _as_labels(text)
    one_a_line = labels and (labels.ends or len(labels.contexts) == len(text.split()))
    return " ".join(_spoken(labels) if labels and one_a_line else text.split())


def _place(file: File, entry: Entry) -> int:
    folders = tuple(name for name in file.folders if name not in entry.folders and name != "data")
    return _FOLDERS.index(folders) if folders in _FOLDERS else len(_FOLDERS)


def _read_lab_files(listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
    found: dict[int, list[tuple[Entry, Path]]] = {}
    for file in files:
        for entry in recordings.find(file.stem, file.folders) if file.suffix == ".lab" else ():
            found.setdefault(_place(file, entry), []).append((entry, file.path))
    for place in sorted(found.keys() - {len(_FOLDERS)}):
        pairs, texts = found[place], []
        for _, path in sample(pairs, _SAMPLE):
            with suppress(InputError):  # it is reported when the file is used
                texts.append(listing.read(path))
        if not _hold_words(texts):
            for entry, path in pairs:
                entry.label_file = path
                listing.files.append(path)
            return
        for entry, path in pairs:
            try:
                if entry.text is None and (text := _words(listing.read(path))):
                    give_text([entry], text, str(path), "a .lab file of words for each recording")
            except InputError as error:
                entry.fault = "unreadable text", str(error)


def _matching(recordings: Recordings, pattern: str) -> list[Entry]:
    name = re.split(r"[/\\]", pattern)[-1].lstrip("*") or "*"
    if "*" in name or "?" in name:
        return [entry for entry in recordings.entries if fnmatchcase(entry.id, name.replace("[", "[[]"))]
    return recordings.find(pattern, ()) or recordings.find(name, ())


def _read_master_files(listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
    masters = ([file for file in files if file.suffix == ".mlf" and file.folders == place] for place in _MASTER_FOLDERS)
    for file in sorted(next(filter(None, masters), []), key=lambda file: "full" not in file.name):
        sections = split_master_labels(listing.read(file.path), str(file.path))
        words = _hold_words([text for text, _ in sample(list(sections.values()), _SAMPLE)])
        for pattern, (text, line) in sections.items():
            for entry in _matching(recordings, pattern):
                if words and entry.text is None:
                    give_text([entry], _words(text), f"{file.path}:{line}", str(file.path))
                elif not words and not entry.label_file:
                    entry.label_file, entry.label_entry = file.path, (text, line)


def read_label_files(listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
    _read_lab_files(listing, recordings, files)
    _read_master_files(listing, recordings, files)
