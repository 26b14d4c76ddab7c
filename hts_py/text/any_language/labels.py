"""Quinphone labels for any language, from its phones alone."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby

from hts_py.text.formats import QUINPHONE
from hts_py.text.labels import Labels

_FAR = 12  # phones; farther than this from a pause, position stops mattering


def escape_phone(phone: str) -> str:
    """SAMPA and its kin use the characters that delimit labels, so those are written as %XX."""
    return re.sub(r"[^A-Za-z0-9\x80-\U0010ffff]", lambda match: f"%{ord(match[0]):02X}", phone)


def unescape_phone(phone: str) -> str:
    return re.sub(r"%([0-7][0-9A-F])", lambda match: chr(int(match[1], 16)), phone)


def quinphone_labels(
    phones: Sequence[str], silences: Collection[str], in_word: Sequence[tuple[int, int] | None] = ()
) -> tuple[str, ...]:
    """Contexts for raw phone names. `in_word` holds each phone's position in its word, from both ends."""
    names = [escape_phone(phone) for phone in phones]
    rows = [QUINPHONE.neighbours(names, i) for i in range(len(names))]
    phrases = [list(run) for silent, run in groupby(range(len(names)), lambda i: phones[i] in silences) if not silent]
    for p, phrase in enumerate(phrases):
        for offset, i in enumerate(phrase):
            rows[i] |= {"in_phrase_fw": min(offset + 1, _FAR), "in_phrase_bw": min(len(phrase) - offset, _FAR)}
            rows[i] |= {"phrase_fw": p + 1, "phrase_bw": len(phrases) - p}
    for row, position in zip(rows, in_word, strict=False):
        if position:
            row["in_word_fw"], row["in_word_bw"] = position
    return tuple(map(QUINPHONE.write, rows))


def add_contexts(labels: Labels, silences: Collection[str]) -> Labels:
    """Quinphone labels from phone labels. Empty silences go, and repeated ones become one."""
    phones: list[str] = []
    ends: list[float] = []
    for i, phone in enumerate(labels.contexts):
        end = labels.ends[i] if labels.ends else i + 1
        if phone in silences and phones and (phones[-1] in silences or end == ends[-1]):
            ends[-1] = end
        else:
            phones.append(phone)
            ends.append(end)
    return Labels(quinphone_labels(phones, silences), tuple(ends) if labels.ends else None)
