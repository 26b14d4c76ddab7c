"""Text that has a file for each recording: .txt files, and Praat's TextGrids."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from hts_py.corpus.layouts.listing import Entry, Listing
from hts_py.corpus.layouts.recordings import SET_ASIDE, Recordings, give_text
from hts_py.corpus.layouts.tree import File
from hts_py.corpus.names import may_be_speaker
from hts_py.errors import InputError
from hts_py.text.textgrid import Interval, parse_textgrid

_TEXT_FOLDER = re.compile(r"(?i)txts?|texts?|transcript(ion)?s?|prompts?|sentences")
_VERSIONS = (".normalized", "", ".original")  # LibriTTS has the first and the last
SILENCES = {
    "",
    "sil",
    "sp",
    "pau",
    "<sil>",
    "<eps>",
    "<p:>",
    "silb",
    "sile",
    "!enter",
    "!exit",
    "sent-start",
    "sent-end",
}
_TEXT_TIER = re.compile(
    r"(?i)text|sentences?|utt(erances?)?|transcript(ion)?|ortho(graphy)?|ort|trn|phrases?|segments?|speech"
)
_WORD_TIER = re.compile(r"(?i)(?:(.+) - )?(words?|ort-mau)")
_PHONE_TIER = re.compile(r"(?i)(?:(.+) - )?(phones?|phonemes?|mau)")
_OTHER_TIER = re.compile(r"(?i).*(note|comment|translation|gloss|syllable|tone|silences|noise|event|ipa\b|kan-mau).*")


def _name_and_version(file: File) -> tuple[str, str]:
    version = next((version for version in _VERSIONS if version and file.stem.endswith(version)), "")
    return file.stem.removesuffix(version), version


def read_text_files(listing: Listing, recordings: Recordings, files: Sequence[File]) -> tuple[set[Path], list[File]]:
    """Give each recording the text of the .txt file of its name.

    Returns the files that match a recording, and the files in the same folders that match none.
    """
    beside_audio = {entry.folders for entry in recordings.entries}

    def preference(file: File) -> tuple[bool, int]:
        return not any(map(_TEXT_FOLDER.fullmatch, file.folders)), _VERSIONS.index(_name_and_version(file)[1])

    texts = [file for file in files if file.suffix == ".txt" and not any(map(SET_ASIDE.fullmatch, file.folders))]
    texts = [file for file in texts if not preference(file)[0] or file.folders in beside_audio or not file.folders]
    paired, used_folders = set(), set()
    for file in sorted(texts, key=preference):
        name, version = _name_and_version(file)
        if entries := recordings.find(name, file.folders):
            paired.add(file.path)
        if entries := [entry for entry in entries if entry.text is None]:
            used_folders.add(file.folders)
            try:
                if text := " ".join(listing.read(file.path).split()):
                    give_text(entries, text, str(file.path), f"a {version}.txt file for each recording")
            except InputError as error:
                for entry in entries:
                    entry.fault, entry.optional = ("unreadable text", str(error)), False
    return paired, [file for file in texts if file.folders in used_folders and file.path not in paired]


def _spoken(intervals: list[Interval]) -> list[Interval]:
    return [interval for interval in intervals if interval[2].lower() not in SILENCES]


def _holds_words(intervals: list[Interval]) -> bool:
    """Whether the intervals are the words of an utterance, not utterances: single words that mostly touch."""
    touching = sum(after[0] - before[1] < 0.01 for before, after in pairwise(intervals))
    return all(" " not in text for _, _, text in intervals) and 2 * touching >= len(intervals)


def _use_tiers(recordings: Recordings, entry: Entry, path: Path, tiers: list[tuple[str, list[Interval]]]) -> None:
    """MFA reads a tier for each speaker, with an interval for each utterance, and writes words and phones."""
    phones = [intervals for name, intervals in tiers if _PHONE_TIER.fullmatch(name) and _spoken(intervals)]
    tiers = [(name, _spoken(intervals)) for name, intervals in tiers if _spoken(intervals)]
    tiers = [tier for tier in tiers if not _PHONE_TIER.fullmatch(tier[0]) and not _OTHER_TIER.fullmatch(tier[0])]
    chosen = (
        [tier for tier in tiers if _TEXT_TIER.fullmatch(tier[0])]
        or [tier for tier in tiers if not _WORD_TIER.fullmatch(tier[0]) and not _holds_words(tier[1])]
        or tiers
    )
    utterances = []
    for name, intervals in chosen:
        words = _WORD_TIER.fullmatch(name)
        speaker = (words[1] or "") if words else name
        speaker = "" if _TEXT_TIER.fullmatch(name) or name == entry.id or not may_be_speaker(speaker) else speaker
        if words or _holds_words(intervals):
            intervals = [(intervals[0][0], intervals[-1][1], " ".join(text for _, _, text in intervals))]
        utterances += [(*interval, speaker, name) for interval in intervals]
    utterances.sort()
    for before, after in pairwise(utterances):
        if min(before[1], after[1]) - after[0] > 0.5 * max(before[1] - before[0], after[1] - after[0]):
            raise InputError(
                f"{path}: the text could be in tier {before[4]!r} or {after[4]!r}. Name the right one `text`."
            )
    for start, end, text, speaker, tier in utterances:
        if not 0 <= start < end < 1e9:
            raise InputError(f"{path}: an interval of tier {tier!r} runs from {start:g} to {end:g} s. Correct it.")
        part = recordings.part_of(entry, start, end) if len(utterances) > 1 else entry
        if not phones and not _WORD_TIER.fullmatch(tier):  # an aligner's words leave out the silence around them
            part.start, part.end = start, end
        give_text([part], text, str(path), f"a TextGrid for each recording, tier {tier!r}")
        part.speaker = speaker
    if len(phones) == 1 and len(utterances) < 2 and not entry.label_file:
        lines = [f"{start:f} {end:f} {''.join(text.split()) or 'sil'}" for start, end, text in phones[0]]
        entry.label_file, entry.label_entry = path, ("\n".join(lines), 1)


def read_textgrids(listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
    """Give the recordings that have no other text the text, and any phones, of their TextGrids."""
    done: set[Entry] = set()
    for file in files:
        if file.suffix == ".textgrid" and not any(map(SET_ASIDE.fullmatch, file.folders)):
            for entry in recordings.find(file.stem, file.folders):
                if entry.text is None and entry not in done:
                    done.add(entry)
                    try:
                        _use_tiers(
                            recordings, entry, file.path, parse_textgrid(listing.read(file.path), str(file.path))
                        )
                    except InputError as error:
                        entry.fault = None if entry.label_file else ("unreadable text", str(error))
