"""The numbers that are left, each in the form that its ending and its neighbours call for."""

import re

from hts_py.text.normaliser.contexts import LETTER, WORD_END, Surroundings
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.rewriting import GAP, POINT, THOUSANDS, WHOLE, Match, around, rewrite
from hts_py.text.normaliser.templates import agreeing, fitting, form_of
from hts_py.text.punctuation import INNER_STOP
from hts_py.text.tracing import Edit, TracedText

_WHOLE = re.compile(rf"(?<![\d{POINT}{THOUSANDS}])(?<!\d[.,]){WHOLE}(?!\d|[.,{POINT}{THOUSANDS}]\d)")
_SLASH = re.compile(r"(?<=\d)/(?=\d)")
_LONGEST_COUNT = 9  # digits with no mark of thousands; a longer number that is not round is a code


def read_suffix(number: str, side: Surroundings, language: Language) -> tuple[int, str] | None:
    """The length of an ending such as -th that the table knows, and its template. A star in it is any ending."""
    for context, said in language.contexts("suffix"):
        start, star, _ = context.target.partition("*")
        if not side.right.startswith(start):
            continue
        found = re.match(re.escape(start) + (f"({LETTER}+)" if star else "()") + WORD_END, side.right)
        if found and context.fits(Surroundings(side.left, side.right[found.end() :])):
            keeps_stop = found[0].endswith(".") and language.may_end_sentence(side.right[found.end() :])
            return found.end() - 1 if keeps_stop else found.end(), said.replace("*", found[1])
    return None


def is_dotted_ordinal(number: str, side: Surroundings, language: Language) -> bool:
    """Whether the full stop after it makes it an ordinal, and does not end the sentence."""
    following = re.match(rf"\.(?:[,/]|\s*({LETTER}))", side.right)
    if not (following and language.setting("ordinal_dot")):
        return False
    if not following[1] or following[1].islower():
        return True
    if language.words("OPENER") and language.may_end_sentence(side.right[1:]):
        return False
    starts_sentence = re.search(r"(?:\A|[.!?]\s)\W*\Z", side.left) and len(number) < 4
    return bool(starts_sentence) or form_of(fitting("number", number, side, language)).kind == "ordinal"


def _whole_number(match: Match, language: Language) -> Edit | None:
    number, side, end = match[0], around(match), match.end()
    is_code = len(number) > _LONGEST_COUNT and number.isdigit() and not number.endswith("000")
    if is_code or len(number) > 20 or re.match(r"0\d", number):
        kinds = {form_of(fitting("number", written, side, language)).kind for written in (number, number[1])}
        if not (re.fullmatch(r"0[1-9]", number) and kinds & {"ordinal", "numbering"}):  # as a day of the month is
            return *match.span(), agreeing(number, ["{digits}"], language) or number
        number = number[1]
    first: list[str] = []
    is_dotted = is_dotted_ordinal(number, side, language)
    if suffix := read_suffix(number, side, language):
        end, first = end + suffix[0], [suffix[1]]
    templates = [*first, *fitting("number", number, side, language)]
    if is_dotted and not suffix:
        end, templates = end + 1, [*templates, "{ordinal}"]
    if end > match.end():
        templates += fitting("number", number, Surroundings(side.left, side.right[end - match.end() :]), language)
    if end == match.end() and re.search(r"[A-Za-z]\Z", side.left):  # as in A4
        templates = []
    if said := agreeing(number, templates, language):
        if re.match(rf"-{LETTER}", side.right) and not first and not said[-1].isdigit():
            return match.start(), end + 1, said
        return match.start(), end, said
    if is_dotted and not suffix:  # eSpeak NG has ordinals for some languages that CLDR has none for
        return match.end(), end, INNER_STOP
    return None if suffix else (*match.span(), agreeing(number, [], language) or number)


def read_whole_numbers(text: TracedText, language: Language) -> TracedText:
    if language.numbers.has_rules:
        text = text.sub(_SLASH, f"{GAP}{language.phrase('slash') or ''}{GAP}")
    text = rewrite(text, _WHOLE, _whole_number, language)
    # What had no words goes to the front end as that expects it.
    return text.sub(rf"(?<=\d){THOUSANDS}(?=\d)", "").sub(rf"(?<=\d){POINT}(?=\d)", language.cldr.decimal_mark or ".")
