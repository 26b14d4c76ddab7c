"""Which utterances train and which test. It is settled before reading, so a damaged file does not move it."""

import hashlib
import re
from collections.abc import Callable, Sequence
from itertools import chain, zip_longest
from pathlib import Path

from hts_py.config.schema import Corpus
from hts_py.corpus.layouts import Entry
from hts_py.corpus.names import bare_id
from hts_py.corpus.transcripts.rows import content_lines
from hts_py.errors import InputError, suggest
from hts_py.files import read_text
from hts_py.sequences import grouped

_USUAL_SHARE, _USUAL_MOST = 0.05, 25
_LEAST_TO_TEST = 5  # utterances; among several speakers, one with fewer is not tested unless that is asked for


def _by_speaker(entries: Sequence[Entry]) -> list[list[Entry]]:
    return list(grouped(entries, lambda entry: entry.speaker).values())


def _shuffled(entries: Sequence[Entry], seed: int) -> list[Entry]:
    """By a digest of each id, so that neither the order of the files nor a library's version changes the draw."""
    return sorted(entries, key=lambda entry: hashlib.sha256(f"{seed} {entry.id}".encode(errors="replace")).digest())


def _listed(entries: Sequence[Entry], path: Path) -> list[Entry]:
    """A line may be an id, a file's name, or a transcript's line that starts with one."""
    by_id, test = {entry.id: entry for entry in entries}, []
    for number, line in content_lines(read_text(path)):
        names = [bare_id(name.strip('"')) for name in (line.strip(), *re.findall(r"[^\s(|,;]+", line)[:1])]
        if not (entry := next((by_id[name] for name in names if name in by_id), None)):
            raise InputError(f"{path}:{number}: the corpus has no usable {names[-1]}. {suggest(names[-1], by_id)}")
        test.append(entry)
    if not test:
        raise InputError(f"{path}: names no utterance. Write one id to a line.")
    return test


def _fold(entries: Sequence[Entry], folds: int, corpus: Corpus) -> list[Entry]:
    if folds > len(entries):
        raise InputError(f"{len(entries)} utterances cannot fill {folds} folds. Lower corpus.folds.")
    dealt = [entry for spoken in _by_speaker(entries) for entry in _shuffled(spoken, corpus.seed)]
    return dealt[corpus.fold - 1 :: folds]


def _apart(entries: Sequence[Entry], held: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    ids = {entry.id for entry in held}
    return [entry for entry in entries if entry.id not in ids], [entry for entry in entries if entry.id in ids]


def _choose(entries: Sequence[Entry], count: int, where: str, seed: int) -> list[Entry]:
    if where == "random":
        return _shuffled(entries, seed)[:count]
    total = len(entries)
    spread = [(2 * i + 1) * total // (2 * count) for i in range(count)]
    places: dict[str, Sequence[int]] = {"first": range(count), "last": range(total - count, total), "spread": spread}
    return [entries[i] for i in places[where]]


def _hold_out(
    entries: Sequence[Entry], count: Callable[[int], int], where: str, key: str, seed: int = 0
) -> tuple[list[Entry], list[Entry]]:
    """Split the entries into those kept and those held out. A speaker with n utterances gives `count(n)`."""
    speakers, held = _by_speaker(entries), []
    if len(speakers) > 1:  # one who said little must not stop the run, nor be left with nothing to train on
        held = [
            entry
            for spoken in speakers
            for entry in _choose(spoken, min(count(len(spoken)), len(spoken) // 2), where, seed)
        ]
    if entries and not held:
        if (wanted := count(len(entries))) >= len(entries):
            raise InputError(
                f"holding out {wanted} of {len(entries)} utterances leaves none to train on. Lower corpus.{key}."
            )
        held = _choose(entries, wanted, where, seed)
    return _apart(entries, held)


def _first(entries: list[Entry], count: int | None) -> list[Entry]:
    """The first `count` entries, drawn from the speakers in turn."""
    in_turn = [entry for entry in chain.from_iterable(zip_longest(*_by_speaker(entries))) if entry]
    ids = {entry.id for entry in in_turn[:count]}
    return [entry for entry in entries if entry.id in ids]


def split_entries(entries: Sequence[Entry], corpus: Corpus) -> tuple[list[Entry], list[Entry]]:
    """Training and test entries."""

    def test_count(total: int) -> int:
        if corpus.test_count is not None:
            return corpus.test_count
        enough = total >= (2 if total == len(entries) else _LEAST_TO_TEST)
        return min(max(round(_USUAL_SHARE * total), int(enough)), _USUAL_MOST)

    if corpus.test_list:
        training, test = _apart(entries, _listed(entries, Path(corpus.test_list)))
        if not training:
            raise InputError(f"{corpus.test_list}: names every utterance, which leaves none to train on. Shorten it.")
    elif corpus.folds:
        training, test = _apart(entries, _fold(entries, corpus.folds, corpus))
    else:
        training, test = _hold_out(entries, test_count, corpus.test_from, "test_count", corpus.seed)
    if corpus.development:
        training, test = _hold_out(training, lambda total: corpus.development, "spread", "development")
    return _first(training, corpus.max_train), test
