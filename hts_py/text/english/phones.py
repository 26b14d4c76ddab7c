"""English pronunciations in Festival's phone set, which HTS English voices use, split into syllables."""

from collections.abc import Sequence

from hts_py.errors import InputError
from hts_py.text.english.labels import VOWELS
from hts_py.text.words import Syllable

# A phone, and its stress: 1 primary, 2 secondary, 0 none.
Pronunciation = list[tuple[str, int]]

_FROM_IPA = dict(
    pair.split(":")
    for pair in (  # noqa: SIM905
        "ɑ:aa æ:ae ʌ:ah ɔ:ao aʊ:aw ə:ax aɪ:ay ɛ:eh ɚ:er eɪ:ey ɪ:ih i:iy oʊ:ow ɔɪ:oy ʊ:uh u:uw "
        "b:b t͡ʃ:ch d:d ð:dh f:f ɡ:g h:hh d͡ʒ:jh k:k l:l m:m n:n ŋ:ng p:p ɹ:r s:s ʃ:sh t:t θ:th v:v w:w j:y z:z ʒ:zh"
    ).split()
)
PHONES = frozenset(_FROM_IPA.values())
# With the other ways in which dictionaries write English.
IPA_SPELLINGS = _FROM_IPA | dict(
    pair.split(":")
    for pair in "ɝ:er ɜ:er ɜr:er ɜɹ:er ɜːr:er ɜːɹ:er əʊ:ow o:ow e:eh a:aa ɒ:aa ɐ:ah ᵻ:ih r:r ɾ:t ɫ:l ʧ:ch ʤ:jh".split()  # noqa: SIM905
)
# Sounds of the wider ARPAbet, which TIMIT's and Festival's lexicons use.
_ALLOPHONES = {"axr": "er", "ix": "ih", "ux": "uw", "dx": "t", "nx": "n", "hv": "hh", "h": "hh"}
ENDINGS = {"s": "z", "ve": "v", "ll": "l", "d": "d", "re": "er"}
_CLUSTERS = {
    "r": ("p", "b", "t", "d", "k", "g", "f", "th", "sh", "s p", "s t", "s k"),
    "l": ("p", "b", "k", "g", "f", "s", "s p"),
    "w": ("t", "d", "k", "g", "s", "s k"),
    "y": ("p", "b", "k", "g", "f", "v", "m", "hh", "s p", "s k"),
    **dict.fromkeys("ptkmn", ("s",)),
}
_ONSETS = {f"{start} {end}" for end, starts in _CLUSTERS.items() for start in starts} | (PHONES - VOWELS - {"ng"})


def from_ipa(symbols: Sequence[str]) -> Pronunciation:
    stresses = {"ˈ": 1, "ˌ": 2}
    return [(_FROM_IPA[bare], stresses.get(s[0], 0)) for s in symbols if (bare := s.lstrip("ˈˌ")) in _FROM_IPA]


def is_arpabet(symbol: str) -> bool:
    return symbol.lower().rstrip("012") in PHONES


def to_ipa(symbol: str) -> str:
    """One phone of CMUdict's notation or of Festival's, without its stress."""
    phone = "ax" if symbol.lower() == "ah0" else symbol.lower().rstrip("012")
    return next(ipa for ipa, name in _FROM_IPA.items() if name == phone)


def label_sounds() -> dict[str, str]:
    """The IPA of every phone that English labels may hold, whether we or Festival wrote them."""
    syllabic = {"el": "l̩", "em": "m̩", "en": "n̩"}
    return {phone: to_ipa(_ALLOPHONES.get(phone, phone)) for phone in sorted({*PHONES, *_ALLOPHONES})} | syllabic


def from_arpabet(word: str, symbols: Sequence[str]) -> Pronunciation:
    """CMUdict's notation, in either case. With no stress digits at all, the first full vowel is stressed."""
    phones: Pronunciation = []
    for symbol in map(str.lower, symbols):
        phone, stress = (symbol[:-1], int(symbol[-1])) if symbol[-1] in "012" else (symbol, 0)
        phone = _ALLOPHONES.get(phone, phone)
        if phone not in PHONES:
            raise InputError(
                f"the lexicon's entry for {word!r} has {symbol!r}, which is not an English phone. "
                f"Use {' '.join(sorted(PHONES))}, with 0, 1 or 2 after a vowel for stress."
            )
        phones.append(("ax" if symbol == "ah0" else phone, stress))
    full = [i for i, (phone, _) in enumerate(phones) if phone in VOWELS - {"ax"}]
    if full and not any(symbol[-1] in "012" for symbol in symbols):
        phones[full[0]] = (phones[full[0]][0], 1)
    return phones


def with_ending(stem: Pronunciation, ending: str) -> Pronunciation:
    """A word with one of ENDINGS, which are written after an apostrophe. "s" also makes plurals."""
    last = stem[-1][0]
    if ending == "d" and last in ("p", "k", "f", "s", "sh", "ch", "th"):
        return [*stem, ("t", 0)]
    if ending != "s":
        needs_vowel = last not in VOWELS and ending != "re" and (ending != "d" or last in ("t", "d"))
        return [*stem, ("ax", 0), (ENDINGS[ending], 0)] if needs_vowel else [*stem, (ENDINGS[ending], 0)]
    if last in ("s", "z", "sh", "zh", "ch", "jh"):
        return [*stem, ("ih", 0), ("z", 0)]
    return [*stem, ("s" if last in ("p", "t", "k", "f", "th") else "z", 0)]


def syllabify(pronunciation: Pronunciation, *, accented: bool) -> tuple[Syllable, ...]:
    """Split by the longest legal onset. An accented word carries its accent on its last primary stress."""
    phones = [phone for phone, _ in pronunciation]
    nuclei = [i for i, phone in enumerate(phones) if phone in VOWELS]
    if not nuclei:
        return (Syllable(tuple(phones)),)
    starts = [
        next((i for i in range(before + 1, nucleus) if " ".join(phones[i:nucleus]) in _ONSETS), nucleus)
        for before, nucleus in zip(nuclei, nuclei[1:], strict=False)  # noqa: RUF007
    ]
    primary = [i for i in nuclei if pronunciation[i][1] == 1]
    return tuple(
        Syllable(tuple(phones[start:end]), pronunciation[nucleus][1] > 0, accented and primary[-1:] == [nucleus])
        for start, end, nucleus in zip([0, *starts], [*starts, len(phones)], nuclei, strict=True)
    )
