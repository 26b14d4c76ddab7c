"""An n-gram model with interpolated Kneser-Ney smoothing, over strings in which each character is a symbol."""

from collections import Counter
from collections.abc import Iterable

EDGE = "\0"  # the symbol before and after every string
_DISCOUNTS = (0.0, 0.85, 1.4, 1.8)  # for a count of 0, 1, 2, and 3 or more


class Ngrams:
    def __init__(self, strings: Iterable[str], order: int) -> None:
        self.order = order
        padded = [EDGE * (order - 1) + string + EDGE for string in strings]
        counts = Counter(string[i : i + order] for string in padded for i in range(len(string) - order + 1))
        self._kept: dict[str, float] = {}  # each n-gram's discounted count
        self._totals: dict[str, list[float]] = {}  # each history's count, and how much of it was discounted
        for _ in range(order):
            for gram, count in counts.items():
                discount = _DISCOUNTS[min(count, 3)]
                self._kept[gram] = count - discount
                totals = self._totals.setdefault(gram[:-1], [0.0, 0.0])
                totals[0] += count
                totals[1] += discount
            self._uniform = 1 / len(counts)
            counts = Counter(gram[1:] for gram in counts)  # a shorter n-gram counts the symbols that it follows

    def probability(self, before: str, symbol: str) -> float:
        """Of `symbol`, in a string that starts with `before`."""
        history, probability = (EDGE * self.order + before)[::-1], self._uniform
        for length in range(self.order):
            context = history[:length][::-1]
            if not (totals := self._totals.get(context)):
                break
            probability = (self._kept.get(context + symbol, 0.0) + totals[1] * probability) / totals[0]
        return probability
