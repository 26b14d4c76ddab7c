"""The patterns in a table, such as `am #. MONTH`, which say in what surroundings a row applies."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

_MARKS = "".join(char for char in map(chr, range(0x300, 0x1B00)) if unicodedata.category(char)[0] == "M")
_CAPITALS = "".join(filter(str.isupper, map(chr, [*range(0x590), *range(0x1E00, 0x1F00)])))
# Scripts in which words, or a number and its counter, have no space between them.
_JOINED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"


def _ranges(chars: str) -> str:
    """The inside of a character class. Ranges compile many times faster than single characters."""
    starts = [char for char in chars if chr(ord(char) - 1) not in chars]
    ends = [char for char in chars if chr(ord(char) + 1) not in chars]
    return "".join(f"{start}-{end}" for start, end in zip(starts, ends, strict=True))


LETTER = rf"(?:[^\W\d_²³¹⁰-⁹¼-¾⅐-⅞]|[{_ranges(_MARKS)}])"
CAPITAL = f"[{_ranges(_CAPITALS)}]"
JOINED = f"[{_JOINED}]"
WORD_START, WORD_END = f"(?<!(?!{JOINED}){LETTER})", f"(?!(?!{JOINED}){LETTER})"
REACH = 60  # characters that a pattern sees on each side
_NUMBER = re.compile(r"#(?:\(([^()]*)\))?")
_PIECE = re.compile(r"####|[A-Z_]{4,}|Name\b|.")
_SPECIAL = {
    "####": r"(?<!\d)\d{4}(?!\d)",
    "#": r"\d+(?:[.,:/٫٬]\d+)*",
    "Name": f"(?-i:{CAPITAL}(?!{CAPITAL}){LETTER}{{3,}})",
    "^": r"(?:\A|[.!?:]\s)\W*",
}


def one_of(spellings: Iterable[str]) -> str:
    """A regular expression for any of these, the longest first. A space may follow an inner full stop or a degree."""
    ordered = sorted(set(spellings), key=lambda spelling: (-len(spelling), spelling))
    escaped = (re.sub(r"\\\.(?:\\ )?(?=.)", r"\\.\\s?", re.escape(spelling)) for spelling in ordered)
    either = re.sub("°(?=[A-ZС])", r"°\\s?", "|".join(escaped).replace("\\ ", r"\s"))
    return f"(?:{either})" if ordered else "(?!)"


@dataclass(frozen=True)
class Surroundings:
    left: str = ""
    right: str = ""

    @classmethod
    def of(cls, text: str, start: int, end: int) -> "Surroundings":
        return cls(text[max(start - REACH, 0) : start], text[end : end + REACH])


class ContextPattern:
    """A pattern's target is the part in square brackets, or else its first # if `of_number`, or else all of it.

    `words` gives the members of a list that the pattern names in capitals.
    """

    def __init__(self, pattern: str, words: Callable[[str], Iterable[str]], *, of_number: bool = False) -> None:
        found = re.search(r"\[(.+)\]", pattern) or (re.search(f"({_NUMBER.pattern})", pattern) if of_number else None)
        self.target = found[1] if found else pattern
        self._before, self._after = (pattern[: found.start()], pattern[found.end() :]) if found else ("", "")
        self._words = words

    @property
    def is_vague(self) -> bool:
        """Whether it names no word, but only kinds of word."""
        return not re.search(LETTER, (self._before + self._after).replace("Name", ""))

    def _expression(self, pattern: str) -> str:
        def piece(match: re.Match[str]) -> str:
            before, after = pattern[: match.start()][-1:], pattern[match.end() :][:1]
            if match[0] == " ":
                return r"\s+" if re.fullmatch(rf"(?:{LETTER}|\*){{2}}", before + after) else r"\s*"
            if match[0] == "*":
                return LETTER + ("*" if re.search(LETTER, before + after) else "+")
            if len(match[0]) > 1 and match[0] not in _SPECIAL and (members := list(self._words(match[0]))):
                return "(?:" + "|".join(re.escape(member).replace(r"\*", f"{LETTER}*") for member in members) + ")"
            return _SPECIAL.get(match[0]) or re.escape(match[0])

        return _PIECE.sub(piece, pattern)

    @cached_property
    def _left(self) -> re.Pattern[str]:
        start = f"(?:(?!{LETTER})|{WORD_START})" if re.match(rf"{LETTER}|\*", self._before) else ""
        return re.compile(rf"{start}{self._expression(self._before)}\Z", re.I)

    @cached_property
    def _right(self) -> re.Pattern[str]:
        end = f"(?:(?<!{LETTER})|{WORD_END})" if re.match(rf"{LETTER}|\*", self._after[-1:]) else ""
        return re.compile(self._expression(self._after) + end, re.I)

    def fits(self, around: Surroundings) -> bool:
        if self._after and not self._right.match(around.right):
            return False
        return not self._before or bool(self._left.search(around.left))

    def takes(self, number: str) -> bool:
        """Whether a target such as #(1,20-29,*5) stands for this number. One with separators is in no range."""
        found = _NUMBER.fullmatch(self.target)
        for condition in found[1].split(",") if found and found[1] else ["*"]:
            if bounds := re.fullmatch(r"\s*(\d{1,18})-(\d{1,18})\s*", condition):
                if number.isdigit() and len(number) <= 18 and int(bounds[1]) <= int(number) <= int(bounds[2]):
                    return True
            elif fnmatchcase(number, condition.strip()):
                return True
        return False
