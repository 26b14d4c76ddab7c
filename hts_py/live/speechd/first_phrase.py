"""Cutting a long first sentence in two, so that its first phrase sounds before the rest has been read."""

import re
from dataclasses import replace

from hts_py.text.script import Break, Mark, Passage, Text

_LONG_SENTENCE, _FEWEST, _MOST = 20, 3, 8  # words
_COMMA_SECONDS = 0.15
_OPENERS = re.compile("and|as|at|because|before|but|by|for|from|if|in|on|or|so|that|to|when|where|which|while|who|with")


def _fitness(word: str, following: str) -> int:
    """Of a cut between these words. It is 0 near a number or a symbol, whose reading may depend on its neighbours."""
    if not (re.fullmatch(r"[^\W\d_]{2,}[,;:]?", word) and following.rstrip(",;:").isalpha()):
        return 0
    if not word.isalpha():
        return 4
    if _OPENERS.fullmatch(word) or (word[0].isupper() and following[0].isupper()):
        return 0
    return 3 if _OPENERS.fullmatch(following) else 2 if len(word) > 3 else 1  # a short word mostly leans on the next


def first_phrase(passage: Passage) -> tuple[Passage, Passage] | None:
    """The first phrase and the rest, if the passage starts with a long sentence of plain text."""
    words: list[tuple[str, int, int]] = []  # each with its item, and its end in that
    for number, item in enumerate(passage):
        if len(words) >= _LONG_SENTENCE:
            break
        if isinstance(item, Text) and item.written is None:
            words += [(word[0], number, word.end()) for word in re.finditer(r"\S+(?=\s)", item.text)]
        elif not isinstance(item, Mark):
            return None
    if len(words) < _LONG_SENTENCE or any(re.search(r"\w{4}[.!?]\W*$", word) for word, *_ in words[:_MOST]):
        return None
    fitness, last = max((_fitness(words[n][0], words[n + 1][0]), n) for n in range(_FEWEST - 1, _MOST))
    if not fitness:
        return None
    word, number, end = words[last]
    cut = passage[number]
    assert isinstance(cut, Text)
    pause = [] if word.isalpha() else [Break(_COMMA_SECONDS, at_speed=True)]
    head, tail = replace(cut, text=cut.text[:end]), replace(cut, text=cut.text[end:])
    return [*passage[:number], head], [*pause, tail, *passage[number + 1 :]]
