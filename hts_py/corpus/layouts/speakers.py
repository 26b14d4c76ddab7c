"""Who speaks each recording: by utt2spk, or else by the transcript, or else by its name or folder."""

import re
from collections.abc import Sequence

from hts_py.corpus.layouts.kaldi import read_table
from hts_py.corpus.layouts.listing import Entry, Listing
from hts_py.corpus.layouts.recordings import Recordings
from hts_py.corpus.layouts.tree import File
from hts_py.corpus.names import in_natural_order, may_be_speaker
from hts_py.errors import InputError
from hts_py.problems import some

_LIBRIVOX = re.compile(r"(\d+)[-_](\d+)[-_]\d+(_\d+)?")  # reader, chapter and place, in LibriSpeech and LibriTTS


def _from_kaldi(listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
    for file in files:
        if file.name not in ("utt2spk", "spk2utt") or (
            file.name == "spk2utt" and file.path.with_name("utt2spk").exists()
        ):
            continue
        rows = [(key, rest) for _, key, rest in read_table(listing, file.path) if rest]
        named = dict(rows) if file.name == "utt2spk" else {name: key for key, rest in rows for name in rest.split()}
        if all(name == speaker for name, speaker in named.items()) or len(set(named.values())) == len(named) > 4:
            continue  # Kaldi's way to say that the speakers are unknown
        for name, speaker in named.items():
            for entry in recordings.find(name, file.folders):
                entry.speaker = speaker
        if not file.folders:
            for entry in recordings.entries:
                if not entry.speaker and not entry.optional:
                    listing.note("no speaker", f"{file.path}: does not say who speaks {entry.id}. Add a line.")
            return


def _from_folders(entries: Sequence[Entry]) -> None:
    """Name speakers after folders, at the first depth where the folders that could be people's names differ."""
    places = {entry.folders for entry in entries}
    numbers = {name for folders in places for name in folders if name.isdecimal()}
    counted = {int(name) for name in numbers} <= set(range(len(numbers) + 1))  # 1, 2, 3 are sittings or chapters
    people = {
        folders: [name for name in folders if may_be_speaker(name) and not (counted and name in numbers)]
        for folders in places
    }
    for names in people.values():
        if len(names) > 1 and names[0].lower() in ("male", "female"):
            del names[0]
    for level in range(max(map(len, people.values()), default=0)):
        if len({tuple(names[level : level + 1]) for names in people.values()} - {()}) > 1:
            for entry in entries:
                entry.speaker = "".join(people[entry.folders][: level + 1][-1:])
            return


def name_speakers(listing: Listing, recordings: Recordings, entries: Sequence[Entry], files: Sequence[File]) -> None:
    """Give every entry a speaker. Where nothing says who speaks, it is the name of the corpus's folder."""
    _from_kaldi(listing, recordings, files)
    for entry in entries:
        match = None if entry.speaker else _LIBRIVOX.fullmatch(entry.id)
        if match and (match[2] == entry.audio.parent.name or (match[1] in entry.folders and len(match[2]) > 2)):
            entry.speaker = match[1]
    if not any(entry.speaker for entry in entries):
        _from_folders(entries)
    corpus = listing.root.resolve().name
    for entry in entries:
        entry.speaker = entry.speaker or corpus


def of_speakers(entries: Sequence[Entry], wanted: str, listing: Listing) -> list[Entry]:
    """The entries of the `wanted` speakers: one name, or several with commas between them."""
    speakers = in_natural_order({entry.speaker for entry in entries})
    names = [wanted] if wanted in speakers else [name.strip() for name in wanted.split(",")]
    for name in names:
        if name not in speakers:
            raise InputError(
                f"{listing.root}: has no speaker {name}. Set corpus.speaker to one of: {some(speakers, 50)}."
            )
    return [entry for entry in entries if entry.speaker in names]
