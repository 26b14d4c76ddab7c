"""Cutting text of any script into sentences and tokens."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from hts_py.errors import InputError
from hts_py.text.any_language.scripts import is_unspaced, scripts_in
from hts_py.text.lexicon import lexicon_key
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.passes.abbreviations import is_listed_abbreviation
from hts_py.text.punctuation import ARMENIAN_QUESTION, CLOSING, INNER_STOP, INSIDE_WORDS, mark_of, strongest
from hts_py.text.tracing import Span, TracedText
from hts_py.text.words import FALLING_QUESTION, PRONOUNCED

_LONGEST_WORD = 100  # characters
_SPOKEN_SIGNS = "%‰٪&+=§°@#×÷№±≤≥≠≈√∞"
_WORD_SPACES = re.compile("[\u1361\u0f0b\u0f0c]")  # Ethiopic's and Tibetan's


@dataclass(frozen=True)
class Token:
    text: str  # without the punctuation around it
    written: str  # with it
    span: Span  # of `text`, in the source
    mark: str = ""  # what follows, as in `Word.punctuation`
    dotted: bool = False  # it has a full stop of its own, as an abbreviation or an ordinal does
    traced: TracedText | None = None  # `text`, with the way back to the source

    def spans_of(self, parts: Sequence[str]) -> list[Span]:
        """If the parts are pieces of the text, their spans. Otherwise each has the whole span."""
        spans, end = [], 0
        for part in parts:
            start = self.text.find(part, end)
            if start < 0 or not self.traced or self.traced.text != self.text or len(parts) == 1:
                return [self.span] * len(parts)
            end = start + len(part)
            spans.append(self.traced.source_span(start, end))
        return spans


def is_sign(char: str) -> bool:
    """Whether it is a symbol that readers say, and not a decoration."""
    return char in _SPOKEN_SIGNS or unicodedata.category(char) == "Sc"


def is_spoken(char: str) -> bool:
    return unicodedata.category(char)[0] in "LMN" or is_sign(char) or char == PRONOUNCED


def _parts_words(text: str, index: int) -> bool:
    """Whether the character at `index` ends a token, though no space follows. Not so in 3,50, 14:30 or z.B."""
    char, before, after = text[index], text[index - 1 : index], text[index + 1 : index + 3]
    if not after or not is_spoken(after[0]) or is_spoken(char):
        return False
    start = index
    while start and not is_spoken(text[start - 1]):
        start -= 1
    if start and any(map(mark_of, text[start : index + 1])) and is_unspaced(text[start - 1] + after[0]):
        return True  # with any quotes around the mark, since no space will follow
    if not mark_of(char) or char in ":–":
        return False
    if char == ".":  # a forgotten space
        return before == "." or (after.istitle() and after.isalpha() and bool(re.search(r"[^\W\d]{3}$", text[:index])))
    return not (char == "," and before.isdigit() and after[0].isdigit())


def _chunks(paragraph: str) -> Iterator[tuple[int, str]]:
    """Each token with its punctuation, and where that starts."""
    for match in re.finditer(r"\S+", paragraph):
        text = match[0]
        cuts = [index + 1 for index in range(len(text)) if _parts_words(text, index)]
        yield from ((match.start() + start, text[start:end]) for start, end in pairwise([0, *cuts, len(text)]))


def _tokens(paragraph: TracedText) -> list[Token]:
    paragraph = paragraph.sub(_WORD_SPACES, " ")
    tokens: list[Token] = []
    for offset, chunk in _chunks(paragraph.text):
        kept = [index for index, char in enumerate(chunk) if is_spoken(char)]
        start, end = (kept[0], kept[-1] + 1) if kept else (len(chunk), len(chunk))
        if re.match(r"[-−]\d|'[^\W\d]{1,2}(-|\W*$)(?<!')", chunk[max(start - 1, 0) :]):  # -5, and Dutch 's
            start = max(start - 1, 0)
        before = "," if chunk in ("-", "--") else strongest(*map(mark_of, chunk[:start]))
        if tokens:
            tokens[-1] = replace(tokens[-1], mark=strongest(tokens[-1].mark, before))
        text, after = chunk[start:end], strongest(*map(mark_of, chunk[end:]))
        if len(text) > _LONGEST_WORD and not is_unspaced(text):
            raise InputError(f"{text[:30]!r}... is a word of {len(text)} characters. Put spaces between the words.")
        if ";" in chunk[end:] and "Greek" in scripts_in(text):  # Greek's question mark
            after = "?"
        if any(unicodedata.category(char)[0] != "M" for char in text):  # a stray accent is no word
            traced = paragraph.part(offset + start, offset + end).sub(f"[{INSIDE_WORDS}]", "").sub(INNER_STOP, ".")
            span, dotted = paragraph.source_span(offset + start, offset + end), INNER_STOP in chunk[end:]
            tokens.append(Token(traced.text, chunk.replace(INNER_STOP, "."), span, after, dotted, traced))
    return tokens


@dataclass(frozen=True)
class _ParagraphStyle:
    has_capitals: bool
    has_dandas: bool  # its sentences end in those, so a full stop after a short word is an abbreviation's


def _owns_its_stop(token: Token, following: Token, language: Language, paragraph: _ParagraphStyle) -> bool:
    """Whether the full stop after a token is part of it and ends no sentence, though the normaliser left it."""
    if token.mark != "." or not re.search(r"[^\W_]\.,?$|[\u0900-\u0dff]\.,?$", token.written):
        return False
    if token.text.isdigit():
        return False
    goes_on = token.written.endswith(",") or (paragraph.has_capitals and following.text[0].islower())
    is_initial = len(token.text) == 1 and (token.text.isupper() or following.written[1:] == ".")
    has_stops = bool(re.fullmatch(r"(\w{1,2}\.)+\w{1,2}", token.text)) and not token.text[0].isdigit()
    is_short = len(token.text) < 5 and (goes_on or paragraph.has_dandas)
    return is_initial or has_stops or is_short or is_listed_abbreviation(f"{token.text}.", language)


def _is_quoted_part(token: Token, following: Token) -> bool:
    """Whether a quotation ends here inside a sentence that goes on, as in: "Who?" she asked."""
    after = token.written[token.written.rfind(token.text[-1]) + 1 :]
    return bool(set(after) & set(CLOSING)) and (after.endswith(",") or following.text[0].islower())


def _question_rises(words: Sequence[str], language: Language) -> bool:
    """Whether a question of these words is a yes/no question, in a language without tones."""
    stems = [lexicon_key(word).replace("-", "'").split("'") for word in words]  # as in "what's" and "d'où"
    for name, reach in {"ASKS_FIRST": 1, "ASKS_EARLY": 2, "ASKS_ANYWHERE": len(words)}.items():
        if set(map(lexicon_key, language.words(name))) & {part for parts in stems[:reach] for part in parts}:
            return False
    return not language.setting("tones")


def _ended(tokens: list[Token], language: Language) -> list[Token]:
    mark = strongest(tokens[-1].mark, ".")
    if any(ARMENIAN_QUESTION in token.written for token in tokens):
        mark = "?"
    if mark == "?" and not _question_rises([token.text for token in tokens], language):
        mark = FALLING_QUESTION
    return [*tokens[:-1], replace(tokens[-1], mark=mark)]


def split_sentences(paragraph: TracedText, language: Language) -> Iterator[list[Token]]:
    """For a paragraph that is clean and normalised."""
    tokens, style = _tokens(paragraph), _ParagraphStyle(paragraph.text != paragraph.text.lower(), "।" in paragraph.text)
    sentence: list[Token] = []
    part: list[Token] = []  # of the sentence, since the last quotation that ended inside it
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if following and _owns_its_stop(token, following, language, style):
            token = replace(token, mark="," if token.written.endswith(",") else "", dotted=True)
        part.append(token)
        if not following or token.mark not in ("", ","):
            sentence, part = sentence + _ended(part, language), []
            if not (following and _is_quoted_part(token, following)):
                yield sentence
                sentence = []
