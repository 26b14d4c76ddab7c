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
    diphones = [Counter(own.diphones) for own in candidates]
    frequency = Counter(pair for own in diphones for pair in own)
    usual = sum(frequency.values()) / max(len(frequency), 1)
    worth: dict[object, float] = {pair: (times / usual) ** _COMMONNESS for pair, times in frequency.items()}
    worth |= {phone: _PHONE_WORTH for own in candidates for phone in own.phones}

    def entry(index: int) -> tuple[float, int]:
        own = candidates[index]
        gain = sum(worth[unit] for unit in (*diphones[index], *dict.fromkeys(own.phones)))
        return -gain / (len(own.phones) + _OVERHEAD) / (1 + _NAME_COST * own.names), index

    statements, questions = (
        sorted(entry(index) for index, own in enumerate(candidates) if own.is_question == kind)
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
        covered = {pair for own in chosen for pair in own.diphones}
        running = [pair in covered for own in candidates for pair in own.diphones]
        seconds = sum(len(own.phones) / PHONES_A_SECOND + MARGIN_SECONDS for own in chosen)
        phones = {phone for own in chosen for phone in own.phones}
        return cls(len(phones), len(covered), sum(running) / len(running), seconds / 60)
