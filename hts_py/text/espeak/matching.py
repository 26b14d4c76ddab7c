"""Sharing out a clause's phones among its tokens.

eSpeak NG is given a whole clause, so that it links words and weakens them as a speaker would. But it does not say which
token each of its words came from, and it runs some together and splits others. So each token is also read alone, and
the two readings are aligned. A library's edit distance will not do for that: it would pair boundaries with phones, and
so move the edges of words from where trained voices have them.
"""

from collections.abc import Sequence
from itertools import groupby

from hts_py.text.espeak.phonemes import Spoken

_BOUNDARY = " "


def _fits_in_order(clause: Sequence[Spoken], alone: Sequence[Sequence[Spoken]]) -> bool:
    singly = [word for words in alone for word in words]
    return len(singly) == len(clause) and all(
        abs(len(one.phones) - len(other.phones)) <= 1 for one, other in zip(singly, clause, strict=True)
    )


def _owners(symbols: Sequence[str], expected: Sequence[tuple[str, int]]) -> list[int]:
    """For each symbol, the token of the (symbol, token) that it meets on the path with the fewest edits."""

    def change(row: int, column: int) -> int:
        one, other = symbols[row - 1], expected[column - 1][0]
        return 0 if one == other else 3 if _BOUNDARY in (one, other) else 1

    costs = [list(range(len(expected) + 1))]
    for row in range(1, len(symbols) + 1):
        above, line = costs[-1], [row]
        for column in range(1, len(expected) + 1):
            line.append(min(above[column - 1] + change(row, column), above[column] + 1, line[-1] + 1))
        costs.append(line)
    owners, row, column = [], len(symbols), len(expected)
    while row:
        if column and costs[row][column] == costs[row - 1][column - 1] + change(row, column):
            owners.append(expected[column - 1][1])
            row, column = row - 1, column - 1
        elif costs[row][column] == costs[row - 1][column] + 1:
            owners.append(expected[max(column - 1, 0)][1])
            row -= 1
        else:
            column -= 1
    return owners[::-1]


def share_out(clause: Sequence[Spoken], alone: Sequence[Sequence[Spoken]]) -> list[list[Spoken]]:
    """For each token, its words as they are in the clause. One that the clause left out is as it was alone."""
    if _fits_in_order(clause, alone):
        words = iter(clause)
        return [[next(words) for _ in said] for said in alone]
    # A boundary belongs to the word after it, so that a phone that is added between two words joins the right one.
    expected = [
        (symbol, token)
        for token, said in enumerate(alone)
        for word in said
        for symbol in (_BOUNDARY, *(phone.name for phone in word.phones))
    ]
    places = [(number, phone) for number, word in enumerate(clause) for phone in (None, *word.phones)]
    shares: list[list[Spoken]] = [[] for _ in alone]
    if expected:
        owners = _owners([phone.name if phone else _BOUNDARY for _, phone in places], expected)
        owned = [(owner, number, phone) for owner, (number, phone) in zip(owners, places, strict=True) if phone]
        for (owner, number), run in groupby(owned, lambda item: item[:2]):
            shares[owner].append(Spoken(tuple(phone for *_, phone in run), clause[number].switch))
    return [share or list(said) for share, said in zip(shares, alone, strict=True)]
