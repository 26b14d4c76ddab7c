"""Splitting a pronunciation that is written without spaces."""

import unicodedata

_TIES = "\u0361\u035c"
_STRESS = {"ˈ": "ˈ", "'": "ˈ", "ˌ": "ˌ"}
_NOT_PHONES = ".‿|‖()- "  # syllable and word boundaries, and the brackets round optional sounds


def split_ipa(text: str) -> list[str]:
    """Each letter is a phone, with the diacritics, length and tone after it. A tie bar joins two letters.

    A stress mark stands alone.
    """
    phones: list[str] = []
    for char in text:
        if char in _NOT_PHONES:
            continue
        if char in _STRESS:
            phones.append(_STRESS[char])
            continue
        modifies = unicodedata.category(char) in ("Mn", "Mc", "Lm", "Sk", "No") or char in ":~\\"
        if phones and phones[-1] not in _STRESS and (modifies or phones[-1][-1] in _TIES):
            phones[-1] += char
        else:
            phones.append(char)
    return phones


def without_stress_marks(phones: list[str]) -> list[str]:
    """Less the IPA's marks that stand alone."""
    return [phone for phone in phones if phone not in ("ˈ", "ˌ")]
