"""Reading any language by a lexicon, with letter-to-sound rules for the words that it lacks."""

import logging
from dataclasses import replace
from functools import lru_cache

from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.any_language.by_spelling import SpellingFrontEnd
from hts_py.text.any_language.letter_marks import APOSTROPHES, LetterMarks
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import clean
from hts_py.text.any_language.stress import restressed, without_stress
from hts_py.text.any_language.syllables import Phone
from hts_py.text.front_end import FRONT_END_CHOICE, TrainingText
from hts_py.text.ipa.notations import notation_of, with_stress_on_vowels
from hts_py.text.lexicon import Lexicon
from hts_py.text.lexicon.guessing.rules import Rules, learn_rules
from hts_py.text.tracing import TracedText
from hts_py.text.words import Word

log = logging.getLogger(__name__)

_LONGEST_GUESS = 100  # letters
_LEAST_ACCURACY = 0.6  # of letter-to-sound rules that are used


@lru_cache(maxsize=10_000)
def _guess(rules: Rules, word: str, warn: bool) -> list[str]:
    if (symbols := rules.guess(word)) and warn:
        log.warning("%s is not in the lexicon, and is guessed to be [%s].", word, " ".join(symbols))
    return symbols


def _rules(lexicon: Lexicon, notation: str) -> tuple[Rules | None, str]:
    """Letter-to-sound rules if they are good enough, and what to say of them."""
    learned = learn_rules({word: with_stress_on_vowels(phones, notation) for word, phones in lexicon.items()})
    if not learned:
        return None, "Too few spell their sounds to learn letter-to-sound rules from, so no word is guessed."
    accuracy = (
        f"Letter-to-sound rules from {len(learned.rules.examples)} of them get {learned.phone_accuracy:.1%} of the "
        f"phones and {learned.word_accuracy:.1%} of the words right, on {learned.held_out} held-out words."
    )
    if learned.phone_accuracy < _LEAST_ACCURACY:
        return None, f"{accuracy} That is too few, so no word is guessed."
    return learned.rules, accuracy


class LexiconFrontEnd(SpellingFrontEnd):
    unnoticed_marks = APOSTROPHES  # its entries tell which of those are parts of words, and which part clitics

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        if not corpus.lexicon:
            raise InputError("corpus.front_end is lexicon, but there is none. Add --set corpus.lexicon=FILE.")
        profile, notation = super().set_up(corpus), notation_of(corpus.lexicon.values())
        marks = LetterMarks(profile.letter_marks)
        spelt = {marks.as_letters(clean(TracedText(word))).text: phones for word, phones in corpus.lexicon.items()}
        rules, accuracy = _rules(spelt, notation)
        message = f"lexicon: the text is read by its {len(corpus.lexicon)} words. {accuracy}"
        corpus.notes.append(Problem(FRONT_END_CHOICE, message))
        return replace(profile, notation=notation, rules=rules)

    def _guessed(self, text: str) -> list[Phone]:
        rules, warn = self.profile.rules, bool(self.profile.heard)  # training lists its guesses together
        if rules and len(text) <= _LONGEST_GUESS and (phones := self.read_entry(_guess(rules, text, warn))):
            return phones
        reason = "its letters are new to the rules" if rules else "no rules could be learned from that"
        raise InputError(
            f"{text[:40]!r} is not in the lexicon, and {reason}. Add it there, or in a file for `say --lexicon`."
        )

    def spell(self, text: str) -> list[Word]:
        """The lexicon may have the word without the stress mark that the text gives it."""
        plain = without_stress(text)
        entry = self._entries.get(plain)
        phones = self.read_entry(entry) if entry else self._guessed(plain)
        return [self.word(text, restressed(phones, text, {}), guessed=not entry)]


FRONT_END = LexiconFrontEnd
