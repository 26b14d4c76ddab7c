"""What the passes share: how a number is written between them, and how their edits are made."""

import re
from collections.abc import Callable, Iterator

from hts_py.text.any_language.scripts import cleaned, scripts_in
from hts_py.text.normaliser.contexts import JOINED, LETTER, Surroundings
from hts_py.text.normaliser.language import Language
from hts_py.text.tracing import Edit, TracedText

# Once `numerals` has told what a number's full stops and commas mean, it has these unambiguous ones, from Arabic.
POINT, THOUSANDS = "\u066b", "\u066c"
GAP = "\u2003"  # a space that never groups digits
WHOLE = rf"\d+(?:{THOUSANDS}\d+)*"
NUMBER = rf"{WHOLE}(?:{POINT}\d+)?"
DASH = "[-‐‑‒–—~〜]"

Match = re.Match[str]
# What is said for a match; or an edit, if that is of more or less than the match; or None to leave it.
Reading = Callable[[Match, Language], str | Edit | None]

_PART_OF_WORD = re.compile(rf"{LETTER}|\d")
_READING_MARKS = re.compile("[\u064b-\u0652]|(?<=[\u0400-\u04ff])\u0301")  # Arabic's vowels, and stress


def around(match: Match) -> Surroundings:
    return Surroundings.of(match.string, *match.span())


def _gap(before: str, after: str) -> str:
    """What keeps two characters from running into one word."""
    joins = _PART_OF_WORD.fullmatch(before) and _PART_OF_WORD.fullmatch(after)
    return GAP if joins and not re.search(JOINED, before + after) else ""


def _is_listed(text: str, start: int, end: int, language: Language) -> bool:
    """Whether the lexicon has the whole token that a span lies in."""
    side = Surroundings.of(text, start, end)
    before, after = re.split(r"\s", side.left)[-1], re.split(r"\s", side.right)[0]
    return language.is_listed(before + text[start:end] + after)


def _edits(text: str, pattern: re.Pattern[str], reading: Reading, language: Language) -> Iterator[Edit]:
    position = done = 0
    while match := pattern.search(text, position):
        said, position = reading(match, language), max(match.end(), match.start() + 1)
        if said is None:
            continue
        start, end, new = (*match.span(), said) if isinstance(said, str) else said
        new, old = " ".join(cleaned(new).split()) if new.strip() else new, text[start:end]
        if language.scripts and not scripts_in(new) <= {*language.scripts, *scripts_in(old)}:
            continue
        if start < done or _is_listed(text, start, end, language):
            continue
        if not language.reads_digits:  # the marks help eSpeak NG, but letters would take them for phones
            new = _READING_MARKS.sub("", new)
        would_group = new[-1:].isdigit() and re.fullmatch(r" \d", text[end : end + 2])
        ending = GAP if would_group else _gap(new[-1:], text[end : end + 1])
        new = _gap(text[start - 1 : start], new[:1]) + new + ending
        # A number that stays as it is keeps its own span, as in "80 km".
        number = re.match(rf"{NUMBER}\s(?=.)", old)
        kept = number.end() if number and new.startswith(number[0]) else 0
        yield start + kept, end, new[kept:]
        position, done = max(position, end), end


def rewrite(text: TracedText, pattern: re.Pattern[str], reading: Reading, language: Language) -> TracedText:
    """What the lexicon lists is left alone, and so is what would be said in a script that the voice does not read."""
    return text.edited(_edits(text.text, pattern, reading, language))
