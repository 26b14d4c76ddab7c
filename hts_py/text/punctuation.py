"""What the punctuation of any script does: whether it ends a clause or a sentence."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from hts_py.text.tracing import Span, TracedText

ARMENIAN_QUESTION, INSIDE_WORDS = "\u055e", "\u055b\u055c\u055e"  # Armenian's marks stand on the stressed vowel
_MARKS = ("", ",", ".", "!", "?")  # from the weakest to the strongest
_MARK_OF_NAME = {
    "?": "QUESTION MARK|INTERROBANG",
    "!": "EXCLAMATION MARK",
    ".": "FULL STOP|DANDA|ELLIPSIS|SIGN KHAN|SIGN SECTION|MARK SHAD",
    ",": "COMMA|COLON|LITTLE SECTION|PARENTHESIS|E[MN] DASH|HORIZONTAL BAR",
}
CLOSING = "\"'”’»«“)]_*」』"
INNER_STOP = "\u2024"  # stands for a full stop that is known to end no sentence
# A raised number after a word, which is too long to be a unit or a variable; or a number in square brackets.
FOOTNOTE = re.compile(
    r"(?:(?<=[^\W\d]{3})|(?<=[^\W\d][.,;:!?”“»\")]))[⁰¹²³⁴-⁹]+(?![^\W⁰¹²³⁴-⁹])"
    r"|(?<=\S)(?:\[\d{1,3}\])+| (?:\[\d{1,3}\])+(?=[.,;])"
    r"|(?<=[^\W\d][.,;:!?])[*†‡]+(?!\S)"
)
_DANDA_SCRIPTS = "\u0900-\u0963\u0970-\u0b7f"  # from Devanagari to Odia
_MORE = re.compile(r" *\S")
_BAR = re.compile(rf"(?<=[{_DANDA_SCRIPTS}]) ?\|\|?(?! *[A-Za-z\d|])")


@lru_cache(maxsize=4096)
def mark_of(char: str) -> str:
    """Which of , . ! and ? a character acts as, by its name in Unicode. Empty if it acts as none."""
    name = unicodedata.name(char, "")
    if unicodedata.category(char)[0] != "P" or name.startswith("INVERTED") or char in INSIDE_WORDS:
        return ""
    return next((mark for mark, pattern in _MARK_OF_NAME.items() if re.search(pattern, name)), "")


def _typed_dandas(text: str) -> Iterator[Span]:
    """Where a bar is typed for the danda, which many keyboards lack. In `id|text|text`, the bars part columns."""
    for bar in _BAR.finditer(text):
        line = text[text.rfind("\n", 0, bar.start()) + 1 : bar.start()]
        first_cell, is_later_bar, _ = line.partition("|")
        starts_with_id = " " not in first_cell.strip()
        is_followed = bool(text[bar.end() : bar.end() + 1].strip(CLOSING + " \n\t"))
        is_after_id = starts_with_id and not is_later_bar and bool(_MORE.match(text, bar.end()))
        if not ((starts_with_id and is_followed) or (is_after_id and bar[0] == "|")):
            yield bar.span()


def with_dandas(text: TracedText) -> TracedText:
    return text.edited((*span, "।") for span in _typed_dandas(text.text)) if "|" in text.text else text


def strongest(*marks: str) -> str:
    """The one that counts, of several marks in a row."""
    return max(("", *marks), key=_MARKS.index)


def sentence_end(text: str) -> str:
    """The . ! or ? that a text ends in, closing quotes aside. Empty if it does not end as a sentence does.

    Only a front end knows whether a full stop belongs to an abbreviation.
    """
    last = text.rstrip().rstrip(CLOSING)[-1:]
    return mark_of(last) if last and mark_of(last) != "," else ""


def surely_ends_sentence(text: str) -> bool:
    """As `sentence_end`, but not for a dot after a word that is short enough to be an abbreviation."""
    return bool(sentence_end(text)) and bool(re.search(r"[^\W\d]{6}\W*$", text[-40:]) or "." not in text[-4:])
