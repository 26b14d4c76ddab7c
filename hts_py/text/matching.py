"""Matching many wildcard patterns against many labels, in time linear in both.

All patterns run as one bit-parallel automaton (shift-and): a start bit for each pattern, then a bit for each of its
characters other than `*`. A `*` lets the bit before it stay set.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hts_py.compiling import kernel
from hts_py.sequences import chunks, sample
from hts_py.types import Array, MapFunction

_CHUNK, _LEAST_CHUNK = 4000, 1000  # labels


@kernel()
def _scan(text: Array, ends: Array, steps: Array, start: Array, stay: Array, accepts: Array, answers: Array) -> None:
    state, following = np.zeros(len(start), np.uint64), np.zeros(len(start), np.uint64)
    one, top = np.uint64(1), np.uint64(63)
    for label in range(len(ends)):
        for word in range(len(state)):  # numba takes a second to compile an assignment to a slice
            state[word] = start[word]
        for position in range(ends[label - 1] if label else 0, ends[label]):
            step = steps[text[position]]
            for word in range(1, len(state)):
                moved = (state[word] << one) | (state[word - 1] >> top)
                following[word] = (moved & step[word]) | (state[word] & stay[word])
            state, following = following, state
        for i in range(len(accepts)):
            bit = accepts[i, 1]
            answers[label, accepts[i, 0]] |= (state[bit >> 6] >> np.uint64(bit & 63)) & one != 0


def _words(bits: Array) -> Array:
    return np.ascontiguousarray(np.packbits(bits, axis=-1, bitorder="little")).view("<u8")


def label_chunks(labels: Sequence[str]) -> list[Sequence[str]]:
    """One or more runs of the labels, each a worthwhile task for a worker."""
    return chunks(labels, max(min(_CHUNK, -(-len(labels) // 2)), _LEAST_CHUNK)) or [labels]


def _packed_answers(matcher: "Matcher", labels: Sequence[str]) -> Array:
    return np.packbits(matcher(labels), axis=1)


class Matcher:
    """Tells, for groups of patterns, whether any pattern of a group covers a whole label.

    Only `*` and `?` are special. As in hts_engine, `?` is one byte of UTF-8.
    """

    def __init__(self, groups: Sequence[Sequence[str]]) -> None:
        never, wildcard = -1, ord("?")
        symbols = [never] * 64  # an empty first word spares the kernel a special case
        starts, stays, last_bit = [], [], {}
        for pattern in dict.fromkeys(pattern for group in groups for pattern in group):
            starts.append(len(symbols))
            symbols.append(never)
            for byte in pattern.encode():
                if byte == ord("*"):
                    stays.append(len(symbols) - 1)
                else:
                    symbols.append(byte)
            last_bit[pattern] = len(symbols) - 1
        codes = np.array(symbols + [never] * (-len(symbols) % 64))
        bits, spelled = np.arange(len(codes)), np.flatnonzero(codes != never)
        self._steps = np.tile(_words(codes == wildcard), (256, 1))
        np.bitwise_or.at(self._steps, (codes[spelled], spelled >> 6), np.uint64(1) << (spelled & 63).astype(np.uint64))
        self._start, self._stay = _words(np.isin(bits, starts)), _words(np.isin(bits, stays))
        accepts = [(i, last_bit[pattern]) for i, group in enumerate(groups) for pattern in group]
        self._accepts = np.array(accepts, np.int64).reshape(-1, 2)
        self._count = len(groups)

    def __call__(self, labels: Sequence[str]) -> Array:
        """Booleans, (labels, groups)."""
        encoded = [label.encode() for label in labels]
        ends = np.cumsum([len(label) for label in encoded], dtype=np.int64)
        text, answers = np.frombuffer(b"".join(encoded), np.uint8), np.zeros((len(labels), self._count), bool)
        _scan(text, ends, self._steps, self._start, self._stay, self._accepts, answers)
        return answers

    def packed(self, labels: Sequence[str], map_function: MapFunction) -> Array:
        """The same for a whole corpus, as `np.packbits` packs each label's answers."""
        return np.vstack(list(map_function(partial(_packed_answers, self), label_chunks(labels))))


def _ever_true(matcher: Matcher, labels: Sequence[str]) -> Array:
    return np.asarray(matcher(labels).any(axis=0))


def never_matched(groups: Sequence[Sequence[str]], labels: Sequence[str], map_function: MapFunction) -> list[int]:
    """The numbers of the groups that match no label. A sample settles most, so only the rest meet every label."""
    remaining = np.arange(len(groups))
    for tried in (sample(labels, _CHUNK), labels):
        ever_true = partial(_ever_true, Matcher([groups[number] for number in remaining.tolist()]))
        remaining = remaining[~np.any(list(map_function(ever_true, label_chunks(tried))), axis=0)]
    return remaining.tolist()
