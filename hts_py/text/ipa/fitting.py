"""Fitting a pronunciation in IPA or X-SAMPA to the phones that a voice has."""

import re
from collections.abc import Mapping

from hts_py.errors import InputError
from hts_py.text.ipa.notations import IPA, SAMPA, as_ipa, fits_ipa, read_symbols
from hts_py.text.ipa.sounds import phone_distance
from hts_py.text.lexicon.ipa import split_ipa

_SAMPA_PAIRS = {"r\\": "ɹ", "@`": "ɚ", "3`": "ɝ", '"': "ˈ", "%": "ˌ", "_": "\u0361"}
_LONGEST_PHONE = 3  # letters
_MOST_PHONES = 100


def _plain(ipa: str) -> str:
    return re.sub("[\u0361\u035c\u032f]", "", ipa).replace("g", "ɡ").replace(":", "ː")


def _in_ipa(phonemes: str, alphabet: str) -> str:
    if alphabet in ("x-sampa", "xsampa", "sampa"):
        pieces = re.findall(r"(?s)r\\|[@3]`|.", phonemes)
        return "".join(_SAMPA_PAIRS.get(piece) or as_ipa(piece, SAMPA) for piece in pieces)
    if alphabet != "ipa":
        raise InputError(f"the alphabet {alphabet[:20]!r} is unknown. Use ipa or x-sampa.")
    return phonemes


def fit_phonemes(phonemes: str, alphabet: str, inventory: Mapping[str, str]) -> list[tuple[str, int, str]]:
    """Each phone, with the stress and tone that are marked on it or before it. `inventory` maps IPA to phones.

    Letters join where the voice has one phone for them. A sound that it lacks becomes the nearest one.
    """
    known = {_plain(ipa): phone for ipa, phone in reversed(list(inventory.items()))}
    symbols: list[str] = []
    for syllable in re.split(r"[\s.]+", _in_ipa(phonemes.strip().strip("/[]"), alphabet)):
        letters = [_plain(letter) for letter in split_ipa(syllable)]
        while letters:
            size = next((n for n in range(_LONGEST_PHONE, 1, -1) if "".join(letters[:n]) in known), 1)
            symbols.append("".join(letters[:size]))
            del letters[:size]
    phones = read_symbols(symbols, IPA)
    if not 0 < len(phones) <= _MOST_PHONES or not all(map(fits_ipa, symbols)):
        raise InputError(f"{phonemes[:40]!r} is not a word in {alphabet}. Correct it, or name its alphabet.")

    def nearest(ipa: str) -> str:
        if not known:
            return ipa
        return (
            known.get(ipa)
            or known.get(ipa.rstrip("ːˑ"))
            or known[min(known, key=lambda other: phone_distance(ipa, other))]
        )

    return [(nearest(ipa), stress, tone) for ipa, stress, tone in phones]
