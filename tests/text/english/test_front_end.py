from contextlib import suppress
from dataclasses import replace

import pytest
from helpers import SENTENCES
from hypothesis import given
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.text.english.front_end import EnglishFrontEnd, looks_english
from hts_py.text.english.labels import english_labels
from hts_py.text.formats import ENGLISH
from hts_py.text.labels import parse_labels
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.reader import Reader
from hts_py.text.words import Syllable, Word

ENGLISH_READER = EnglishFrontEnd()
READER = Reader.for_format("HTS_TTS_ENG", ("pau",))


def said(text):
    return " ".join(w.text.lower() + w.punctuation for words in ENGLISH_READER.sentences(text) for w in words)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Smith paid $3.50", "doctor smith paid three dollars fifty cents."),
        ("It cost $5 million in 1984", "it cost five million dollars in nineteen eighty four."),
        ("On 1/2/2020", "on january second, twenty twenty."),
        ("March 3 at 4:30pm", "march third at four thirty p m."),
        ("1/2 of 50% is 0.25", "one half of fifty percent is zero point two five."),
        ("version 3.5.1, 007", "version three point five point one, zero zero seven."),
        ("5 km in the 1990s", "five kilometers in the nineteen nineties."),
        ("“It’s a café” — she said 😀", "it's a cafe, she said."),
        ("2.5x, $1.5m, 10-20%", "two point five x, one point five million dollars, ten to twenty percent."),
        ("THE END IS NEAR", "the end is near."),
        ("Is it (really) done? Why not?", "is it, really, done? why not."),
    ],
)
def test_normalisation(text, expected):
    assert said(text) == expected


def test_syllables_stress_and_accent():
    the, word = next(ENGLISH_READER.sentences("the understanding"))
    assert (the.word_class, the.phones, the.syllables[0].accented) == ("det", ["dh", "iy"], False)
    assert [" ".join(s.phones) for s in word.syllables] == ["ah n", "d er", "s t ae n", "d ih ng"]
    assert [(s.stressed, s.accented) for s in word.syllables] == [(1, 0), (0, 0), (1, 1), (0, 0)]


def test_grammar_words_have_their_full_forms_unless_the_user_says_otherwise():
    assert [w.phones for w in next(ENGLISH_READER.sentences("what for"))][1] == ["f", "ao", "r"]
    assert next(EnglishFrontEnd({"for": ["F", "ER0"]}).sentences("for"))[0].phones == ["f", "er"]


def test_user_lexicon_wins_and_guesses_are_marked():
    front_end = EnglishFrontEnd(
        parse_lexicon(";;; note\nword phones\nTOMATO  T AH0 M AA1 T OW0 # british\nzork 0.99 0.1 z ao r k", "l")
    )
    words = next(front_end.sentences("tomato Zork's blarfle"))
    assert [" ".join(w.phones) for w in words[:2]] == ["t ax m aa t ow", "z ao r k s"]
    assert [w.guessed for w in words] == [False, False, True]


@pytest.mark.parametrize(("text", "message"), [("Привет", "Latin alphabet"), ("a" * 1000, "more than 60 letters")])
def test_unreadable_text(text, message):
    with pytest.raises(InputError, match=message):
        said(text)


@given(st.text("aB 1290.,:/-$%'\"?(é\n", max_size=25))
def test_any_text_gives_valid_labels_or_our_error(text):
    with suppress(InputError):
        labels = list(READER.sentence_labels(text))
        assert all(ENGLISH.parse(context) for sentence in labels for context in sentence.contexts)
        assert labels or not any(char.isalnum() for char in text)


def test_text_without_full_stops_is_cut_into_pieces():
    pieces = list(READER.sentence_labels("go on " * 400))
    assert sum(piece.phones.count("g") for piece in pieces) == 400
    assert max(len(piece.contexts) for piece in pieces) < 200


def test_language_detection():
    assert looks_english(SENTENCES[:5])
    assert not looks_english(["Der Hund ist in dem Garten und die Kinder spielen mit dem Ball."])
    assert not looks_english(["La casa de mi madre es grande y tiene un patio con flores."])


def words_of(labels):
    words, pauses = [], []
    for row in map(ENGLISH.parse, labels.contexts):
        if row["C"] == "pau":
            pauses[-1:] = [True] if pauses else []
            continue
        if row["phone_fw"] == row["syl_in_word_fw"] == "1":
            mark = {"L-L%": ".", "L-H%": ",", "NONE": ""}[row["end_tone"]] if row["word_bw"] == "1" else ""
            words.append(Word("", (), row["word_class"], mark))
            pauses.append(False)
        syllables = list(words[-1].syllables)
        if row["phone_fw"] == "1":
            syllables.append(Syllable((), row["syl_stress"] == "1", row["syl_accent"] == "1"))
        syllables[-1] = replace(syllables[-1], phones=(*syllables[-1].phones, row["C"]))
        words[-1] = replace(words[-1], syllables=tuple(syllables))
    return words, pauses[:-1]


def test_labels_equal_festivals_given_its_words(corpora):
    compared = equal = 0
    for path in sorted((corpora / "cmu_us_slt_arctic/labels/full").iterdir())[25:325]:
        theirs = parse_labels(path.read_text(), "f")
        ours = english_labels(*words_of(theirs))
        # Festival also doubles pauses, and pauses inside phrases.
        if ours.phones == theirs.phones and ours.contexts[0].split("/J:")[1] == theirs.contexts[0].split("/J:")[1]:
            compared += len(ours.contexts)
            equal += sum(a == b for a, b in zip(ours.contexts, theirs.contexts, strict=True))
    assert compared > 4000
    assert equal / compared > 0.99


def test_a_listed_word_is_neither_spelled_nor_taken_apart():
    front_end = EnglishFrontEnd(parse_lexicon("SQL S IY1 K W AH0 L\nw3c W EH1 B\nz Z EH1 D\n", "l"))
    words = next(front_end.sentences("SQL, W3C, NZ"))
    assert [" ".join(word.phones) for word in words] == ["s iy k w ax l", "w eh b", "eh n", "z eh d"]


@pytest.mark.parametrize(
    ("text", "word", "phones"),
    [
        ("She has never read it.", "read", "r eh d"),
        ("Did you read it?", "read", "r iy d"),
        ("Have you read it?", "read", "r eh d"),
        ("We object strongly.", "object", "ax b jh eh k t"),
        ("The object moved.", "object", "aa b jh eh k t"),
        ("He records it.", "records", "r ih k ao r d z"),
        ("One tear ran down.", "tear", "t ih r"),
        ("Never tear it.", "tear", "t eh r"),
        ("The actors took a bow.", "bow", "b aw"),
        ("A bow and arrow.", "bow", "b ow"),
        ("A lead pipe.", "lead", "l eh d"),
        ("She took the lead.", "lead", "l iy d"),
        ("They lost their lives.", "lives", "l ay v z"),
        ("My aunt lives in Ohio.", "lives", "l ih v z"),
        ("He used caution.", "used", "y uw z d"),
        ("He used to sing.", "used", "y uw s t"),
        ("Send your résumé.", "résumé", "r eh z ax m ey"),
        ("At the end.", "the", "dh iy"),
        ("At the start.", "the", "dh ax"),
        ("Option A is cheaper.", "a", "ey"),
        ("A dog barked.", "a", "ax"),
        ("IT WAS A DOG", "a", "ax"),
        ("Two CPUs.", "us", "y uw z"),
        ("You mustn't've seen it.", "mustn't've", "m ah s ax n t ax v"),
        ("It took 3 µs.", "microseconds", "m ay k r ow s eh k ax n d z"),
    ],
)
def test_pronunciation_follows_the_context(text, word, phones):
    (found,) = [w for w in next(ENGLISH_READER.sentences(text)) if w.text.lower() == word]
    assert " ".join(found.phones) == phones


@pytest.mark.parametrize(
    "question",
    [
        "Is it late?",
        "You saw it?",
        "So, did it work?",
        "Do you know where it is?",
        "Did you see Tom, who was here?",
        "When you arrive, will you call?",
        "What a day, isn't it?",
        "You locked it, didn't you?",
        "What, are you leaving?",
        "It works, right?",
    ],
)
def test_questions_that_rise(question):
    assert said(question).endswith("?")


@pytest.mark.parametrize(
    "question",
    [
        "Which is yours?",
        "Whose is it?",
        "To whom did you write?",
        "Why?",
        "What's that?",
        "So, what happened?",
        "In which year did it end?",
        "Excuse me, where is the station?",
        "If it rains what will we do?",
        "When you arrive, where will you stay?",
        "Who, may I ask, is calling?",
    ],
)
def test_questions_that_fall(question):
    assert said(question).endswith(".")
