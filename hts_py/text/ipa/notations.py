"""Telling which notation a lexicon's phones are in, and what they are in IPA."""

import re
from collections.abc import Iterable

from hts_py.text.english.phones import is_arpabet, to_ipa
from hts_py.text.ipa.sounds import is_ipa, is_nucleus

IPA, ARPABET, SAMPA = "ipa", "arpabet", "sampa"  # SAMPA stands for whatever is neither of the others
_STRESS_MARKS, _SAMPA_STRESS_MARKS = {"ˈ": 1, "ˌ": 2}, {'"': 1, "'": 1, "%": 2}
_TONE_LETTERS = re.compile("[˥-˩⁰¹²³⁴-⁹]")
_FROM_SAMPA = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVXYZ@{}&1235678940?:~='", "ɑβçðɛɱɣɥɪɲɬʎɯŋɔʋɒʁʃθʊʌχʏʒəæʉɶɨøɜɫɐɤɵœɾɒʔː\u0303\u0329ʲ"
)
_ONLY_IN_IPA = re.compile("[\u0250-\u02d1\u0361ŋθχ]")
_NOT_A_SOUND = re.compile(r"[ˈˌ˥-˩\d⁰¹²³⁴-⁹]")  # stress and tone


def fits_ipa(symbol: str) -> bool:
    """Whether a lexicon's symbol is IPA, allowing for stress and tone."""
    bare = _NOT_A_SOUND.sub("", symbol)
    return is_ipa(bare) if bare else not symbol.isascii()


def notation_of(pronunciations: Iterable[Iterable[str]]) -> str:
    """Plain small letters fit the IPA too, but may mean anything, so IPA must show some letter of its own."""
    symbols = {symbol for phones in pronunciations for symbol in phones}
    if sum(map(fits_ipa, symbols)) >= 0.9 * len(symbols) and any(map(_ONLY_IN_IPA.search, symbols)):
        return IPA
    is_english = sum(map(is_arpabet, symbols)) >= 0.9 * len(symbols)
    return ARPABET if is_english and any(len(symbol) > 1 for symbol in symbols) else SAMPA


def as_ipa(phone: str, notation: str) -> str:
    """Exact for IPA and ARPAbet. For any other notation it is a guess, which takes the phone for X-SAMPA."""
    if notation == IPA:
        return phone
    if notation == ARPABET and is_arpabet(phone):
        return to_ipa(phone)
    if toned := re.fullmatch(r"(.*[^\W\d_].*?)[0-5]", phone):
        phone = toned[1]
    if re.fullmatch("[A-Z]{2,}", phone):  # capitals throughout are a style, and not SAMPA's other sounds
        return phone.lower()
    return re.sub("_.", "", phone).translate(_FROM_SAMPA)


def read_symbols(symbols: Iterable[str], notation: str) -> list[tuple[str, int, str]]:
    """Each phone of a lexicon's entry, with the stress (1 or 2) and the tone that are marked on it or beside it.

    A digit stays in the phone's name, as in AH0 or a3, since such a lexicon treats those as phones of their own.
    """
    phones: list[tuple[str, int, str]] = []
    stress = 0
    marks = _STRESS_MARKS | (_SAMPA_STRESS_MARKS if notation == SAMPA else {})
    for symbol in symbols:
        if symbol[0] in marks:
            stress, symbol = marks[symbol[0]], symbol[1:]
        name, tone = _TONE_LETTERS.sub("", symbol), "".join(_TONE_LETTERS.findall(symbol))
        digits = re.search(r"(?<=\D)\d+$", name)
        if digits and notation == ARPABET:
            stress = int(digits[0]) if digits[0] in "12" else 0
        elif digits:
            tone = digits[0]
        if name:
            phones.append((name, stress, tone))
            stress = 0
        elif phones:
            phones[-1] = (*phones[-1][:2], phones[-1][2] + tone)
    return phones


def with_stress_on_vowels(symbols: Iterable[str], notation: str) -> list[str]:
    """An entry with its stress marks moved onto their vowels, where letter-to-sound rules can learn them."""
    moved, waiting = [], ""
    for symbol in symbols:
        if symbol[0] in _STRESS_MARKS:
            waiting, symbol = symbol[0], symbol[1:]
        if symbol and is_nucleus(as_ipa(symbol, notation)):
            waiting, symbol = "", waiting + symbol
        moved += [symbol] if symbol else []
    return moved
