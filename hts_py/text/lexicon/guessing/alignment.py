"""Which of a word's phones belong to each of its letters, by expectation-maximisation over a whole lexicon.

A letter stands for no phone, one, or a few, with a probability that depends on the letter alone.
"""

from collections.abc import Sequence

import numpy as np

from hts_py.sequences import grouped
from hts_py.types import Array

Entry = tuple[str, Sequence[str]]  # letters and phones

_PASSES = 10
_WIDEST = 6  # phones for one letter
_ODD_WIDTH = 0.2  # the weight of each phone more or fewer than one. EM alone prefers a few letters with many phones


def _usual_width(entries: Sequence[Entry]) -> int:
    """The most phones that a letter may have: 2 in an alphabet, and more where a letter is a syllable."""
    needed = np.percentile([len(phones) / len(letters) for letters, phones in entries], 95)
    return int(min(np.ceil(needed + 0.5), _WIDEST))


def _pair_keys(entries: Sequence[Entry], width: int, chunks: dict[tuple[str, ...], int]) -> Array:
    """For entries of one shape, (entries, letters, start, size): a key for that letter with those phones."""
    numbers = [
        [[chunks.setdefault(tuple(phones[start : start + size]), len(chunks)) for size in range(width + 1)]
         for start in range(len(phones) + 1)]
        for _, phones in entries
    ]  # fmt: skip
    letters = np.array([[ord(letter) for letter in word] for word, _ in entries], np.int64)
    return (letters[:, :, None, None] << 32) + np.array(numbers)[:, None]


def _forward(weights: Array, combine: np.ufunc) -> Array:
    """(entries, letters + 1, phones + 1): the weight of so many letters giving so many phones."""
    count, letters, ends, sizes = weights.shape
    table = np.zeros((count, letters + 1, ends))
    table[:, 0, 0] = 1
    for letter in range(letters):
        for size in range(min(sizes, ends)):
            step = table[:, letter, : ends - size] * weights[:, letter, : ends - size, size]
            table[:, letter + 1, size:] = combine(table[:, letter + 1, size:], step)
    return table


def _posteriors(weights: Array) -> Array:
    """The probability of each step, shaped as `weights`."""
    forward, (_, letters, ends, sizes) = _forward(weights, np.add), weights.shape
    backward, steps = np.zeros_like(forward), np.zeros_like(weights)
    backward[:, -1, -1] = 1 / np.maximum(forward[:, -1, -1], 1e-300)
    for letter in reversed(range(letters)):
        for size in range(min(sizes, ends)):
            onward = weights[:, letter, : ends - size, size] * backward[:, letter + 1, size:]
            backward[:, letter, : ends - size] += onward
            steps[:, letter, : ends - size, size] = forward[:, letter, : ends - size] * onward
    return steps


def _best_sizes(weights: Array) -> Array:
    """(entries, letters): how many phones each letter has on the best path."""
    table, (count, letters, ends, sizes) = _forward(weights, np.maximum), weights.shape
    rows, options = np.arange(count)[:, None], np.arange(sizes)
    best, end = np.zeros((count, letters), np.int64), np.full(count, ends - 1)
    for letter in reversed(range(letters)):
        start = end[:, None] - options
        inside = np.maximum(start, 0)
        scores = np.where(start >= 0, table[rows, letter, inside] * weights[rows, letter, inside, options], -1)
        # Two orders of a double letter tie. Rounding must not choose, or the rules would have to learn both.
        best[:, letter] = (scores * (1 + 1e-9) ** -options).argmax(axis=1)
        end -= best[:, letter]
    return best


def align(entries: Sequence[Entry]) -> dict[int, list[int]]:
    """By each entry's index, the number of phones of each letter. Those with too many, such as "Dr", are left out."""
    width = _usual_width(entries)
    fitting = [index for index, (letters, phones) in enumerate(entries) if len(phones) <= width * len(letters)]
    shapes = list(grouped(fitting, lambda index: f"{len(entries[index][0])} {len(entries[index][1])}").values())
    if not shapes:
        return {}
    chunks: dict[tuple[str, ...], int] = {}
    keys = [_pair_keys([entries[index] for index in shape], width, chunks) for shape in shapes]
    pairs = np.unique(np.concatenate([np.unique(batch) for batch in keys]))
    numbers = [np.searchsorted(pairs, batch) for batch in keys]
    letter_of = np.unique(pairs >> 32, return_inverse=True)[1]
    prior, probability = _ODD_WIDTH ** np.abs(np.arange(width + 1) - 1.0), np.ones(len(pairs))
    for _ in range(_PASSES):
        counts = np.full(len(pairs), 1e-6)
        for batch in numbers:
            counts += np.bincount(batch.ravel(), _posteriors(probability[batch] * prior).ravel(), len(pairs))
        probability = counts / np.bincount(letter_of, counts)[letter_of]
    return {
        index: sizes
        for shape, batch in zip(shapes, numbers, strict=True)
        for index, sizes in zip(shape, _best_sizes(probability[batch] * prior).tolist(), strict=True)
        if sum(sizes) == len(entries[index][1])
    }
