"""Whether a question rises. Those answered by yes or no do; those that ask who, what or why fall like statements."""

from collections.abc import Sequence

from hts_py.text.english.normaliser.scanner import NormalisedWord
from hts_py.text.english.tables import word_list

_TAGS = frozenset({"right", "okay", "ok", "no", "yes", "huh", "eh", "correct", "agreed", "remember", "yeah"})
_ASIDES = ("may i ask", "might i ask", "do you think", "do you suppose", "would you say")


def _clauses(sentence: Sequence[NormalisedWord]) -> list[list[str]]:
    """The words between commas, without lead-ins such as "so" and "well". "What's" is split into two."""
    clauses: list[list[str]] = [[]]
    for token in sentence:
        word = token.text.lower()
        stem, apostrophe, _ = word.partition("'")
        if apostrophe and stem in word_list("question_word"):
            clauses[-1] += [stem, "is"]
        elif clauses[-1] or word not in word_list("lead_in"):
            clauses[-1].append(word)
        if token.mark:
            clauses.append([])
    return [clause for clause in clauses if clause and " ".join(clause) not in _ASIDES]


def _is_inverted(clause: Sequence[str]) -> bool:
    """Whether it starts like "did you" or "is the"."""
    return len(clause) > 1 and clause[0] in word_list("auxiliary") and clause[1] in word_list("subject", "determiner")


def _from_question_word(clause: Sequence[str]) -> Sequence[str]:
    """The clause from its question word on, if only prepositions come first, as in "in which year"; or nothing."""
    for index, word in enumerate(clause):
        if word in word_list("question_word"):
            return clause[index:]
        if word not in word_list("preposition", "lead_in") and word != "according":
            break
    return []


def _asks_later(clause: Sequence[str]) -> bool:
    """Whether a question word starts a question inside it, as in "if it rains what will we do"."""
    return any(
        word in word_list("question_word") and _is_inverted(clause[index + 1 :]) for index, word in enumerate(clause)
    )


def rises(sentence: Sequence[NormalisedWord]) -> bool:
    """For a sentence that ends in a question mark."""
    if len(sentence) > 1 and sentence[-2].mark and sentence[-1].text.lower() in _TAGS:
        return True
    clauses = _clauses(sentence)
    for index, clause in enumerate(clauses):
        later = clauses[index + 1 :]
        is_command = clause[0] in ("have", "do") and clause[1:2] in (["a"], ["tell"], ["some"]) and later
        if is_command:
            continue  # "Have a seat, what can I get you?"
        if clause[0] in word_list("auxiliary") and (index == 0 or _is_inverted(clause) or not later):
            return True
        if asking := _from_question_word(clause):
            has_subject_next = len(asking) > 1 and asking[1] in word_list("subject", "determiner")
            sets_the_scene = asking[0] in ("when", "where") and has_subject_next  # "When you arrive, ..."
            if sets_the_scene and _asks_later(asking[1:]):
                return False
            is_relative = (
                index > 0 and asking[0] in ("who", "which") and later and later[0][0] in word_list("auxiliary")
            )
            if not (sets_the_scene or is_relative):
                # "What, are you leaving?" and "What a day, isn't it?" end in a question of the other kind.
                return bool(later) and _is_inverted(later[-1]) and (len(clause) == 1 or len(later[-1]) == 2)
        elif _asks_later(clause):
            return False
    return True
