"""Reading any language by a lexicon, with letter-to-sound rules for the words that it lacks."""

import logging
from functools import lru_cache

from hts_py.errors import InputError
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.lexicon.guessing.rules import Rules
from hts_py.text.words import Word

log = logging.getLogger(__name__)

_LONGEST_GUESS = 100  # letters


@lru_cache(maxsize=10_000)
def _guess(rules: Rules, word: str, warn: bool) -> list[str]:
    if (symbols := rules.guess(word)) and warn:
        log.warning("%s is not in the lexicon, and is guessed to be [%s].", word, " ".join(symbols))
    return symbols


class GuessingFrontEnd(SpellingFrontEnd):
    def spell(self, text: str) -> list[Word]:
        rules, warn = self.profile.rules, bool(self.profile.heard)  # training lists its guesses together
        if rules and len(text) <= _LONGEST_GUESS and (phones := self.read_entry(_guess(rules, text, warn))):
            return [self.word(text, phones, guessed=True)]
        reason = "its letters are new to the rules" if rules else "no rules could be learned from that"
        raise InputError(
            f"{text[:40]!r} is not in the lexicon, and {reason}. Add it there, or in a file for `say --lexicon`."
        )
