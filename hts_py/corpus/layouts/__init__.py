"""Recognising a corpus's layout, and pairing its recordings with their text and labels. No audio is read here."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from hts_py.corpus.layouts.kaldi import kaldi_recordings
from hts_py.corpus.layouts.label_files import read_label_files
from hts_py.corpus.layouts.listing import Entry, Listing, read_labels
from hts_py.corpus.layouts.recordings import Recordings, find_recordings
from hts_py.corpus.layouts.sidecars import read_text_files, read_textgrids
from hts_py.corpus.layouts.speakers import name_speakers, of_speakers
from hts_py.corpus.layouts.tables import Tables, is_table
from hts_py.corpus.layouts.tree import File, walk
from hts_py.corpus.names import in_natural_order, is_safe_id, portable_id
from hts_py.errors import InputError
from hts_py.problems import Problem, some
from hts_py.sequences import grouped

__all__ = ["Entry", "Listing", "list_corpus", "read_labels"]

_QUESTION_FOLDERS = [("questions",), ("data", "questions"), ()]
_LEXICONS = ("lexicon.txt", "etc/lexicon.txt", "dict/lexicon.txt", "lexiconp.txt", "dict/lexiconp.txt")
_PAPERWORK = re.compile(r"(?i)readme|licen[sc]e|copying|notice|citation")
_UNREAD_SUFFIXES = (".xlsx", ".xls", ".ods", ".docx", ".doc", ".odt", ".rtf", ".srt", ".vtt", ".eaf", ".parquet")
_OTHER_SUFFIXES = (".lab", ".mlf", ".textgrid", ".dict", ".dic", ".lex", ".scp", *_UNREAD_SUFFIXES)


def _describe(listing: Listing, recordings: Recordings, files: Sequence[File]) -> set[Path]:
    """Give the recordings their text and labels, from the most deliberate source down. Returns the tables used."""
    tables = Tables(listing, recordings, [file for file in files if is_table(file)])
    tables.read_main()
    paired, unpaired = read_text_files(listing, recordings, files)
    tables.read_others(likely=True, but=paired)
    read_label_files(listing, recordings, files)
    read_textgrids(listing, recordings, files)
    tables.read_others(likely=False, but=paired)
    for file in unpaired:
        if file.path not in tables.used and file.path != listing.lexicon:
            listing.note("text with no audio", f"{file.path}: has no recording. Add it, or remove the file.")
    return tables.used | {file.path for file in unpaired}


def _wanted(listing: Listing, entries: Sequence[Entry]) -> list[Entry]:
    """Drop the recordings outside the main folder that have no text or labels, or that duplicate others."""
    main = {(entry.id, entry.text) for entry in entries if not entry.optional}
    kept = [
        entry
        for entry in entries
        if not entry.optional
        or ((entry.text or entry.label_file) and ((entry.id, entry.text) not in main or entry.speaker))
    ]
    if unused := sorted({entry.audio for entry in entries} - {entry.audio for entry in kept}):
        names = some([str(path.relative_to(listing.root)) for path in unused if path.is_relative_to(listing.root)], 5)
        listing.note(
            "recordings passed over",
            f"{listing.root}: {len(unused)} have no text of their own, and are not used: {names}.",
        )
    return kept


def _settle_ids(listing: Listing, entries: Sequence[Entry]) -> None:
    """Make the ids differ, even where case is ignored, and fit to name files on any system."""
    for namesakes in grouped(entries, lambda entry: entry.id).values():
        if len(namesakes) > 1:
            shared = set.intersection(*(set(entry.folders) for entry in namesakes))
            for entry in namesakes:
                entry.id = "_".join([*(name for name in entry.folders if name not in shared), entry.id])
    taken: Counter[str] = Counter()
    for entry in entries:
        if not is_safe_id(entry.id):
            entry.id = ascii(entry.id)
            entry.fault = "bad id", f"{entry.audio}: the id {entry.id} cannot name a file. Rename it in plain letters."
            continue
        name = base = portable_id(entry.id)
        while taken[name.casefold()]:
            taken[base.casefold()] += 1
            name = f"{base}_{taken[base.casefold()]}"
        taken[name.casefold()] += 1
        if name != entry.id:
            listing.note(
                "renamed", f"{entry.audio}: is called {name}, because Windows could not keep {entry.id} apart."
            )
        entry.id = name


def _no_recordings(root: Path, files: Sequence[File], entries: Sequence[Entry]) -> InputError:
    for entry in entries:
        if entry.fault:
            return InputError(f"{entry.fault[1]}\nThe same goes for all {len(entries)} recordings in {root}.")
    for file in files:
        if file.suffix in (".parquet", ".arrow", ".zip", ".tar", ".gz", ".tgz", ".bz2", ".7z"):
            return InputError(f"{file.path}: recordings inside a {file.suffix} file are not read. Extract them first.")
    return InputError(f"{root}: holds no recordings. Name a folder with audio in it or below it, or listed in wav.scp.")


def _list(listing: Listing, speaker: str | None) -> None:
    root = listing.root
    files = [file for file in walk(listing) if not (file.suffix in ("", ".txt") and _PAPERWORK.fullmatch(file.stem))]
    listing.lexicon = next((root / name for name in _LEXICONS if (root / name).is_file()), None)
    is_kaldi = (root / "wav.scp").is_file()
    recordings = Recordings(kaldi_recordings(listing) if is_kaldi else find_recordings(listing, files))
    used = _describe(listing, recordings, files)
    if not is_kaldi and all(entry.fault and entry.fault[0] == "unreadable audio" for entry in recordings.entries):
        raise _no_recordings(root, files, recordings.entries)
    entries = _wanted(listing, recordings.entries)
    used |= {Path(entry.text_source) for entry in entries} | {entry.label_file for entry in entries if entry.label_file}
    name_speakers(listing, recordings, entries, files)
    _settle_ids(listing, entries)
    by_id = {entry.id: entry for entry in (of_speakers(entries, speaker, listing) if speaker else entries)}
    for name in in_natural_order(by_id):
        if fault := by_id[name].fault:
            listing.problems.append(Problem(*fault, name))
        else:
            listing.entries[name] = by_id[name]

    questions = ([f.path for f in files if f.suffix == ".hed" and f.folders == place] for place in _QUESTION_FOLDERS)
    listing.question_files = next(filter(None, questions), [])
    listing.files += [*listing.question_files, *filter(None, [listing.lexicon])]
    used |= {root / "wav.scp", *(path for path in listing.files if path.suffix == ".mlf")}
    listing.passed_over = [
        file.path
        for file in files
        if (is_table(file) or file.suffix in _OTHER_SUFFIXES) and file.path not in used and file.path != listing.lexicon
    ]


def list_corpus(root: Path, *, encoding: str | None = None, speaker: str | None = None) -> Listing:
    """Find a corpus's recordings with their text and labels, keeping only those of `speaker` if one is named.

    Entries come in the natural order of their ids, so take2 is before take10.
    """
    listing = Listing(root, encoding)
    try:
        if not root.is_dir():
            raise InputError(f"{root}: there is no such folder. Name the corpus's folder with --corpus.")
        _list(listing, speaker)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Check its permissions.") from None
    return listing
