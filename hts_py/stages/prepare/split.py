"""Which utterances train and which test. It is settled before reading, so a damaged file does not move it."""

from collections.abc import Callable, Sequence
from itertools import chain, zip_longest

from hts_py.config.schema import Corpus
from hts_py.corpus.layouts import Entry
from hts_py.errors import InputError
from hts_py.sequences import grouped

_USUAL_SHARE, _USUAL_MOST = 0.05, 25
_LEAST_TO_TEST = 5  # utterances; among several speakers, one with fewer is not tested unless that is asked for


def _by_speaker(entries: Sequence[Entry]) -> list[list[Entry]]:
    return list(grouped(entries, lambda entry: entry.speaker).values())


def _choose(entries: Sequence[Entry], count: int, where: str) -> list[Entry]:
    total = len(entries)
    spread = [(2 * i + 1) * total // (2 * count) for i in range(count)]
    places: dict[str, Sequence[int]] = {"first": range(count), "last": range(total - count, total), "spread": spread}
    return [entries[i] for i in places[where]]


def _hold_out(
    entries: Sequence[Entry], count: Callable[[int], int], where: str, key: str
) -> tuple[list[Entry], list[Entry]]:
    """The rest, and those held out: of each speaker's n utterances, `count(n)`."""
    speakers, held = _by_speaker(entries), []
    if len(speakers) > 1:  # one who said little must not stop the run, nor be left with nothing to train on
        held = [entry for own in speakers for entry in _choose(own, min(count(len(own)), len(own) // 2), where)]
    if entries and not held:
        if (wanted := count(len(entries))) >= len(entries):
            raise InputError(
                f"holding out {wanted} of {len(entries)} utterances leaves none to train on. Lower corpus.{key}."
            )
        held = _choose(entries, wanted, where)
    ids = {entry.id for entry in held}
    return [entry for entry in entries if entry.id not in ids], [entry for entry in entries if entry.id in ids]


def _first(entries: list[Entry], count: int | None) -> list[Entry]:
    """`count` in all, taken from the speakers in turn."""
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

    training, test = _hold_out(entries, test_count, corpus.test_from, "test_count")
    if corpus.development:
        training, test = _hold_out(training, lambda total: corpus.development, "spread", "development")
    return _first(training, corpus.max_train), test
