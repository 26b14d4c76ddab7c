"""Choosing and setting up eSpeak, a lexicon or letters, for text that is neither English nor Japanese."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hts_py.corpus.language.codes import (
    closest_code,
    is_language,
    likely_languages,
    suggested_codes,
)
from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.sequences import sample
from hts_py.text.any_language.habits import language_name
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import cleaned, is_unspaced, usual_scripts
from hts_py.text.espeak.engine import INSTALL, NotInstalled, find_engine, known_languages
from hts_py.text.ipa.notations import IPA, fits_ipa, notation_of, with_stress_on_vowels
from hts_py.text.letters.graphemes import small_letters
from hts_py.text.lexicon import Lexicon
from hts_py.text.lexicon.entries import Entries
from hts_py.text.lexicon.guessing.rules import Rules, learn_rules

FRONT_END, DOUBTFUL_FRONT_END = "front end", "front end may not fit"  # kinds of problem; the second is said at once
_FEWEST_ENTRIES = 100  # for a lexicon that lacks most of the text to be the front end
_LEAST_ACCURACY = 0.6  # of letter-to-sound rules that are used
_LETTERS = "--set corpus.front_end=letters"


@dataclass(frozen=True)
class Wishes:
    """What the config asks for."""

    language: str = "auto"
    front_end: str = "auto"
    use_labels: bool = True
    silences: tuple[str, ...] = ("pau",)
    digraphs: Sequence[str] = ()
    lexicon: Lexicon = field(default_factory=dict)
    has_quinphone_questions: bool = False


def _coverage(texts: Sequence[str], lexicon: Lexicon) -> float:
    """The share of the text's letters that are in words of the lexicon."""
    entries = Entries(lexicon)
    pieces = [
        piece
        for text in sample(texts, 300)
        for token in cleaned(text).split()
        for piece in (entries.unspaced_pieces(token) if is_unspaced(token) else entries.pieces(token))
    ]
    return sum(len(text) for text, phones in pieces if phones) / max(sum(len(text) for text, _ in pieces), 1)


def _no_language(texts: Sequence[str]) -> InputError:
    likely = likely_languages(texts)[0]
    if closest_code(likely, known_languages()):
        advice = f"It looks like {language_name(likely)}: if so, add --set corpus.language={likely}. For a language"
        advice += f" that eSpeak NG lacks, add {_LETTERS} to read it by its letters, or give"
    else:
        advice = f"It looks like {language_name(likely)}, which eSpeak NG lacks. To read it by its letters, add"
        advice += f" --set corpus.language={likely} {_LETTERS}. Or give"
    return InputError(
        f"its text is not in a language that we can read without being told which. {advice} a pronunciation lexicon "
        "with --set corpus.lexicon=FILE, or phone labels in lab/."
    )


def _unknown_language(code: str, texts: Sequence[str]) -> InputError:
    likely = likely_languages(texts)[0]
    close = [] if is_language(code) else suggested_codes(code, known_languages(), likely)
    return InputError(
        f"corpus.language is {language_name(code)}, which eSpeak NG does not have. "
        + f"Did you mean {' or '.join(map(language_name, close))}? " * bool(close)
        + f"The text looks like {language_name(likely)}. If the name is right, add {_LETTERS}, or give a lexicon."
    )


def best_front_end(code: str, texts: Sequence[str], wishes: Wishes) -> str:
    """For `code` "" or a language's, supposing that eSpeak NG can be had."""
    lexicon, in_espeak = (
        wishes.lexicon,
        wishes.front_end in ("auto", "espeak") and closest_code(code, known_languages()),
    )
    if wishes.front_end == "lexicon" and not lexicon:
        raise InputError("corpus.front_end is lexicon, but there is none. Add --set corpus.lexicon=FILE.")
    if wishes.front_end in ("lexicon", "letters"):
        return wishes.front_end
    if wishes.front_end == "auto" and lexicon:
        # A lexicon that lacks most of the text holds corrections, unless there is enough to learn the rest from.
        corrects_espeak = in_espeak and all(fits_ipa(symbol) for phones in lexicon.values() for symbol in phones)
        if _coverage(texts, lexicon) >= 0.5 or (len(lexicon) >= _FEWEST_ENTRIES and not corrects_espeak):
            return "lexicon"
    if not code:
        raise _no_language(texts)
    if in_espeak:
        return "espeak"
    if wishes.front_end == "auto" and is_language(code):
        return "letters"
    raise _unknown_language(code, texts)


def _espeak(code: str, texts: Sequence[str]) -> tuple[Profile, list[Problem]]:
    engine = find_engine()
    # Our English is American. Before 1.52, eSpeak's plain Mandarin voice reads its own pinyin as English.
    usual = {"en": "en-us", "zh": "cmn"}.get(voice := closest_code(code, engine.voices) or code, voice)
    voice = "cmn-latn-pinyin" if usual == "cmn" and engine.version < "1.52" else usual
    notes = [Problem(FRONT_END, f"espeak: the text is read as {language_name(voice)} by eSpeak NG {engine.version}.")]
    likely = likely_languages(texts)
    if code.partition("-")[0] in likely[3:]:
        message = f"corpus.language is {language_name(code)}, but the text looks like {language_name(likely[0])}."
        notes.append(Problem(DOUBTFUL_FRONT_END, f"{message} If so, set corpus.language={likely[0]}."))
    return Profile(voice, engine.version, IPA, usual_scripts(texts)), notes


def _rules(lexicon: Lexicon, notation: str) -> tuple[Rules | None, str]:
    """Letter-to-sound rules if they are good enough, and what to say of them."""
    learned = learn_rules({cleaned(word): with_stress_on_vowels(own, notation) for word, own in lexicon.items()})
    if not learned:
        return None, "Too few spell their sounds to learn letter-to-sound rules from, so no word is guessed."
    accuracy = (
        f"Letter-to-sound rules from {len(learned.rules.examples)} of them get {learned.phone_accuracy:.1%} of the "
        f"phones and {learned.word_accuracy:.1%} of the words right, on {learned.held_out} held-out words."
    )
    if learned.phone_accuracy < _LEAST_ACCURACY:
        return None, f"{accuracy} That is too few, so no word is guessed."
    return learned.rules, accuracy


def _letters(code: str, texts: Sequence[str], digraphs: Sequence[str]) -> Profile:
    spelt = tuple(small_letters(cleaned(digraph), code) for digraph in digraphs)
    for digraph in spelt:
        if not digraph or any(char.isspace() or char.isdigit() or char in ",;" for char in digraph):
            raise InputError(f"corpus.digraphs has {digraph!r}. List letters only, as in corpus.digraphs=[ch,sch].")
    return Profile(code, scripts=usual_scripts(texts), digraphs=spelt)


def set_up(front_end: str, code: str, texts: Sequence[str], wishes: Wishes) -> tuple[str, Profile, list[Problem]]:
    """The front end, or letters if `auto` chose eSpeak NG and that is missing; its profile; and notes for the user."""
    if front_end == "lexicon":
        notation = notation_of(wishes.lexicon.values())
        rules, said = _rules(wishes.lexicon, notation)
        note = Problem(FRONT_END, f"lexicon: the text is read by its {len(wishes.lexicon)} words. {said}")
        return front_end, Profile(code, notation=notation, scripts=usual_scripts(texts), rules=rules), [note]
    notes = [Problem(FRONT_END, "letters: each letter of the text is taken for a phone.")]
    if front_end == "espeak":
        try:
            return front_end, *_espeak(code, texts)
        except NotInstalled:
            if wishes.front_end != "auto" or wishes.lexicon:  # whose IPA would mean nothing to letters
                raise
        message = f"The text is read by its letters. eSpeak NG would read {language_name(code)} better. {INSTALL}"
        notes.append(Problem(DOUBTFUL_FRONT_END, message))
    elif wishes.front_end == "auto":
        notes.append(
            Problem(DOUBTFUL_FRONT_END, f"eSpeak NG lacks {language_name(code)}, so it is read by its letters.")
        )
    return "letters", _letters(code, texts, wishes.digraphs), notes
