"""Ordering sentences so that each adds the most new sounds for its length: a greedy cover.

The order does not depend on how many are wanted, so whoever stops early has still read the best ones.
"""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hts_py.studio.prompts.candidates import Candidate

PHONES_A_SECOND, MARGIN_SECONDS = 12.5, 0.5  # of ordinary reading, and the silence around a sentence
_QUESTION_EVERY = 8
_OVERHEAD = 4  # phones that starting a sentence is worth
_NAME_COST = 0.1
_PHONE_WORTH, _PHONE_FADE = 3.0, 0.5  # a phone's first example, against a diphone's; and each further one
_DIPHONE_FADE = 0.1
_COMMONNESS = 0.1  # a diphone's worth grows with this power of its frequency in the text


def choose(candidates: Sequence[Candidate], count: int) -> list[Candidate]:
    """Up to `count`, the best first. One in eight is a question, while there are any."""
    diphones = [Counter(sentence.diphones) for sentence in candidates]
    frequency = Counter(pair for counts in diphones for pair in counts)
    usual = sum(frequency.values()) / max(len(frequency), 1)
    worth: dict[object, float] = {pair: (times / usual) ** _COMMONNESS for pair, times in frequency.items()}
    worth |= {phone: _PHONE_WORTH for sentence in candidates for phone in sentence.phones}

    def entry(index: int) -> tuple[float, int]:
        sentence = candidates[index]
        gain = sum(worth[unit] for unit in (*diphones[index], *dict.fromkeys(sentence.phones)))
        return -gain / (len(sentence.phones) + _OVERHEAD) / (1 + _NAME_COST * sentence.names), index

    statements, questions = (
        sorted(entry(index) for index, sentence in enumerate(candidates) if sentence.is_question == kind)
        for kind in (False, True)
    )
    chosen: list[Candidate] = []
    while len(chosen) < count and (statements or questions):
        wants_question = len(chosen) % _QUESTION_EVERY == _QUESTION_EVERY // 2
        heap = (questions or statements) if wants_question else (statements or questions)
        # Gains only fall, so an entry that is up to date and still on top is the best.
        while heap[0] != (fresh := entry(heap[0][1])):
            heapq.heapreplace(heap, fresh)
        chosen.append(candidates[heapq.heappop(heap)[1]])
        for pair in chosen[-1].diphones:
            worth[pair] *= _DIPHONE_FADE
        for phone in chosen[-1].phones:
            worth[phone] *= _PHONE_FADE
    return chosen


@dataclass(frozen=True)
class Coverage:
    phones: int  # different ones
    diphones: int
    running: float  # the share of all the diphones in the candidates' text, counting each time that one occurs
    minutes: float

    @classmethod
    def of(cls, chosen: Sequence[Candidate], candidates: Sequence[Candidate]) -> "Coverage":
        covered = {pair for sentence in chosen for pair in sentence.diphones}
        running = [pair in covered for sentence in candidates for pair in sentence.diphones]
        seconds = sum(len(sentence.phones) / PHONES_A_SECOND + MARGIN_SECONDS for sentence in chosen)
        phones = {phone for sentence in chosen for phone in sentence.phones}
        return cls(len(phones), len(covered), sum(running) / len(running), seconds / 60)
