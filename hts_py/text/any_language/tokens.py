"""Cutting text of any script into sentences and tokens."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from hts_py.errors import InputError
from hts_py.text.any_language.habits import habit, question_rises
from hts_py.text.any_language.scripts import cleaned, is_unspaced, scripts_in
from hts_py.text.words import FALLING_QUESTION

_LONGEST_WORD = 100  # characters
_MARKS = ("", ",", ".", "!", "?")  # of several in a row, the later in this list counts
_MARK_OF_NAME = {
    "?": "QUESTION MARK|INTERROBANG",
    "!": "EXCLAMATION MARK",
    ".": "FULL STOP|DANDA|ELLIPSIS|SIGN KHAN|SIGN SECTION|MARK SHAD",
    ",": "COMMA|COLON|LITTLE SECTION|PARENTHESIS|E[MN] DASH|HORIZONTAL BAR",
}
_SPOKEN_SIGNS = "%‰٪&+=§°@#×÷№±"
_WORD_SPACES = re.compile("[\u1361\u0f0b\u0f0c]")  # Ethiopic's and Tibetan's
_ARMENIAN_QUESTION, _INSIDE_WORDS = "\u055e", "\u055b\u055c\u055e"  # Armenian's marks stand on the stressed vowel
_SPACED_NUMBER = re.compile(r"(?<![\w.,])(?<!\d\s)[1-9]\d{0,2}([ \xa0\u2009\u202f]\d{3})+(?!\d|\s\d)")  # 25 000
_DATE = re.compile(r"(?<![\w.])(0?[1-9]|[12]\d|3[01])\. ?(0?[1-9]|1[012])\. ?([12]\d{3})(?!\w|\.\d)")


@dataclass(frozen=True)
class Token:
    text: str  # without the punctuation around it
    written: str  # with it
    mark: str = ""  # what follows, as in `Word.punctuation`
    dotted: bool = False  # it has a full stop of its own, as an abbreviation or an ordinal does


def is_sign(char: str) -> bool:
    """Whether it is a symbol that readers say, and not a decoration."""
    return char in _SPOKEN_SIGNS or unicodedata.category(char) == "Sc"


def is_spoken(char: str) -> bool:
    return unicodedata.category(char)[0] in "LMN" or is_sign(char)


@lru_cache(maxsize=4096)
def _mark_of(char: str) -> str:
    name = unicodedata.name(char, "")
    if unicodedata.category(char)[0] != "P" or name.startswith("INVERTED") or char in _INSIDE_WORDS:
        return ""
    return next((mark for mark, pattern in _MARK_OF_NAME.items() if re.search(pattern, name)), "")


def _strongest(*marks: str) -> str:
    return max(("", *marks), key=_MARKS.index)


def _parts_words(text: str, index: int) -> bool:
    """Whether the character at `index` ends a token, though no space follows. Not so in 3,50, 14:30 or z.B."""
    char, before, after = text[index], text[index - 1 : index], text[index + 1 : index + 3]
    if not _mark_of(char) or char in ":–" or not after or not is_spoken(after[0]):
        return False
    if char == ".":  # a forgotten space
        return before == "." or (after.istitle() and after.isalpha() and bool(re.search(r"[^\W\d]{3}$", text[:index])))
    return not (char == "," and before.isdigit() and after[0].isdigit())


def _chunks(paragraph: str) -> Iterator[str]:
    paragraph = _SPACED_NUMBER.sub(lambda match: "".join(match[0].split()), paragraph)
    for text in _WORD_SPACES.sub(" ", paragraph).split():
        cuts = [index + 1 for index in range(len(text)) if _parts_words(text, index)]
        yield from (text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True))


def _tokens(paragraph: str) -> list[Token]:
    tokens: list[Token] = []
    for chunk in _chunks(paragraph):
        kept = [index for index, char in enumerate(chunk) if is_spoken(char)]
        start, end = (kept[0], kept[-1] + 1) if kept else (len(chunk), len(chunk))
        if re.match(r"[-−]\d|'[^\W\d]{1,2}(-|\W*$)(?<!')", chunk[max(start - 1, 0) :]):  # -5, and Dutch 's
            start = max(start - 1, 0)
        before = "," if chunk in ("-", "--") else _strongest(*map(_mark_of, chunk[:start]))
        if tokens:
            tokens[-1] = replace(tokens[-1], mark=_strongest(tokens[-1].mark, before))
        text, after = chunk[start:end], _strongest(*map(_mark_of, chunk[end:]))
        if len(text) > _LONGEST_WORD and not is_unspaced(text):
            raise InputError(f"{text[:30]!r}... is a word of {len(text)} characters. Put spaces between the words.")
        if ";" in chunk[end:] and "Greek" in scripts_in(text):  # Greek's question mark
            after = "?"
        if any(unicodedata.category(char)[0] != "M" for char in text):  # a stray accent is no word
            tokens.append(Token(re.sub(f"[{_INSIDE_WORDS}]", "", text), chunk, after))
    return tokens


def _owns_its_stop(tokens: list[Token], index: int, code: str, has_capitals: bool) -> bool:
    """Whether the full stop after a token, which is not the last, is part of it and ends no sentence."""
    token, following = tokens[index], tokens[index + 1].text
    if token.mark != "." or not re.search(r"\w\.,?$", token.written):
        return False
    goes_on = token.written.endswith(",") or (has_capitals and following[0].islower())
    if re.fullmatch(r"\d{1,3}", token.text):
        previous = tokens[index - 1].text.lower() if index else ""
        is_named = previous in habit(code, "before_ordinal") or following.lower() in habit(code, "after_ordinal")
        return bool(habit(code, "dotted_ordinals")) and (goes_on or is_named)
    is_initial = len(token.text) == 1 and (token.text.isupper() or tokens[index + 1].written[1:] == ".")
    has_stops = bool(re.fullmatch(r"(\w{1,2}\.)+\w{1,2}", token.text)) and not token.text[0].isdigit()
    return (
        is_initial
        or has_stops
        or token.text.lower() in habit(code, "abbreviations")
        or (goes_on and len(token.text) < 5)
    )


def _ended(sentence: list[Token], code: str) -> list[Token]:
    mark = _strongest(sentence[-1].mark, ".", "?" * any(_ARMENIAN_QUESTION in token.written for token in sentence))
    if mark == "?" and not question_rises(code, [token.text for token in sentence]):
        mark = FALLING_QUESTION
    return [*sentence[:-1], replace(sentence[-1], mark=mark)]


def _with_months_named(text: str, code: str) -> str:
    """24.12.2025 as "24. Dezember 2025", in the languages that write ordinals so."""
    if not habit(code, "dotted_ordinals") or not _DATE.search(text):
        return text
    from babel import Locale

    months = Locale(code.partition("-")[0]).months["format"]["wide"]
    return _DATE.sub(lambda date: f"{int(date[1])}. {months[int(date[2])]} {date[3]}", text)


def split_sentences(text: str, code: str) -> Iterator[list[Token]]:
    """`code` names the language, if it is known. A blank line ends a sentence too."""
    if broken := re.search("[\ud800-\udfff\ufffd]", text):
        near = text[max(broken.start() - 15, 0) : broken.end() + 15]
        raise InputError(f"{near!r} has a character that was lost in decoding. Type it again, and save it as UTF-8.")
    for paragraph in re.split(r"\n\s*\n", _with_months_named(cleaned(text), code)):
        tokens, sentence, has_capitals = _tokens(paragraph), [], paragraph != paragraph.lower()
        for index, token in enumerate(tokens):
            is_last = index == len(tokens) - 1
            if not is_last and _owns_its_stop(tokens, index, code, has_capitals):
                token = replace(token, mark="," * token.written.endswith(","), dotted=True)
            sentence.append(token)
            if is_last or token.mark not in ("", ","):
                yield _ended(sentence, code)
                sentence = []
