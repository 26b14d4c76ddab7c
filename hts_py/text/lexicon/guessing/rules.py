"""Guessing a pronunciation letter by letter, from the end of the word, where suffixes settle the stress.

Two models score each step. N-grams over pairs of a letter and its phones remember the pieces of known words. A network
sees the letters on both sides and the phones so far, and generalises. The best results are scored again by n-grams from
the start of the word, and by how usual their number of primary stresses is.
"""

import heapq
import math
import random
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hts_py.text.lexicon.guessing.alignment import align
from hts_py.text.lexicon.guessing.network import Network, train_network
from hts_py.text.lexicon.guessing.ngrams import EDGE, Ngrams
from hts_py.text.lexicon.spelling import Lexicon

# A word's letters, each followed by its phones between spaces, with tabs between the letters: "xk s\te".
Examples = tuple[str, ...]

_ORDER, _BEAM = 5, 12
_NETWORK_WEIGHT, _STRESS_WEIGHT = 4.0, 2.0  # against 1 for each direction of n-grams
_REACH, _MEMORY, _FAR = 5, 3, 12  # the network sees so many letters each way, letters' phones, and letters to an end
_MOST_LETTERS, _MOST_SOUNDS = 150, 300  # that the network tells apart; rarer ones are all alike to it
_MOST_EXAMPLES, _LONGEST_EXAMPLE = 20_000, 30  # words and letters; more would slow a voice's first guess
_FEWEST_EXAMPLES, _MOST_HELD_OUT = 30, 300
_STRESS = re.compile(r"^[ˈˌ\"]|(?<=[A-Za-z]{2})[012]$")
_PRIMARY_STRESS = re.compile(r"ˈ|\"|[A-Za-z]{2}1\b")


def letters_of(word: str) -> str:
    """In small letters, with Hangul's syllables taken apart."""
    return re.sub("[가-힣]", lambda match: unicodedata.normalize("NFD", match[0]), word.lower())


def _stresses(sounds: Sequence[str]) -> int:
    return len(_PRIMARY_STRESS.findall(" ".join(sounds)))


class _Lookup:
    """What is counted from the examples. A sound is the phones of one letter, and a symbol stands for such a pair."""

    def __init__(self, examples: Examples) -> None:
        pairs = Counter(pair for example in examples for pair in example.split("\t"))
        self.symbols = {pair: chr(number) for number, (pair, _) in enumerate(pairs.most_common(), 1)}
        self.sound_of = {symbol: pair[1:] for pair, symbol in self.symbols.items()}
        self.options: dict[str, list[str]] = {}
        for pair, symbol in self.symbols.items():
            self.options.setdefault(pair[0], []).append(symbol)
        # Number 0 is for what lies beyond the word, and for all that are rare.
        self.letter_numbers = {letter: n for n, letter in enumerate(list(self.options)[:_MOST_LETTERS], 1)}
        sounds = list(dict.fromkeys(self.sound_of.values()))[:_MOST_SOUNDS]
        self.sound_numbers = {sound: number for number, sound in enumerate(sounds, 1)}
        sizes = [len(self.letter_numbers) + 1] * (2 * _REACH + 1) + [len(sounds) + 1] * _MEMORY + [_FAR + 1] * 2 + [2]
        self.offsets, self.values = np.cumsum([0, *sizes[:-1]]), sum(sizes)

    def inputs(self, letters: str, later: Sequence[str]) -> list[int]:
        """The network's, less their offsets, for the letter before those whose sounds are `later`, in their order."""
        index = len(letters) - len(later) - 1
        window = (" " * _REACH + letters + " " * _REACH)[index : index + 2 * _REACH + 1]
        heard = [self.sound_numbers.get(sound, 0) for sound in later[:_MEMORY]]
        return [
            *(self.letter_numbers.get(letter, 0) for letter in window),
            *heard,
            *[0] * (_MEMORY - len(heard)),
            *(min(index, _FAR), min(len(later), _FAR), min(_stresses(later), 1)),
        ]


@lru_cache(maxsize=2)
def _counted(examples: Examples) -> tuple[_Lookup, Ngrams, Ngrams, Counter[int]]:
    """The tables, the n-grams from the start and from the end, and how many words have each number of stresses."""
    tables = _Lookup(examples)
    words = ["".join(tables.symbols[pair] for pair in example.split("\t")) for example in examples]
    stresses = Counter(_stresses([tables.sound_of[symbol] for symbol in word]) for word in words)
    return tables, Ngrams(words, _ORDER), Ngrams((word[::-1] for word in words), _ORDER), stresses


@dataclass(frozen=True, eq=False)
class Rules:
    """The n-grams are not stored, but counted when a word first has to be guessed."""

    examples: Examples
    network: Network

    def _known_letters(self, word: str) -> str:
        """An unknown letter loses its accents, and unknown punctuation goes. Empty if a letter is still unknown."""
        known, letters = _counted(self.examples)[0].options, ""
        for letter in letters_of(word):
            parts = letter if letter in known else unicodedata.normalize("NFKD", letter.casefold())
            is_accent = "\u0300" <= parts[0] <= "\u036f"
            if parts[0] not in known and unicodedata.category(parts[0])[0] in "LMN" and not is_accent:
                return ""
            letters += "".join(part for part in parts if part in known)
        return letters

    def _search(self, letters: str) -> list[tuple[float, str]]:
        """The best strings of symbols with their scores."""
        tables, _, backward, _ = _counted(self.examples)
        beam = [(0.0, "")]
        for letter in reversed(letters):
            inputs = [tables.inputs(letters, [tables.sound_of[symbol] for symbol in path]) for _, path in beam]
            options = tables.options[letter]
            classes = [tables.sound_numbers.get(tables.sound_of[symbol], 0) for symbol in options]
            opinions = _NETWORK_WEIGHT * self.network.log_probabilities(tables.offsets + inputs)[:, classes]
            opinions += [[score] for score, _ in beam]
            longer = []
            for flat in np.argsort(-opinions, axis=None, kind="stable")[: 4 * _BEAM].tolist():
                path, symbol = beam[flat // len(options)][1], options[flat % len(options)]
                longer.append((opinions.flat[flat] + math.log(backward.probability(path[::-1], symbol)), symbol + path))
            beam = heapq.nlargest(_BEAM, longer)
        return [(score + math.log(backward.probability(path[::-1], EDGE)), path) for score, path in beam]

    def guess(self, word: str) -> list[str]:
        """Its phones; none if it has a letter that the lexicon never had."""
        tables, forward, _, stresses = _counted(self.examples)
        scored = []
        for score, path in self._search(self._known_letters(word)):
            if phones := [phone for symbol in path for phone in tables.sound_of[symbol].split()]:
                score += sum(math.log(forward.probability(path[:i], symbol)) for i, symbol in enumerate(path + EDGE))
                scored.append((score + _STRESS_WEIGHT * math.log(stresses[_stresses(phones)] + 0.5), phones))
        return max(scored)[1] if scored else []


def _train(examples: Examples) -> Rules:
    tables, inputs, targets = _counted(examples)[0], [], []
    for example in examples:
        pairs = example.split("\t")
        letters, sounds = "".join(pair[0] for pair in pairs), [pair[1:] for pair in pairs]
        inputs += [tables.inputs(letters, sounds[index + 1 :]) for index in range(len(pairs))]
        targets += [tables.sound_numbers.get(sound, 0) for sound in sounds]
    classes = len(tables.sound_numbers) + 1
    return Rules(examples, train_network(tables.offsets + inputs, np.array(targets), tables.values, classes))


def _examples(entries: Sequence[tuple[str, list[str]]]) -> Examples:
    aligned = align([(letters, [_STRESS.sub("", phone) for phone in phones]) for letters, phones in entries])
    examples = []
    for index, sizes in sorted(aligned.items()):
        (letters, phones), pairs, start = entries[index], [], 0
        for letter, size in zip(letters, sizes, strict=True):
            pairs.append(letter + " ".join(phones[start : start + size]))
            start += size
        examples.append("\t".join(pairs))
    return tuple(examples)


@dataclass(frozen=True)
class Learned:
    rules: Rules
    held_out: int  # words
    phone_accuracy: float  # on those: 1 less the edits for each phone. A vowel with the wrong stress is wrong
    word_accuracy: float


def learn_rules(lexicon: Lexicon) -> Learned | None:
    """None if there are too few words. Some are held out, to measure the accuracy on."""
    from rapidfuzz.distance import Levenshtein  # speaking needs none of it

    spelt = {letters_of(word): phones for word, phones in sorted(lexicon.items())}
    entries = [entry for entry in spelt.items() if 0 < len(entry[0]) <= _LONGEST_EXAMPLE and len(entry[0].split()) == 1]
    if len(entries) < _FEWEST_EXAMPLES:
        return None
    random.Random(0).shuffle(entries)
    count = min(max(len(entries) // 20, 10), _MOST_HELD_OUT)
    if not (examples := _examples(entries[count : count + _MOST_EXAMPLES])):
        return None
    rules = _train(examples)
    edits = [Levenshtein.distance(rules.guess(letters), phones) for letters, phones in entries[:count]]
    phone_accuracy = max(1 - sum(edits) / sum(len(phones) for _, phones in entries[:count]), 0)
    return Learned(rules, count, phone_accuracy, edits.count(0) / count)
