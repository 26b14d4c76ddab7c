"""Choosing between the pronunciations of one spelling, by its part of speech and the words around it."""

from collections.abc import Sequence
from functools import cache

from hts_py.text.english.dictionary import look_up, parts_of_speech
from hts_py.text.english.normaliser.scanner import NormalisedWord
from hts_py.text.english.phones import Pronunciation, from_arpabet, from_ipa
from hts_py.text.english.tables import grammar_words, rows, word_list

_PARTS = {"VBD": "past", "VBN": "past", "VB": "verb", "NN": "noun", "JJ": "adjective"}
_BEFORE_VERB = frozenset(
    "i you we they he she who will would shall should can could may might must cannot do does did don't doesn't "  # noqa: SIM905
    "didn't won't wouldn't can't couldn't shouldn't please let's i'll you'll he'll she'll we'll they'll".split()
)
_BEFORE_PARTICIPLE = frozenset(
    "have has had having haven't hasn't hadn't i've you've we've they've is are was were be been being wasn't "  # noqa: SIM905
    "isn't weren't well widely he's she's".split()
)
_BEFORE_NOUN = frozenset({"a", "an", "the", "my", "your", "his", "its", "our", "their", "every", "no", "another"})
_PAST_TIME = frozenset({"yesterday", "ago", "last", "already", "earlier", "once", "was", "were", "had", "said"})


@cache
def _table() -> dict[str, list[tuple[list[str], list[str]]]]:
    """For each word, its phones and their conditions."""
    table: dict[str, list[tuple[list[str], list[str]]]] = {}
    for word, phones, conditions in rows("pronunciations", 3):
        table.setdefault(word, []).append((phones.split(), conditions.split()))
    return table


def usual_pronunciation(word: str) -> Pronunciation:
    """For a word in small letters, out of context; none if neither the table nor the dictionary has it."""
    phones = next((phones for phones, conditions in _table().get(word, ()) if not conditions), None)
    return from_arpabet(word, phones) if phones else from_ipa(look_up(word) or [])


class TaggedSentence:
    """The words of one sentence, with their parts of speech."""

    def __init__(self, tokens: Sequence[NormalisedWord]) -> None:
        self._tokens = tokens
        self._words = [token.text.lower() for token in tokens]
        self._tags = parts_of_speech([token.text for token in tokens])

    def _previous(self, index: int) -> str:
        """The word before in the same phrase, or nothing."""
        return self._words[index - 1] if index > 0 and not self._tokens[index - 1].mark else ""

    def _next(self, index: int) -> str:
        return self._words[index + 1] if index + 1 < len(self._words) and not self._tokens[index].mark else ""

    def _tense_of_read(self, index: int, governor: int) -> str:
        """The verb "read" is spelled alike in every tense. `governor` indexes the word before, adverbs aside."""
        previous, earlier = self._previous(governor + 1), self._previous(governor) if governor >= 0 else ""
        asks_with = {earlier, self._words[0]} if previous not in ("to", "and") else set()
        if previous in _BEFORE_PARTICIPLE or asks_with & {"have", "has", "had", "haven't", "hasn't"}:
            return "VBD"
        if previous in ("", "to") or previous in _BEFORE_NOUN or asks_with & word_list("auxiliary"):
            return "VB"
        if previous in ("he", "she", "it"):
            return "VBD"
        if previous in _BEFORE_VERB - word_list("subject"):
            return "VB"
        if {"every", "usually", "always", "often"} & set(self._words) and not _PAST_TIME & set(self._words):
            return "VB"
        if self._tags[governor] == "NNS" and not _PAST_TIME & set(self._words) and self._tags.count("VBD") <= 1:
            return "VB"
        has_past_verb = any(tag == "VBD" for place, tag in enumerate(self._tags) if place != index)
        is_singular_subject = self._tags[governor] in ("NN", "NNP")
        return "VBD" if has_past_verb or is_singular_subject or _PAST_TIME & set(self._words) else self._tags[index]

    def tag(self, index: int) -> str:
        """The Penn Treebank tag. The tagger errs on rare uses, so neighbours that leave no doubt overrule it."""
        governor = index - 1
        while self._previous(governor + 1) in word_list("adverb") - {"last", "next", "very"}:
            governor -= 1
        word, tag, following = self._words[index], self._tags[index], self._next(index)
        previous = self._previous(governor + 1)
        if word.endswith("read"):
            return self._tense_of_read(index, governor)
        takes_object = following in word_list("object") or following in _BEFORE_NOUN
        if self._previous(index) in _BEFORE_NOUN:
            return tag if tag.startswith(("NN", "JJ")) else "NN"
        is_question = previous in word_list("auxiliary") and governor == 0 and not previous.startswith("do")
        if (previous in _BEFORE_VERB and not is_question) or (previous in ("", "to", "and") and takes_object):
            return tag if tag.startswith("VB") else "VB"
        return tag

    def _holds(self, condition: str, index: int) -> bool:
        kind, _, listed = condition.partition("=")
        if kind == "near":
            return not set(listed.split(",")).isdisjoint(self._words)
        if listed:
            return (self._next(index) if kind == "next" else self._previous(index)) in listed.split(",")
        if kind == "name":
            return index > 0 and self._tokens[index].text.istitle()
        if kind == "after_name":
            previous = self._previous(index)
            return bool(previous) and previous not in grammar_words() and self._tags[index - 1] in ("NN", "NNP")
        if kind == "before_infinitive":
            return self._next(index) == "to" and list(self._tags[index + 2 : index + 3]) == ["VB"]
        if kind == "last":
            return self._next(index) == "" or self._next(index) in grammar_words()
        tag = self.tag(index)
        return kind == _PARTS.get(tag, _PARTS.get(tag[:2]))

    def pronunciation(self, index: int) -> Pronunciation:
        """The phones of the word at this place; none if neither the table nor the dictionary has it."""
        word = self._words[index]
        for phones, conditions in _table().get(word, ()):
            if all(self._holds(condition, index) for condition in conditions):
                return from_arpabet(word, phones)
        if word in grammar_words():
            return from_ipa(look_up(word) or [])
        # The dictionary marks homographs NN, VB, VBD, JJ or RB, and knows no finer tags.
        tag = self.tag(index)
        return from_ipa(look_up(word, "VBD" if tag in ("VBD", "VBN") else tag[:2]) or [])
