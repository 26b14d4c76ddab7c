"""Where to pause in a long stretch of words that has no punctuation."""

from collections.abc import Sequence
from itertools import accumulate

from hts_py.text.words import LEADING, TRAILING, Word

# How well a phrase starts with a word of each class, in syllables of distance from the middle that this is worth.
_OPENERS = {"cc": 9, "wp": 8, "in": 5, "to": 4, "md": 3, "aux": 3, "det": 2, "pps": 2, LEADING: 4}
_CLAUSE_OPENERS = {"because", "while", "which", "although", "though", "unless", "until", "if", "so", "that", "whereas"}
_SHORTEST = 4  # syllables on either side


def _size(word: Word) -> int:
    """In syllables. Front ends that do not find those give a word one, so its phones count too."""
    if word.pronounced:  # it may be a long code that is spelled out, which is no reason to pause around it
        return 2
    return max(len(word.syllables), round(len(word.phones) / 3.5))


def _fitness(before: Word, after: Word) -> float:
    # A grammar word leans on what follows it, unless it is of the kind that ends phrases.
    if before.word_class not in ("content", TRAILING) or after.word_class == TRAILING:
        return -20
    text = after.text.lower()
    return 8 if text in _CLAUSE_OPENERS else 0 if text == "of" else _OPENERS.get(after.word_class, 0)


def _breaks(words: Sequence[Word], longest: int) -> list[bool]:
    *places, total = accumulate(map(_size, words))
    options = [i for i, place in enumerate(places) if _SHORTEST <= place <= total - _SHORTEST]
    if total <= longest or not options:
        return [False] * len(places)
    best = max(options, key=lambda i: _fitness(words[i], words[i + 1]) - abs(places[i] - total / 2))
    return [*_breaks(words[: best + 1], longest), True, *_breaks(words[best + 1 :], longest)]


def find_pauses(words: Sequence[Word], longest: int) -> list[bool]:
    """After each word but the last: at punctuation, and so that no stretch has over `longest` syllables (0: any)."""
    found: list[bool] = []
    for end, word in enumerate(words, 1):
        if word.punctuation or end == len(words):
            stretch = words[len(found) : end]
            found += [*(_breaks(stretch, longest) if longest else [False] * (len(stretch) - 1)), True]
    return found[:-1]
