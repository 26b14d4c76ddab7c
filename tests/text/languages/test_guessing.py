import random
import sqlite3

import gruut_lang_en
import pytest
from language_helpers import reader, said
from rapidfuzz.distance import Levenshtein

from hts_py import InputError
from hts_py.text.lexicon.guessing.alignment import align
from hts_py.text.lexicon.guessing.ngrams import EDGE, Ngrams
from hts_py.text.lexicon.guessing.rules import learn_rules


def test_rules_from_5000_english_words_get_85_per_cent_of_other_words_phones():
    database = sqlite3.connect(gruut_lang_en.get_lang_dir() / "lexicon.db")
    rows = database.execute("SELECT word, phonemes FROM word_phonemes ORDER BY pron_order DESC, id DESC").fetchall()
    database.close()
    dictionary = {word: phones.split() for word, phones in rows if word.isascii() and word.isalpha()}
    words = random.Random(2).sample(sorted(dictionary), 5400)
    learned = learn_rules({word: dictionary[word] for word in words[:5000]})
    pairs = [(learned.rules.guess(word), dictionary[word]) for word in words[5000:]]

    def accuracy(marks):
        edits = sum(Levenshtein.distance(*([phone.lstrip(marks) for phone in one] for one in pair)) for pair in pairs)
        return 1 - edits / sum(len(right) for _, right in pairs)

    assert accuracy("ˈˌ") >= 0.85
    assert learned.phone_accuracy == pytest.approx(accuracy(""), abs=0.03)  # which counts a wrong stress too

    guessing = reader("lexicon", "en", {"cat": ["x"]}, rules=learned.rules)
    assert said(guessing, "Cat bïng-blap 10") == "x | b ɪ ŋ | b l æ p | t ɛ n"
    with pytest.raises(InputError, match="'кот' is not in the lexicon, and its letters are new"):
        said(guessing, "кот")


def test_alignment_finds_silent_and_double_letters():
    sounds, chooser = {"a": ["a"], "h": [], "x": ["k", "s"], "t": ["t"], "o": ["o"]}, random.Random(0)
    words = ["".join(chooser.choices("ahxto", k=5)) for _ in range(80)]
    found = align([(word, [phone for letter in word for phone in sounds[letter]]) for word in words])
    assert found == {index: [len(sounds[letter]) for letter in word] for index, word in enumerate(words)}


def test_ngram_probabilities_add_up_to_one():
    model = Ngrams(["abc", "abd", "cab", "abc", "d"], 3)
    for before in ("", "a", "ab", "dd"):
        assert sum(model.probability(before, symbol) for symbol in "abcd" + EDGE) == pytest.approx(1)
    assert model.probability("ab", "c") > model.probability("ab", "d") > model.probability("ab", "b")


def test_a_lexicon_cuts_text_that_has_no_spaces():
    lexicon = {"中": ["a"], "中国": ["b"], "人": ["c"]}
    assert said(reader("lexicon", "", lexicon), "中国人中。") == "b | c | a"
    with pytest.raises(InputError, match="'好' is not in the lexicon"):
        said(reader("lexicon", "", lexicon), "中好人")
