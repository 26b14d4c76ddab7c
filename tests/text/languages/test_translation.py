"""A voice's questions, put to another reader's labels, must get the answers that its own labels would give."""

import re
from dataclasses import replace

import numpy as np
from language_helpers import prepare, reader, write_corpus

from hts_py.stages.base.new_phones import with_new_leaves
from hts_py.stages.base_choice import _other_sounds
from hts_py.text.any_language.translation import translate_questions
from hts_py.text.formats import GENERAL
from hts_py.text.matching import Matcher
from hts_py.text.question_sets import generate_questions
from hts_py.text.words import LEADING

LEXICON = {"die": ["d", "iː"], "in": ["ɪ", "n"], "Tür": ["t", "ˈyː", "ɐ"], "Tier": ["t", "ˈiː", "ɐ"]}
ENGLISH_WORDS = {"big": "B IH1 G", "tomato": "T AH0 M EY1 T OW0", "plants": "P L AE1 N T S", "sheep": "SH IY1 P"}


def contexts(trained, text):
    (labels,) = trained.sentence_labels(text)
    return labels.contexts


def answers(questions, labels):
    return Matcher([question.patterns for question in questions])(labels)


def test_between_voices_with_other_phones_and_other_frequent_words():
    phones = ("d", "iː", "ɪ", "n", "t", "ɐ")
    trained = reader("lexicon", "de", LEXICON, heard=phones, frequent=dict.fromkeys(("die", "in"), LEADING))
    other = reader("lexicon", "de", LEXICON, heard=(*phones, "yː"), frequent=dict.fromkeys(("in", "die"), LEADING))
    mine, theirs = (contexts(one, "Die Tür, in die Tier?") for one in (trained, other))
    questions = generate_questions(GENERAL, mine, trained.general_front_end.phone_classes())
    assert (answers(questions, theirs) != answers(questions, mine)).any()
    np.testing.assert_array_equal(
        answers(translate_questions(questions, trained, other), theirs), answers(questions, mine)
    )


def borrowing(builtin, lexicon, notation):
    other = reader("lexicon", "en", lexicon, notation=notation)
    words = next(other.front_end.sentences(" ".join(lexicon)))
    other = replace(other, profile=other.profile.trained_on([words]))
    questions = translate_questions(builtin.model.questions, builtin.reader, other)
    return other, replace(builtin.model, questions=questions)


def test_from_english_labels_to_general_ones(builtin):
    lexicon, text = {word: phones.split() for word, phones in ENGLISH_WORDS.items()}, "Big tomato plants, sheep."
    other, model = borrowing(builtin, lexicon, "arpabet")
    english = answers(builtin.model.questions, contexts(builtin.reader.with_words(lexicon), text))
    same = answers(model.questions, contexts(other, text)) == english
    # The rest are estimated, or belong to the voice's rise in questions.
    exact = [bool(re.match(r"(LL?|C|RR?)-(?!Phrase_Num|Onset)|Seg|Pos", question.name)) for question in model.questions]
    spoken = ~model.answer(contexts(other, text)).silent
    assert sum(exact) > 500 and same[spoken][:, exact].all() and same.mean() > 0.95


def test_a_new_phone_starts_as_its_neighbour_but_shares_no_leaf_with_it(builtin):
    other, merged = borrowing(builtin, LEXICON, "ipa")
    parted = with_new_leaves(merged, ["yː", "ɐ"])
    assert all(
        child < 0 or child > place for place, row in enumerate(parted.duration.forest.nodes) for child in row[1:]
    )
    labels = [contexts(other, word)[2] for word in ("Tür", "Tier")] + [*contexts(other, "in die Tür")]
    before, after = (model.state_sequence(model.answer(labels)) for model in (merged, parted))
    np.testing.assert_array_equal(after.streams["spectrum"].mean, before.streams["spectrum"].mean)
    np.testing.assert_array_equal(after.duration_mean, before.duration_mean)
    leaves = [model.streams["spectrum"].forest.leaves(model.answer(labels).to_questions) for model in (merged, parted)]
    assert (leaves[0][0] == leaves[0][1]).all() and (leaves[1][0] != leaves[1][1]).all()


def test_english_trees_serve_another_language_only_through_the_ipa(builtin, tmp_path):
    lexicon = "\n".join(f"{word} {' '.join(phones)}" for word, phones in LEXICON.items())
    corpus = write_corpus(tmp_path, ["Die Tür.", "In die Tier."], lexicon)

    def reason(may_cross_languages, **settings):
        prepared = prepare(corpus, language="de", **settings)
        return _other_sounds(builtin, prepared, may_cross_languages=may_cross_languages)

    assert re.search(r"is for English, not German \(de\)", reason(False)) and reason(True) is None
    (corpus / "lexicon.txt").unlink()
    assert reason(True, front_end="letters")
