"""Kaldi's data folders: wav.scp, segments and utt2spk."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hts_py.corpus.layouts.listing import Entry, Listing


def read_table(listing: Listing, path: Path) -> Iterator[tuple[str, str, str]]:
    """Yield, for each line of a Kaldi table, its file and line number, its key and the rest of it."""
    for number, line in enumerate(listing.read(path).split("\n"), 1):
        if fields := line.strip().split(maxsplit=1):
            yield f"{path}:{number}", fields[0], "".join(fields[1:])


def _add(listing: Listing, entries: dict[str, Entry], entry: Entry, where: str) -> None:
    if (kept := entries.setdefault(entry.id, entry)) is not entry:
        listing.note("duplicate id", f"{where}: has the same id as {kept.audio}, which is used. Rename one.")


def _recording(root: Path, name: str, target: str, where: str) -> Entry:
    if target.endswith("|") or target.startswith("|") or not target:
        message = f"{where}: commands are never run. Give the path of an audio file."
        return Entry(name, root / "wav.scp", fault=("command in wav.scp", message))
    # Kaldi's paths are relative to the recipe, which is usually two folders up.
    candidates = [base / target for base in (root, *root.parents[:2], Path.cwd())]
    return Entry(name, next((path for path in candidates if path.is_file()), candidates[0]))


def _segment(name: str, fields: list[str], recordings: dict[str, Entry], where: str) -> Entry:
    """RECORDING START END [CHANNEL], in seconds. An end of -1 is the recording's, and channels count from 0."""
    with suppress(ValueError):
        if len(fields) in (3, 4) and fields[0] in recordings:
            start, end = float(fields[1]), float(fields[2])
            channel = int(fields[3]) + 1 if fields[3:] else None
            if 0 <= start < 1e9 and (start < end < 1e9 or end == -1) and (channel is None or channel > 0):
                whole = recordings[fields[0]]
                return replace(whole, id=name, start=start, end=None if end == -1 else end, channel=channel)
    message = f"{where}: write ID RECORDING START END, with a recording of wav.scp and an end after the start, or -1."
    return Entry(name, Path(), fault=("unreadable line", message))


def kaldi_recordings(listing: Listing) -> list[Entry]:
    root = listing.root
    recordings: dict[str, Entry] = {}
    for where, name, target in read_table(listing, root / "wav.scp"):
        _add(listing, recordings, _recording(root, name, target, where), where)
    listing.files += [entry.audio for entry in recordings.values()]
    if not (root / "segments").is_file():
        return list(recordings.values())
    segments: dict[str, Entry] = {}
    for where, name, rest in read_table(listing, root / "segments"):
        _add(listing, segments, _segment(name, rest.split(), recordings, where), where)
    return list(segments.values())
