"""Festival's lexicons and addenda: ("word" tag (phones)), with the phones bare or in ((syllable) stress) groups."""

import re

from hts_py.errors import InputError
from hts_py.text.english.labels import VOWELS
from hts_py.text.english.phones import is_arpabet

_WORD = r'\(\s*"((?:[^"\\\n]|\\.)+)"\s*'
_HEAD = re.compile(_WORD + r"(?:\([^()]*\)\s*(?=\()|[^\s()]+\s*)?")
_SYLLABLE = re.compile(r"\(\s*\(([^()]+)\)\s*(\d)\s*\)")
_BODY = re.compile(rf"\(((?:\s*{_SYLLABLE.pattern})+\s*|[^()]+)\)\s*[()]")


def is_festival(text: str) -> bool:
    return bool(re.search(rf"(?m)^[ \t]*(\(lex\.add\.entry\s*)?'?{_WORD}[^\n]*(\(|$)", text))


def festival_entries(text: str, source: str) -> list[tuple[str, list[str], float]]:
    """Each entry's word, phones and probability. A syllable's stress is kept only on English vowels."""
    text = re.sub(r'(?m)^[ \t]*;.*|(?<=\))[ \t]*;[^"\n]*$', "", text)
    words = []
    for head in _HEAD.finditer(text):
        body = _BODY.match(text, head.end())
        if not body or not body[1].strip():
            line = text.count("\n", 0, head.start()) + 1
            raise InputError(f'{source}:{line}: is not a Festival entry. Write ("word" nil (PHONE PHONE ...)).')
        syllables = _SYLLABLE.findall(body[1]) or [(body[1], "")]
        stressed = [(phone.strip('"'), stress) for phones, stress in syllables for phone in phones.split()]
        words.append((re.sub(r"\\(.)", r"\1", head[1]), stressed))
    english = sum(all(is_arpabet(phone) for phone, _ in phones) for _, phones in words) >= 0.9 * len(words)
    return [
        (word, [phone + stress if english and phone in VOWELS else phone for phone, stress in phones], 1.0)
        for word, phones in words
    ]
