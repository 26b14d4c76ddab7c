"""Recognising a corpus's layout, and pairing its recordings with their text and labels. No audio is read here."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hts_py.corpus.transcripts import AUDIO_SUFFIXES, is_safe_id, parse_prompts
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.problems import Problem
from hts_py.text.labels import Labels, parse_labels, split_master_labels

_AUDIO_FOLDERS = ("wav", "wavs", "data/raw", "data/wav", "raw", "audio", "flac", ".")
_TRANSCRIPTS = ("etc/txt.done.data", "txt.done.data", "metadata.csv", "metadata.tsv", "metadata.txt", "text")
_TEXT_FOLDERS = ("txt", "data/txt", "text")
_LABEL_FOLDERS = ("labels/full", "data/labels/full", "lab", "labels/mono", "data/labels/mono", "labels")
_MASTER_FOLDERS = (".", "labels", "data/labels")
_QUESTION_FOLDERS = ("questions", "data/questions", ".")
_LEXICONS = ("lexicon.txt", "etc/lexicon.txt", "dict/lexicon.txt")


@dataclass
class Entry:
    id: str
    audio: Path
    start: float = 0.0
    end: float | None = None
    text: str | None = None
    text_source: str = ""
    speaker: str = ""
    label_file: Path | None = None
    label_entry: tuple[str, int] | None = None  # its text and first line, inside a master label file


@dataclass
class Listing:
    root: Path
    encoding: str | None
    entries: dict[str, Entry] = field(default_factory=dict)
    question_files: list[Path] = field(default_factory=list)
    lexicon: Path | None = None
    problems: list[Problem] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # everything that the corpus consists of

    def read(self, path: Path) -> str:
        self.files.append(path)
        return read_text(path, encoding=self.encoding)

    def add(self, entry: Entry, where: str) -> None:
        if not is_safe_id(entry.id):
            self.skip(ascii(entry.id), "bad id", f"{where}: the id cannot name a file. Rename it in plain letters.")
        elif entry.id in self.entries:
            kept = self.entries[entry.id].audio
            self.problems.append(
                Problem("duplicate id", f"{where}: has the same id as {kept}, which is used. Rename one.")
            )
        else:
            self.entries[entry.id] = entry
            self.files.append(entry.audio)

    def skip(self, name: str, kind: str, message: str) -> None:
        self.entries.pop(name, None)
        self.problems.append(Problem(kind, message, name))


def _id(path: Path) -> str:
    return unicodedata.normalize("NFC", path.stem)  # macOS writes accents in file names decomposed


def _files(folder: Path, suffixes: Sequence[str]) -> list[Path]:
    if not folder.is_dir():
        return []
    return sorted(p for p in folder.iterdir() if p.suffix.lower() in suffixes and not p.name.startswith("."))


def _first_files(root: Path, folders: Iterable[str | Path], suffixes: Sequence[str]) -> list[Path]:
    return next((files for folder in folders if (files := _files(root / folder, suffixes))), [])


def _table(listing: Listing, path: Path) -> list[tuple[str, str, str]]:
    lines = enumerate(listing.read(path).split("\n"), 1)
    return [(f"{path}:{n}", *[*line.strip().split(maxsplit=1), ""][:2]) for n, line in lines if line.strip()]  # type: ignore[misc]


def _add_kaldi_audio(listing: Listing) -> None:
    for where, name, target in _table(listing, listing.root / "wav.scp"):
        if target.endswith("|") or target.startswith("|") or not target:
            listing.skip(
                name, "command in wav.scp", f"{where}: commands are never run. Give the path of an audio file."
            )
            continue
        # Kaldi's paths are relative to the recipe, which is usually two folders up.
        candidates = [base / target for base in (listing.root, *listing.root.parents[:2], Path.cwd())]
        listing.add(Entry(name, next((path for path in candidates if path.is_file()), candidates[0])), where)
    if not (listing.root / "segments").is_file():
        return
    recordings, listing.entries = listing.entries, {}
    for where, name, rest in _table(listing, listing.root / "segments"):
        match = re.fullmatch(r"(\S+)\s+(\d+\.?\d*)\s+(\d+\.?\d*|-1)", rest)
        if match and match[1] in recordings:
            end = None if match[3] == "-1" else float(match[3])
            listing.add(Entry(name, recordings[match[1]].audio, float(match[2]), end), where)
        else:
            listing.skip(
                name, "unreadable line", f"{where}: write ID RECORDING START END, with a recording of wav.scp."
            )


def _add_transcript(listing: Listing, path: Path) -> None:
    prompts, problems = parse_prompts(listing.read(path), str(path), listing.entries)
    listing.problems += problems
    reported = {problem.skipped for problem in listing.problems}
    for prompt in prompts:
        entry = listing.entries.get(prompt.id)
        if entry is None:
            if prompt.id not in reported:
                message = f"{prompt.where}: there is no recording of {prompt.id}. Add it, or remove the line."
                listing.problems.append(Problem("text with no audio", message))
        elif entry.text is None:
            entry.text, entry.text_source = prompt.text, prompt.where
        elif entry.text != prompt.text:
            reported.add(prompt.id)
            message = f"{prompt.where}: {prompt.id} has another text at {entry.text_source}. Remove the wrong one."
            listing.skip(prompt.id, "duplicate id", message)
        else:
            listing.problems.append(Problem("duplicate id", f"{prompt.where}: repeats {entry.text_source}. Remove it."))


def _add_text(listing: Listing, audio_folder: Path) -> None:
    root = listing.root
    if transcript := next((root / name for name in _TRANSCRIPTS if (root / name).is_file()), None):
        _add_transcript(listing, transcript)
        return
    for path in _first_files(root, [*_TEXT_FOLDERS, audio_folder], [".txt"]):
        if entry := listing.entries.get(_id(path)):
            try:
                entry.text, entry.text_source = " ".join(listing.read(path).split()) or None, str(path)
            except InputError as error:
                listing.skip(entry.id, "unreadable text", str(error))
        elif _id(path).lower() not in ("readme", "license", "licence", "copying", "lexicon"):
            listing.problems.append(
                Problem("text with no audio", f"{path}: has no recording. Add it, or remove the file.")
            )


def _add_labels(listing: Listing, audio_folder: Path) -> None:
    for path in _first_files(listing.root, [*_LABEL_FOLDERS, audio_folder], [".lab"]):
        if entry := listing.entries.get(_id(path)):
            entry.label_file = path
            listing.files.append(path)
    masters = _first_files(listing.root, _MASTER_FOLDERS, [".mlf"])
    for path in sorted(masters, key=lambda master: "full" not in master.name):
        text = listing.read(path)
        if re.search(r'^"[^\n]*" *[-=]>', text, re.MULTILINE):
            continue  # the HTS demo's master files only point at the label folders
        for name, labels in split_master_labels(text, str(path)).items():
            if (entry := listing.entries.get(name)) and not entry.label_file:
                entry.label_file, entry.label_entry = path, labels


def _add_speakers(listing: Listing) -> None:
    """From Kaldi's utt2spk. With none, the corpus is one speaker, named after its folder."""
    path = listing.root / "utt2spk"
    named = {name: speaker for _, name, speaker in _table(listing, path)} if path.is_file() else {}
    if len(set(named.values())) == len(named) > 1:  # Kaldi's way to say that the speakers are unknown
        named = {}
    for entry in listing.entries.values():
        entry.speaker = named.get(entry.id) or listing.root.resolve().name
        if named and not named.get(entry.id):
            listing.problems.append(Problem("no speaker", f"{path}: does not say who speaks {entry.id}. Add a line."))


def read_labels(entry: Entry, encoding: str | None) -> Labels:
    assert entry.label_file
    text, first_line = entry.label_entry or (read_text(entry.label_file, encoding=encoding), 1)
    return parse_labels(text, str(entry.label_file), first_line=first_line)


def _natural_order(name: str) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,18})", name))]


def list_corpus(root: Path, *, encoding: str | None = None) -> Listing:
    """Entries come in the natural order of their ids, so take2 is before take10."""
    listing = Listing(root, encoding)
    try:
        if not root.is_dir():
            raise InputError(f"{root}: there is no such folder. Name one speaker's corpus with --corpus.")
        recordings = _first_files(root, _AUDIO_FOLDERS, AUDIO_SUFFIXES)
        if (root / "wav.scp").is_file():
            _add_kaldi_audio(listing)
        elif recordings:
            for path in sorted(recordings, key=lambda path: AUDIO_SUFFIXES.index(path.suffix.lower())):
                listing.add(Entry(_id(path), path), str(path))
        else:
            raise InputError(
                f"{root}: holds no recordings. Name one speaker's folder, with audio in wav/, wavs/, data/raw/ "
                "or the folder itself, or listed in wav.scp."
            )
        audio_folder = recordings[0].parent if recordings else root
        _add_text(listing, audio_folder)
        _add_labels(listing, audio_folder)
        _add_speakers(listing)
        listing.question_files = _first_files(root, _QUESTION_FOLDERS, [".hed"])
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Check its permissions.") from None
    listing.lexicon = next((root / name for name in _LEXICONS if (root / name).is_file()), None)
    listing.files += [*listing.question_files, *filter(None, [listing.lexicon])]
    listing.entries = {name: listing.entries[name] for name in sorted(listing.entries, key=_natural_order)}
    return listing
