"""Splitting a pronunciation that is written without spaces."""

import unicodedata

_TIES = "\u0361\u035c"
_NOT_PHONES = "ˈˌ'.‿|‖()- "  # stress, syllable and word boundaries, and the brackets round optional sounds


def split_ipa(text: str) -> list[str]:
    """Each letter is a phone, with the diacritics, length and tone after it. A tie bar joins two letters."""
    phones: list[str] = []
    for char in text:
        if char in _NOT_PHONES:
            continue
        modifies = unicodedata.category(char) in ("Mn", "Mc", "Lm", "Sk", "No") or char in ":~\\"
        if phones and (modifies or phones[-1][-1] in _TIES):
            phones[-1] += char
        else:
            phones.append(char)
    return phones
