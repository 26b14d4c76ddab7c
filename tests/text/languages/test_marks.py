"""What writers mark: stress, vowels, and sounds that are spelt with punctuation."""

from itertools import permutations

import pytest
from language_helpers import needs_espeak, reader, said, words_of


def stressed(voice_reader, text):
    syllables = (syllable for word in words_of(voice_reader, text) for syllable in word.syllables)
    return " ".join(("ˈ" if syllable.accented else "") + "".join(syllable.phones) for syllable in syllables)


@needs_espeak
@pytest.mark.parametrize(
    ("code", "text", "syllables"),
    [
        ("ru", "по\u0301лки", "ˈpoɭ kʲɪ"),
        ("ru", "полки\u0301", "pʌɭ ˈkʲi"),
        ("ru", "полк+и", "pʌɭ ˈkʲi"),
        ("ru", "стóит", "ˈstoɪt"),
        ("ru", "моя\u0301", "mʌ ˈja"),
        ("uk", "село\u0301", "sɛ ˈlo"),
    ],
)
def test_marked_stress_is_obeyed(code, text, syllables):
    assert stressed(reader("espeak", code), text) == syllables


def test_marked_stress_moves_that_of_a_lexicon():
    assert stressed(reader("lexicon", "uk", {"мука": ["m", "ˈu", "k", "a"]}), "мука\u0301") == "mu ˈka"


@needs_espeak
def test_arabic_vowels_are_read_in_any_order_of_marks():
    arabic = reader("espeak", "ar")
    assert {said(arabic, f"عَل{''.join(marks)}مَ") for marks in permutations("\u0651\u064e")} == {"ʕ a l l a m a"}
    assert said(arabic, "جدا\u064b") == said(arabic, "جد\u064bا")
    assert said(arabic, "الشَّمْس").count("ʃ") == 2


@needs_espeak
def test_a_respelling_may_have_a_letter_that_is_not_said():
    assert said(reader("espeak", "sw"), "ng'ambo") == "ŋ a m b o"


@pytest.mark.parametrize(
    ("marks", "text", "phones"),
    [
        ("'", "t'a t’a taʼ 'a", "t ʼ a | t ʼ a | t a ʼ | ʼ a"),
        ("'", "a 'ta t'a.'", "a | t a | t ʼ a"),
        ("‘", "‘a ʻa a'a", "ʻ a | ʻ a | a ʻ a"),
        (":", "ka:ta ka: kat: Ta", "k aː t a | k aː | k a t | t a"),
        ("7", "a7a 7a", "a 7 a | 7 a"),
        ("?", "a?a a? Ta", "a ? a | a | t a"),
    ],
)
def test_marks_that_are_letters(marks, text, phones):
    assert said(reader("letters", letter_marks=tuple(marks)), text) == phones


def test_a_lexicon_matches_turkish_capitals():
    lexicon = {"iki": ["1"], "ılık": ["2"], "ilik": ["3"]}
    assert said(reader("lexicon", "tr", lexicon), "İki ILIK İLİK") == "1 | 2 | 3"
    assert said(reader("lexicon", "", lexicon), "İki ILIK") == "1 | 3"
