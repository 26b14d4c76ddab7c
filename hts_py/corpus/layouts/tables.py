"""Finding the files that hold many recordings' text, and pairing their lines with the recordings."""

import re
from collections.abc import Sequence
from pathlib import Path

from hts_py.corpus.layouts.listing import Entry, Listing
from hts_py.corpus.layouts.recordings import SET_ASIDE, Recordings, give_text
from hts_py.corpus.layouts.tree import File
from hts_py.corpus.names import AUDIO_SUFFIXES
from hts_py.corpus.transcripts import Prompt, parse_prompts
from hts_py.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".tab", ".txt", ".jsonl", ".json", ".data", ".list", ".transcription")
# The first of these is the corpus's transcript. Others can only add to it.
_MAIN = ("etc/txt.done.data", "txt.done.data", "metadata.csv", "metadata.tsv", "metadata.txt", "text", "validated.tsv")
_LIKELY = re.compile(
    r"(?i)metadata|manifest|filelist|line_index|transcript|\.trans\.|txt\.done|^text$|prompts|^validated\.tsv"
    r"|(?<![a-z])(train|dev|val|valid|eval|test)(?![a-z])"
)
_NEVER = re.compile(
    r"(?i)invalidated|^other\.tsv|^reported|_sentences\.tsv|duration|\.book\.tsv|reject|lexicon|^speakers?\b|^chapters"
    r"|phoneme|translation|^(notes?|comments?|todo|log)\b"
)


def is_table(file: File) -> bool:
    return file.suffix in TABLE_SUFFIXES or file.name == "text"


def _rank(file: File) -> int:
    """0 for a name that transcripts have, and 1 for any other."""
    return 0 if _LIKELY.search(file.name) else 1


def _outside(listing: Listing, recordings: Recordings, file: File, prompt: Prompt) -> list[Entry]:
    """Add the recording that a manifest's line names by a path outside the corpus, if there is one."""
    if prompt.reference.lower().endswith(AUDIO_SUFFIXES) and len(prompt.reference) < 1000:
        path = file.path.parent / prompt.reference
        if re.match(r"/|\.\.", prompt.reference) and path.is_file():
            entry = Entry(prompt.id, path, folders=(path.parent.name,))
            recordings.add(entry)
            listing.files.append(path)
            return [entry]
    return []


class Tables:
    def __init__(self, listing: Listing, recordings: Recordings, files: Sequence[File]) -> None:
        self._listing, self._recordings = listing, recordings
        by_place = {file.place: file for file in files}
        self._main = next((by_place[place] for place in _MAIN if place in by_place), None)
        self._others = [
            file
            for file in files
            if file is not self._main
            and not _NEVER.search(file.name)
            and not any(map(SET_ASIDE.fullmatch, file.folders))
        ]
        self._parts: dict[tuple[Path, object], Entry] = {}
        self.used: set[Path] = set()

    def _pair(self, file: File, prompts: list[Prompt]) -> list[tuple[Prompt, list[Entry]]]:
        folders = file.folders[:-1] if file.folders[-1:] == ("etc",) else file.folders
        return [
            (
                prompt,
                self._recordings.find(prompt.reference, folders, prompt.speaker)
                or _outside(self._listing, self._recordings, file, prompt),
            )
            for prompt in prompts
        ]

    def _part(self, entry: Entry, prompt: Prompt) -> Entry:
        if prompt.span in (None, (0.0, None)):
            return entry
        assert prompt.span
        if (entry.audio, prompt.span) not in self._parts:
            self._parts[entry.audio, prompt.span] = self._recordings.part_of(entry, *prompt.span)
        return self._parts[entry.audio, prompt.span]

    def _use(self, file: File, pairs: list[tuple[Prompt, list[Entry]]]) -> None:
        self.used.add(file.path)
        # LibriSpeech has a file for each chapter.
        name = "the .trans" + file.suffix + " files" if file.stem.endswith(".trans") else str(file.path)
        for prompt, found in pairs:
            entries = [self._part(entry, prompt) for entry in found]
            if not entries:
                example = "".join(f" Recordings have ids such as {entry.id}." for entry in self._recordings.entries[:1])
                message = f"{prompt.where}: there is no recording of {prompt.id}. Add it, or remove the line."
                self._listing.note("text with no audio", message + example)
            elif (entry := entries[0]).text is None:
                give_text(entries, prompt.text, prompt.where, f"{name}, {prompt.columns}")
                for entry in entries:
                    entry.speaker, entry.style = prompt.speaker, prompt.style
            elif not entry.text_source.startswith(f"{file.path}:"):
                continue  # a split of the corpus repeats lines of the whole
            elif entry.text != prompt.text:
                message = f"{prompt.where}: {prompt.id} has another text at {entry.text_source}. Remove the wrong one."
                entry.fault = "duplicate id", message
            else:
                self._listing.note("duplicate id", f"{prompt.where}: repeats {entry.text_source}. Remove it.")
        # Manifests and Common Voice's lists choose among the recordings: the rest were left out on purpose.
        if file.suffix in (".json", ".jsonl") or any("(client_id)" in prompt.columns for prompt, _ in pairs[:1]):
            for entry in self._recordings.entries:
                entry.optional = True

    def read_main(self) -> None:
        if file := self._main:
            prompts, problems = parse_prompts(self._listing.read(file.path), str(file.path), self._recordings)
            self._listing.problems += problems
            self._use(file, self._pair(file, prompts))

    def _read_other(self, file: File, wanted: set[Entry]) -> None:
        """Use this file as a transcript if it gives text to recordings that had none, and is not a mere list."""
        try:
            text = self._listing.read(file.path)
            cells = re.findall(r'[^\s|,;:"()]+', text[:5000]) + re.split(r'[\n\t|,;"]', text[:5000])
            if _rank(file) and not any(cell in self._recordings for cell in cells):
                return
            prompts, problems = parse_prompts(text, str(file.path), self._recordings)
        except InputError as error:
            if _rank(file) == 0 and not self._main:
                raise
            self._listing.note("unreadable text", str(error))
            return
        pairs = self._pair(file, prompts)
        entries = [
            (prompt, entry) for prompt, found in pairs for entry in found if entry in wanted or entry.text is None
        ]
        has_words = 2 * sum(any(map(str.isalpha, prompt.text)) for prompt in prompts) > len(prompts)
        if not entries or not has_words or (_rank(file) and 2 * sum(bool(found) for _, found in pairs) < len(pairs)):
            return
        for prompt, entry in entries:
            if entry.text not in (None, prompt.text):
                raise InputError(
                    f"{prompt.where}: gives {entry.id} another text than {entry.text_source} does. "
                    "Move the wrong file out of the corpus, or name the right one metadata.csv."
                )
        self._listing.problems += problems
        self._use(file, pairs)

    def read_others(self, *, likely: bool, but: set[Path]) -> None:
        """Read the other tables: if `likely`, those whose names suggest a transcript, and otherwise the rest."""
        entries = self._recordings.entries
        wanted = {entry for entry in entries if entry.text is None}
        # Beside a transcript, a list of notes on the takes that it leaves out must not become their text.
        if (wanted or not entries) and (likely or len(wanted) == len(entries)):
            for file in self._others:
                if likely == (_rank(file) == 0) and file.path not in but:
                    self._read_other(file, wanted)
