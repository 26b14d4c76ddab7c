"""The sentences of a text that make good prompts: whole, short, easy to say, and sure to be said as we expect."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hts_py.studio.texts.passages import Passage
from hts_py.studio.texts.tokens import WrittenToken, read_tokens, spelling, written
from hts_py.text.front_end import FrontEnd
from hts_py.text.punctuation import sentence_end
from hts_py.text.words import FALLING_QUESTION

EDGE = "#"  # the silence before and after a sentence
_FEWEST_PHONES, _MOST_PHONES, _MOST_WORDS = 14, 60, 14
_MOST_WORD_PHONES, _MOST_COMMAS = 16, 2
_MOST_REPORTED = 5
_QUOTES = "\"“”„«»‘’'「」『』"
_AWKWARD = re.compile(r'["“”„«»‘()\[\]{}<>/\\*_#@&%§]|\.\.|…|--|(?<!\w)\'\w{3}')


@dataclass(frozen=True)
class Candidate:
    id: str  # from a list of prompts, or empty
    text: str
    phones: tuple[str, ...]
    is_question: bool
    names: int  # words that may be names, which readers and front ends often say differently

    @property
    def diphones(self) -> list[tuple[str, str]]:
        return list(pairwise((EDGE, *self.phones, EDGE)))


@dataclass(frozen=True)
class _Habits:
    """How the text as a whole is written. A sentence that departs from that is probably a heading or a fragment."""

    has_stops: bool
    has_capitals: bool  # and small letters too
    marks_names: bool  # with capitals, and no other words: not so in German

    @classmethod
    def of(cls, texts: Sequence[str]) -> "_Habits":
        inner = [word for text in texts for word in text.split()[1:]]
        return cls(
            2 * sum(bool(sentence_end(text)) for text in texts) > len(texts),
            2 * sum(text[:1].isupper() and not text.isupper() for text in texts) > len(texts),
            sum(word.istitle() for word in inner) < 0.2 * len(inner),
        )


def _sentences(passage: Passage, front_end: FrontEnd) -> Iterator[list[WrittenToken]]:
    """The tokens of each sentence. An entry of a list of prompts stays whole, so that its id still names it."""
    tokens = read_tokens(passage, front_end)
    ends = [
        end for end, token in enumerate(tokens, 1) if end == len(tokens) or (token.ends_sentence and not passage.id)
    ]
    return (tokens[start:end] for start, end in pairwise([0, *ends]))


def _plain(text: str) -> str:
    """The text without the dash or the quotes of a line of dialogue."""
    text = text.lstrip("-–— ")
    return text.strip(_QUOTES + " ") if text[:1] in _QUOTES and text[-1:] in _QUOTES else text


def _is_shortened(token: WrittenToken, is_last: bool, habits: _Habits) -> bool:
    """Whether it is a number, a sign, an abbreviation or initials, which can be read in several ways."""
    text = token.text.strip()
    if any(char.isdigit() or unicodedata.category(char)[0] == "S" for char in text):
        return True
    if habits.has_capitals and any(len(part) > 1 and part.isupper() for part in re.findall(r"\w+", text)):
        return True
    if text.isascii() and spelling(text) != spelling("".join(word.text for word in token.words)):
        return True
    return bool(re.search(r"\.\w", text)) or ("." in text and not is_last and not token.ends_sentence)


def _objection(text: str, tokens: Sequence[WrittenToken], habits: _Habits) -> str:
    """Why a sentence would make a bad prompt, worded to follow a count: "12 too long". Empty for a good one."""
    words = [word for token in tokens for word in token.words]
    phones = sum(len(word.phones) for word in words)
    if any(token.fault for token in tokens) or any(word.guessed for word in words):
        return "with a guessed or unreadable word"
    if phones > _MOST_PHONES or len(text.split()) > _MOST_WORDS:
        return "too long"
    if phones < _FEWEST_PHONES:
        return "too short"
    if any(_is_shortened(token, token is tokens[-1], habits) for token in tokens):
        return "with a number, a sign or an abbreviation"
    if (habits.has_stops and not sentence_end(text)) or (habits.has_capitals and text[0].islower()):
        return "not whole"
    is_long = any(len(word.phones) > _MOST_WORD_PHONES for word in words)
    if is_long or _AWKWARD.search(text) or sum(bool(word.punctuation) for word in words[:-1]) > _MOST_COMMAS:
        return "hard to say"
    return ""


def find_candidates(
    passages: Sequence[Passage], front_end: FrontEnd, report: Callable[[str], None] = lambda fault: None
) -> tuple[list[Candidate], Counter[str]]:
    """The usable sentences, and how many others there are for each reason. The first unreadable words are reported."""
    found, faults = [], []
    for passage in passages:
        for tokens in _sentences(passage, front_end):
            found.append((passage.id, _plain(written(tokens)), tokens))
            faults += [f"{passage.source}:{token.line}: {token.fault}" for token in tokens if token.fault]
    for fault in faults[:_MOST_REPORTED]:
        report(fault)
    habits, objections = _Habits.of([text for _, text, _ in found]), Counter[str]()
    candidates: dict[tuple[str, ...], Candidate] = {}
    for name, text, tokens in found:
        phones = tuple(phone for token in tokens for word in token.words for phone in word.phones)
        if objection := _objection(text, tokens, habits) or ("repeated" if phones in candidates else ""):
            objections[objection] += 1
            continue
        is_question = sentence_end(text) == "?" or tokens[-1].words[-1].punctuation in ("?", FALLING_QUESTION)
        names = sum(word.istitle() and len(word) > 2 and "'" not in word for word in text.split()[1:])
        candidates[phones] = Candidate(name, text, phones, is_question, names if habits.marks_names else 0)
    return list(candidates.values()), objections
