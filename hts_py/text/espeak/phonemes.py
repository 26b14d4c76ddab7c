"""Turning what eSpeak NG prints into IPA phones with their stress and tone.

Its IPA has gaps: it keeps one digit of a tone, prints 3 as ɜ, and passes on some of its own ASCII signs, or ?? for a
phoneme that it has no letter for. Its own names of the same phonemes fill those gaps.
"""

import re
import unicodedata
from dataclasses import dataclass, replace

from hts_py.text.any_language.syllables import Phone
from hts_py.text.espeak.worker import SEPARATOR
from hts_py.text.ipa.sounds import TIES, is_nucleus, sounds

_SWITCH = re.compile(r"\(([\w-]+)\)")
_REMARK = re.compile(r"Invalid phoneme code \d+")
_SILENT_NAME = re.compile(r"[',%=]*(_.*|;|\|+|@-|!)?")  # pauses, and links that have no IPA
_RESPELLINGS = {"s.": "ʂ", "z.": "ʐ", "r.": "ɽ", "nɡ": "ŋ", "_h": "ʰ", "ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ"}
_FROM_ASCII = str.maketrans(
    'ABCDEIKLNOQRSTUVXYZ@&?:^;`[#"~.+gεΦ', "ɑβçðɛɪɬɫŋɔɣɐʃθʊʌχøʒəæʔːʲʲʼ\u032a\u0325\u0308\u0303\u0322\u031fɡɛɸ", TIES
)
_STRESSES = {"ˈ": 1, "ˌ": 2}


@dataclass(frozen=True)
class Spoken:
    """One of eSpeak's words. It may be a part of a number, or several short words run together."""

    phones: tuple[Phone, ...]
    switch: str = ""  # the other language that it was read in, if any


def plain_ipa(symbol: str) -> str:
    """Without ties, and with real IPA in place of eSpeak's ASCII."""
    for odd, usual in _RESPELLINGS.items():
        symbol = symbol.replace(odd, usual)
    symbol = symbol.translate(_FROM_ASCII)
    # After a vowel, a hyphen only means that it takes no stress.
    symbol = symbol.replace("-", "" if is_nucleus(symbol) else "\u0320")
    symbol = "".join(char for char in symbol if not char.isascii() or char.islower())
    half = len(symbol) // 2
    if half and symbol == symbol[:half] * 2:  # one way in which it writes length
        symbol = symbol[:half] + "ː"
    return unicodedata.normalize("NFC", symbol)


def _phone(printed: str, name: str, tonal: bool) -> Phone:
    stress, symbol, tone = _STRESSES.get(printed[0], 0), re.sub("[ˈˌ]", "", printed), ""
    name = name.lstrip("',%=")
    if "??" in symbol:
        symbol = name or "ə"
    digits = re.search(r"\d+$", name)
    if tonal and (toned := re.fullmatch(r"(.+?)(\d+|ɜ)", symbol)):
        symbol, tone = toned[1], digits[0] if digits else toned[2].replace("ɜ", "3")
    symbol = plain_ipa(symbol)
    return Phone(symbol, symbol, stress, tone)


def _add(phones: list[Phone], phone: Phone) -> None:
    """A diacritic that was printed alone joins the phone before it, unless it is a glide between vowels."""
    if sounds(phone.name):
        phones.append(phone)
    elif phone.name == "ʲ" and (not phones or is_nucleus(phones[-1].name)):
        phones.append(Phone("j", "j"))
    elif phones and phone.name not in phones[-1].name:
        name = unicodedata.normalize("NFC", phones[-1].name + phone.name)
        phones[-1] = replace(phones[-1], name=name, ipa=name)


def _fields(text: str) -> list[str]:
    return _SWITCH.sub(lambda match: f"{SEPARATOR}{match[0]}{SEPARATOR}", text).split(SEPARATOR)


def parse_phonemes(ipa: str, names: str, *, tonal: bool) -> list[Spoken]:
    """The words of one text, from both of eSpeak's notations."""
    printed = [[field for field in _fields(word) if field.strip("ˈˌ")] for word in _REMARK.sub("", ipa).split()]
    named = [
        [field for field in _fields(word) if not _SILENT_NAME.fullmatch(field)]
        for word in _REMARK.sub("", names).split()
    ]
    printed, named = [fields for fields in printed if fields], [fields for fields in named if fields]
    # It names each language that it switches to, and the last switch is always back to its own.
    voice_language = (_SWITCH.findall(ipa) or [""])[-1]
    words, language = [], voice_language
    for index, fields in enumerate(printed):
        matches = len(named) == len(printed) and len(named[index]) == len(fields)
        phones: list[Phone] = []
        switch = ""
        for field, name in zip(fields, named[index] if matches else [""] * len(fields), strict=True):
            if found := _SWITCH.fullmatch(field):
                language = found[1]
            else:
                _add(phones, _phone(field, name, tonal))
                switch = switch if language == voice_language else language
        if phones:
            words.append(Spoken(tuple(phones), switch))
    return words
