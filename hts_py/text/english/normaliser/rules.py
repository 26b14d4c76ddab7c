"""What a rule is, and what it can see around its match.

A rule is a pattern and a function. The function returns what is said, or None to leave the text to later rules.
What is said is a string of items with spaces between them: words, the marks "," "." and "?", and letters said by
name. A letter is a capital and a dot, as in "F. B. I.", and may take an ending, as in "U.s" and "I.'s". A rule that
matches several written words says which of them each spoken word comes from, by putting `source` before it.
"""

import re
from collections.abc import Callable, Iterable

from hts_py.text.english.tables import grammar_words, word_list
from hts_py.text.words import PRONOUNCED

Match = re.Match[str]
Reading = Callable[[Match], str | None]

_REACH = 80  # characters that a rule sees on each side, so that long texts take linear time
_WORD = rf"[A-Za-z][A-Za-z']*|{PRONOUNCED}"
WORD_END = r"(?![^\W_]|'[A-Za-z])"
# An abbreviation's dot, where it cannot also end the sentence.
INNER_DOT = r"(?:\.(?= ?[a-z,;:(/-]| \d))?"


class RuleList(list[tuple[re.Pattern[str], Reading]]):
    """The rules of one class of token, in the order in which they are tried."""

    def reads(self, pattern: str) -> Callable[[Reading], Reading]:
        def add(reading: Reading) -> Reading:
            self.append((re.compile(pattern), reading))
            return reading

        return add


def one_of(spellings: Iterable[str]) -> str:
    """A pattern for any of these spellings, the longest first."""
    return "(?:" + "|".join(map(re.escape, sorted(spellings, key=lambda spelling: (-len(spelling), spelling)))) + ")"


def spell(letters: str) -> str:
    return " ".join(f"{letter.upper()}." for letter in letters if letter.isalpha())


def source(index: int) -> str:
    """An item that is not spoken. The words after it come from the part of the match that starts at `index`.

    That part runs to the next larger index that the rule names. The -1 of a group that did not match is ignored.
    """
    return f" @{index} " if index >= 0 else " "


def before(match: Match) -> str:
    return match.string[max(match.start() - _REACH, 0) : match.start()]


def after(match: Match) -> str:
    return match.string[match.end() : match.end() + _REACH]


def word_before(match: Match) -> str:
    """The word just before, as written; empty if punctuation stands between."""
    found = re.search(rf"({_WORD})[ -]?\Z", before(match)[-30:])
    return found[1] if found else ""


def word_after(match: Match) -> str:
    """The word just after, as written; empty if punctuation stands between."""
    found = re.match(rf" ?({_WORD})", after(match))
    return found[1] if found else ""


def follows(match: Match, *lists: str) -> bool:
    """Whether the word before, which may be an abbreviation or end in a colon, is in one of these word lists."""
    found = re.search(r"([A-Za-z]+)(?:(?<![a-z]{5})\.|:)?[ -]?#?\Z", before(match)[-30:])
    return bool(found and found[1].lower() in word_list(*lists))


def nearby_words(match: Match) -> set[str]:
    """The other words of the sentence, in small letters."""
    sentence = re.split(r"[.!?] ", before(match))[-1] + " " + re.split(r"[.!?] ", after(match))[0]
    return set(re.findall("[a-z]+", sentence.lower()))


def starts_sentence(text_before: str) -> bool:
    return bool(re.search(r"""(?:\A|[.!?:"(])[ "']*\Z""", text_before))


def is_shouted(match: Match) -> bool:
    """Whether the match is among other words in capitals, so that its own capitals say nothing."""
    # In text that has small letters, capitals between commas are a list of initialisms.
    boundary = r"[.!?:] " if (before(match) + after(match)).isupper() else r"[.!?:,] "
    left = re.findall("[A-Za-z']+", re.split(boundary, before(match))[-1])[-3:]
    right = re.findall("[A-Za-z']+", re.split(boundary, after(match))[0])[:3]
    return any(len(word) > 1 for word in left + right) and "".join(left + right).isupper()


def is_name(word: str) -> bool:
    """A word whose phones are given is most often a name."""
    return word == PRONOUNCED or (word[:1].isupper() and word.lower() not in grammar_words())


def is_plural(word: str) -> bool:
    if word in word_list("plural"):
        return True
    return bool(re.fullmatch("[a-z]+[^su']s", word)) and word not in word_list("not_plural")


def full_stop(match: Match) -> str:
    """A stop, if the match's last dot also ends a sentence. A name after it, as in "U.S. Army", shows no end."""
    following = re.match(r"""["')]* ["'(]*([A-Z][a-z]*)\b(?!\.)""", after(match))
    ends = match[0].endswith(".") and following and following[1].lower() in grammar_words() | word_list("lead_in")
    return " ." if ends else ""
