import random

from hts_py.text.lexicon.guessing.rules import learn_rules


def test_the_network_hears_a_letter_that_is_too_far_away_for_the_ngrams():
    """The first vowel follows the last, five letters on, as in a language with vowel harmony."""
    chooser = random.Random(0)
    words = sorted({"a" + "".join(chooser.choices("bdgkmnpt", k=4)) + chooser.choice("iu") for _ in range(700)})
    chooser.shuffle(words)
    lexicon = {word: ["e" if word.endswith("i") else "o", *word[1:]] for word in words}
    rules = learn_rules({word: lexicon[word] for word in words[60:]}).rules
    assert sum(rules.guess(word) == lexicon[word] for word in words[:60]) >= 57
