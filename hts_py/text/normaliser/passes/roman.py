"""Roman numerals. Most are also words or initials, so the table says where they are numbers."""

import re

from hts_py.text.normaliser.contexts import LETTER, WORD_END, WORD_START, Surroundings
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.passes.whole_numbers import is_dotted_ordinal, read_suffix
from hts_py.text.normaliser.rewriting import DASH, Match, around, rewrite
from hts_py.text.normaliser.templates import agreeing, fitting
from hts_py.text.tracing import Edit, TracedText

_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
NUMERAL = r"(?=[IVXLCDM])M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})(?<=[IVXLCDM])"
_ROMAN = re.compile(rf"{WORD_START}(?<![\d'])(?<!{LETTER}\.){NUMERAL}(?![A-Z\d])")
_PERIOD = re.compile(rf"(?<=[IVX]){DASH}(?=[IVX]+{WORD_END})")
_REST_OF_PERIOD = re.compile(rf"\s(?:{LETTER}{{1,4}}\s)?[IVX]+{WORD_END}")


def roman_value(numeral: str) -> str:
    values = [_VALUES[letter] for letter in numeral]
    pairs = zip(values, [*values[1:], 0], strict=True)
    return str(sum(-value if value < following else value for value, following in pairs))


def _roman(match: Match, language: Language) -> Edit | None:
    number, side, end = roman_value(match[0]), around(match), match.end()
    is_clear = bool(re.fullmatch("[IVX]{2,}", match[0]))
    suffix = read_suffix(number, side, language)
    if not suffix and not re.match(WORD_END, side.right):
        return None
    if suffix:
        end, side = end + suffix[0], Surroundings(side.left, side.right[suffix[0] :])
    elif rest := _REST_OF_PERIOD.match(side.right):  # the first of "XIX-XX centuries" goes by the same noun
        side = Surroundings(side.left, side.right[rest.end() :])
    has_stop = side.right.startswith(".") and bool(language.setting("ordinal_dot"))
    owns_stop = has_stop and (
        is_dotted_ordinal(number, side, language) or not language.may_end_sentence(side.right[1:])
    )
    bare = Surroundings(side.left, side.right[1:]) if owns_stop else side
    is_shouted = re.search(r"\b[A-Z]{2,}\s\Z", side.left) or re.match(r"\s[A-Z]{2,}\b", side.right)
    trusts_vague = is_clear and not is_shouted
    is_initial = len(match[0]) == 1 and match[0] not in "IVX"
    templates = [
        said
        for context, said in language.contexts("roman")
        if (trusts_vague or not context.is_vague)
        and context.takes(number)
        and (context.fits(side) or context.fits(bare))
    ]
    if is_initial or not templates:
        return None
    templates = [*([suffix[1]] if suffix else []), *templates, *fitting("number", number, side, language)]
    if owns_stop:
        end, templates = end + 1, [*templates, "{ordinal}"]
    said = agreeing(number, templates, language) or agreeing(number, [], language)
    return (match.start(), end, said) if said else None


def read_roman_numerals(text: TracedText, language: Language) -> TracedText:
    return rewrite(
        text.sub(_PERIOD, f" {language.phrase('range') or ''} ".replace("  ", " ")), _ROMAN, _roman, language
    )
