import random

from gruut import TextProcessor

from hts_py.text.english import dictionary


def test_it_answers_as_gruut_itself_does():
    theirs, database = TextProcessor(default_lang="en-us").get_settings("en-us"), dictionary._database()
    tagged = [word for (word,) in database.execute("SELECT DISTINCT word FROM word_phonemes WHERE role != ''")]
    words = [
        *random.Random(0).sample(tagged, 40),
        "a",
        "read",
        "the",
        "o'clock",
        "e-mail",
        "zz-top",
        "qqqq",
        "-",
        "órla",
    ]
    for word in words:
        for tag in (None, "NN", "VB", "VBD", "JJ", "letter"):
            assert dictionary.look_up(word, tag) == theirs.lookup_phonemes(word, tag and f"gruut:{tag}"), (word, tag)
    assert dictionary.guess("Blarfle") == theirs.guess_phonemes("Blarfle") != []
    sentence = "They refuse to permit us to obtain the refuse permit".split()  # noqa: SIM905
    assert dictionary.parts_of_speech(sentence) == theirs.get_parts_of_speech(sentence)
