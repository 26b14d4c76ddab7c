"""Obeying the stress that a writer marks in Cyrillic, with an acute accent or with a plus before the vowel."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hts_py.text.any_language.syllables import Phone
from hts_py.text.ipa.sounds import is_nucleus
from hts_py.text.tracing import TracedText

ACUTE = "\u0301"
_VOWELS = "аеёиоуыэюяєіїъ"
_CYRILLIC = "[\u0400-\u04ff]"
_MARK = re.compile(f"(?<=[{_VOWELS}])[\u0300{ACUTE}]", re.I)  # a grave accent marks a weaker stress, and is passed over
_PLUS = re.compile(rf"(?:(?<={_CYRILLIC})|(?<![\w+]))\+([{_VOWELS}])", re.I)
# Keyboards have these Latin letters, and no accent for Cyrillic ones.
_LOOK_ALIKES = dict(zip("áéóýÁÉÓ", "аеоуАЕО", strict=True))
_LOOK_ALIKE = re.compile(f"(?<={_CYRILLIC})[{''.join(_LOOK_ALIKES)}]|[{''.join(_LOOK_ALIKES)}](?={_CYRILLIC})")


def with_stress_marks(text: TracedText) -> TracedText:
    """With every way of marking stress made an acute accent."""
    return text.sub(_PLUS, lambda match: match[1] + ACUTE).sub(
        _LOOK_ALIKE, lambda match: _LOOK_ALIKES[match[0]] + ACUTE
    )


def without_stress(word: str) -> str:
    return _MARK.sub("", word)


def _with_stress(phone: Phone, spelling: str, stressed: bool, vowels: Mapping[str, str]) -> Phone:
    """`spelling` is its letter, with the one before. A glide that is part of the phone stays."""
    sounds = (vowels.get(spelling) or vowels.get(spelling[-1]) or "").split()
    if len(sounds) != 2 or (phone.stress == 1) == stressed:
        return replace(phone, stress=int(stressed))
    sound = sounds[0 if stressed else 1]
    name = f"j{sound.replace('ɑ', 'a')}" if phone.name.startswith("j") else sound
    return Phone(name, name, int(stressed), phone.tone)


def restressed(phones: Sequence[Phone], word: str, vowels: Mapping[str, str]) -> list[Phone]:
    """With the stress on the vowels that the word marks. `vowels` has a letter's sounds with stress and without."""
    nuclei = [index for index, phone in enumerate(phones) if is_nucleus(phone.ipa)]
    letters = list(re.finditer(f"[{_VOWELS}]", word.lower()))
    if len(letters) != len(nuclei):  # the hard sign is a vowel only in Bulgarian
        letters = [letter for letter in letters if letter[0] != "ъ"]
    marked = [word.lower()[letter.end() : letter.end() + 1] == ACUTE for letter in letters]
    if not any(marked):
        return list(phones)
    changed = [replace(phone, stress=0) for phone in phones]
    for index, letter, stressed in zip(nuclei, letters, marked, strict=False):
        spelling = letter.string[max(letter.start() - 1, 0) : letter.end()]
        changed[index] = _with_stress(phones[index], spelling, stressed, vowels)
    return changed
