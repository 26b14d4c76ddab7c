"""A corpus's recordings, and which of them a file or a transcript's cell refers to."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hts_py.corpus.ffmpeg import has_ffmpeg, undecodable
from hts_py.corpus.layouts.listing import Entry, Listing
from hts_py.corpus.layouts.tree import File
from hts_py.corpus.names import AUDIO_SUFFIXES, FFMPEG_SUFFIXES, bare_id, may_be_speaker

_USUAL_FOLDERS = [("wav",), ("wavs",), ("data", "raw"), ("data", "wav"), ("raw",), ("audio",), ("flac",), ()]
_CONTAINERS = {name for folders in _USUAL_FOLDERS for name in folders} | {"clips"}
SET_ASIDE = re.compile(r"(?i)[\W_]*(old|bad|reject\w*|trash|backups?|bak|unused|discard\w*|deleted|exclude\w*)[\W\d_]*")


def _main_folders(files: Sequence[File]) -> set[tuple[str, ...]]:
    """Where the recordings are: in one of the usual folders, or else below one, or else anywhere."""
    everywhere = {file.folders for file in files}
    for usual in _USUAL_FOLDERS:
        if usual in everywhere:
            return {usual}
    kept = {folders for folders in everywhere if not any(map(SET_ASIDE.fullmatch, folders))} or everywhere
    below = ({folders for folders in kept if folders[: len(usual)] == usual} for usual in _USUAL_FOLDERS)
    return next(filter(None, below), set())


def find_recordings(listing: Listing, files: Sequence[File]) -> list[Entry]:
    suffixes = AUDIO_SUFFIXES + FFMPEG_SUFFIXES
    audio = sorted((file for file in files if file.suffix in suffixes), key=lambda file: suffixes.index(file.suffix))
    decodable = suffixes if has_ffmpeg() else AUDIO_SUFFIXES
    # Beside plain audio, a folder of compressed files is more likely the originals than more of the corpus.
    plain = [file for file in audio if file.suffix in AUDIO_SUFFIXES]
    main = _main_folders(plain or [file for file in audio if file.suffix in decodable])
    entries: dict[tuple[str, ...], Entry] = {}
    for file in audio:
        readable = file.suffix in decodable
        entry = Entry(file.stem, file.path, folders=file.folders, optional=file.folders not in main or not readable)
        entry.fault = None if readable else ("unreadable audio", undecodable(file.path))
        kept = entries.setdefault((*file.folders, file.stem), entry)
        if kept is not entry and not entry.optional and file.suffix in AUDIO_SUFFIXES:
            listing.note("duplicate id", f"{file.path}: has the same id as {kept.audio}, which is used. Rename one.")
        listing.files.append(file.path)
    return list(entries.values())


def _loosely(name: str) -> str:
    """What is left of an id after a spreadsheet, which drops leading zeros, or Windows, which ignores case."""
    return name.lstrip("0") if name.isdecimal() else re.sub(r"_mic1$", "", name.casefold())  # _mic1 is VCTK's


class Recordings:
    """The entries while they are being paired. Those of different folders may still share an id."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries: list[Entry] = []
        self._by_id: dict[str, list[Entry]] = {}
        self._by_loose_id: dict[str, list[Entry]] = {}
        self._folder_names: set[str] = set()
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self._by_id.setdefault(entry.id, []).append(entry)
        self._by_loose_id.setdefault(_loosely(entry.id), []).append(entry)
        self._folder_names |= set(entry.folders) - _CONTAINERS

    def part_of(self, entry: Entry, start: float, end: float | None) -> Entry:
        """A new entry for a stretch of this one's recording. The whole is then no longer needed."""
        part = replace(entry, start=start, end=end, id=f"{entry.id}_{round(1000 * start):07d}", optional=False)
        self.entries.append(part)
        entry.optional = True
        return part

    def _named(self, reference: str) -> list[Entry]:
        if exact := self._by_id.get(reference):
            return exact
        name = re.split(r"[/\\]", bare_id(reference))[-1]
        loose = self._by_loose_id.get(_loosely(name), []) if name else []
        return self._by_id.get(name) or (loose if len({entry.id for entry in loose}) == 1 else [])

    def __contains__(self, reference: object) -> bool:
        return isinstance(reference, str) and bool(self._named(reference))

    def find(self, reference: str, folders: tuple[str, ...], speaker: str = "") -> list[Entry]:
        """The entries that a file in `folders` means by `reference`. There are several only if nothing decides."""
        written = re.split(r"[/\\]", reference)[:-1]
        is_absolute = bool(re.match(r"[/\\]|\w:", reference))  # then it starts with some other machine's folders
        # What is filed under anna/ never describes a recording that is not.
        needed = {*folders, *(written[-1:] if is_absolute else written)} & self._folder_names
        candidates = [entry for entry in self._named(reference) if needed.issubset(entry.folders)]
        if len(candidates) < 2:
            return candidates
        hints = {*folders, *written, speaker}

        def closeness(entry: Entry) -> tuple[int, ...]:
            return (
                len((hints - _CONTAINERS) & set(entry.folders)),
                not entry.optional,
                entry.folders == (*folders, *written),
            )

        best = max(map(closeness, candidates))
        return [entry for entry in candidates if closeness(entry) == best]


def are_different_speakers(entries: Sequence[Entry]) -> bool:
    """Whether recordings of one name are several people's readings of one prompt."""
    return len({tuple(filter(may_be_speaker, entry.folders)) for entry in entries}) == len(entries)


def give_text(entries: Sequence[Entry], text: str, where: str, origin: str) -> None:
    """Give one text to all the recordings that its name matched. Unless their speakers differ, that is a fault."""
    for entry in entries:
        entry.text, entry.text_source, entry.text_origin = text, where, origin
        if len(entries) > 1 and not are_different_speakers(entries):
            places = " or ".join(str(other.audio) for other in entries[:3])
            entry.fault = "duplicate id", f"{where}: could be the text of {places}. Name the folder, or rename them."
