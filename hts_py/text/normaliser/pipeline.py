"""The passes, in order. Each rewrites one kind of thing, and leaves its numbers in digits for the last to spell.

So "3,50 €" becomes "3 Euro 50", and each number can then agree with the words around it, whoever wrote them.
"""

import re
import unicodedata

from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.passes.abbreviations import read_abbreviations
from hts_py.text.punctuation import FOOTNOTE
from hts_py.text.tracing import TracedText

_COMPOSITE_SIGNS = re.compile("[℃℉ℓ\u2160-\u217f\u3380-\u33df]")  # with Roman numerals, and units in one square
_SUBTRACTION = re.compile(r"(?:(?<=\d)|(?<=\d ))[-–](?= ?\d[-+×\d., ]{0,30}=)")  # any other dash there is a range
_NEEDS_CLDR = re.compile(r"[\d¼-¾⅐-⅞%‰٪$¢-¥֏؋৳฿៛\u20a0-\u20cf]|[IVX](?![^\W\d]{4})")


def normalise(paragraph: TracedText, language: Language) -> TracedText:
    """For text that is clean. What it has no words for stays, for the front end to read or to refuse."""
    text = paragraph.sub(_COMPOSITE_SIGNS, lambda match: unicodedata.normalize("NFKC", match[0]))
    text = read_abbreviations(text.sub(FOOTNOTE, "").sub(_SUBTRACTION, "−"), language)
    if not _NEEDS_CLDR.search(text.text):  # its data is slow to load
        return text
    from hts_py.text.normaliser.passes import arithmetic, calendar, numerals, quantities, roman, whole_numbers

    for step in (
        calendar.read_dates_and_times,
        numerals.read_codes,
        numerals.read_separators,
        arithmetic.read_minus,
        quantities.read_quantities,
        roman.read_roman_numerals,
        arithmetic.read_ranges,
        arithmetic.read_fractions,
        arithmetic.read_decimals,
        whole_numbers.read_whole_numbers,
    ):
        text = step(text, language)
    return text
