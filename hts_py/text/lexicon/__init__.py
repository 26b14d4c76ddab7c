"""Pronunciation lexicons, as Kaldi, MFA, HTK, Festival, CMUdict and spreadsheets write them."""

import re

from hts_py.errors import InputError
from hts_py.text.lexicon.festival import festival_entries, is_festival
from hts_py.text.lexicon.ipa import without_stress_marks
from hts_py.text.lexicon.spelling import Lexicon, Spellings, lexicon_key, overlay, spelling
from hts_py.text.lexicon.tables import table_entries

__all__ = ["Lexicon", "Spellings", "lexicon_key", "overlay", "parse_lexicon", "unmarked"]

_NOT_A_WORD = re.compile(r"<.+>|\[.+\]|\{.+\}|\+\+.+\+\+|!(SIL|ENTER|EXIT|NULL)")
_NOT_SPEECH = {"sil", "sp", "spn", "nsn"}


def parse_lexicon(text: str, source: str, *, stress_marks: bool = False) -> Lexicon:
    """The likeliest pronunciation of each spelling, or else the first. Silences and noises are left out.

    So are the IPA's stress marks that stand alone, unless `stress_marks` keeps them as symbols among the phones.
    """
    entries = festival_entries(text, source) if is_festival(text) else table_entries(text, source)
    lexicon: Lexicon = {}
    likeliest: dict[str, float] = {}
    for word, phones, probability in entries:
        if _NOT_A_WORD.fullmatch(word) or all(phone.lower() in _NOT_SPEECH for phone in phones):
            continue
        word = spelling(re.sub(r"(?<=.)\(\d+\)$", "", word))
        if word not in lexicon or probability > likeliest[word]:
            # HTK ends each word with an optional pause. We find pauses in the recordings.
            lexicon[word] = phones[:-1] if phones[-1] in ("sp", "sil") else phones
            likeliest[word] = probability
    if not entries:
        raise InputError(f"{source}: holds no entries. Write one word a line, then its phones.")
    return lexicon if stress_marks else unmarked(lexicon)


def unmarked(lexicon: Lexicon) -> Lexicon:
    return {word: without_stress_marks(phones) for word, phones in lexicon.items()}
