import re
from contextlib import suppress

import numpy as np
import pytest
from helpers import SENTENCES
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.text.formats import ENGLISH, festival_spelling, in_both_spellings
from hts_py.text.matching import Matcher, never_matched
from hts_py.text.question_sets import generate_questions, learn_phone_classes
from hts_py.text.questions import Question, format_questions, parse_questions


def answers(questions, labels):
    return Matcher([question.patterns for question in questions])(labels)


@settings(max_examples=200)
@given(st.lists(st.lists(st.text("ab$[*?", max_size=9), max_size=6), max_size=9), st.lists(st.text("ab$[", max_size=8)))
def test_matcher_equals_regular_expressions(groups, labels):
    def covers(pattern, label):
        return re.fullmatch(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), label) is not None

    assert Matcher(groups)(labels).tolist() == [[any(covers(p, label) for p in g) for g in groups] for label in labels]


def test_a_pattern_that_one_label_in_a_large_corpus_matches_is_not_called_unmatched():
    labels = [f"a{number}" for number in range(9001)]
    groups = [["a*"], ["b*"], ["a1"], ["a8999"], ["a9001"], ["b", "a9000"], []]
    assert never_matched(groups, labels, map) == [1, 4, 6]


def test_patterns_that_would_make_a_backtracking_matcher_run_for_ever():
    assert Matcher([["*a" * 300 + "b"], ["*a" * 300]])(["a" * 999]).tolist() == [[False, True]]


def test_hed_round_trip_and_literal_characters():
    questions = parse_questions("# note\nQS 'one'\t{ a^* , *$?-* }\n\nQS two {\"*-b\"}", "q")
    assert questions == [Question("one", ("a^*", "*$?-*")), Question("two", ("*-b",))]
    assert parse_questions(format_questions(questions), "q") == questions
    assert answers(questions, ["ba^x", "x$1-b", "x$12-bb"]).tolist() == [[False, False], [True, True], [False, False]]


def test_merlin_files_match_substrings_and_split_numbers():
    labels = [f"aa^b-c+d/A:{n}_" for n in (1, 3, 12)]
    questions = parse_questions('QS "C-c" {-c+}\nQS "LL-a" {a^}\nCQS "n" {/A:(\\d+)_}', "q", contexts=labels)
    table = dict(zip((q.name for q in questions), answers(questions, [*labels, "/A:2_"]).T.tolist(), strict=True))
    assert table["C-c"][0] and not table["LL-a"][0]
    assert table["n<=3"] == [True, True, False, True]


def test_a_bad_line_is_named():
    with pytest.raises(InputError, match=r"q\.hed:2: .* Write QS"):
        parse_questions('QS "a" {*}\nQS "b" {*', "q.hed")


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*' \n"{},*?()\\é', "QS ", "CQS ", '"n" {', r"(\d+)", r"([-\d]+)", "}\n", "a"])))
def test_fuzzing_raises_only_our_error(pieces):
    with suppress(InputError):
        questions = parse_questions("".join(pieces), "q", contexts=["a1", "a-2", "a99999999999"])
        assert answers(questions, ["a1"]).shape == (1, len(questions))


def test_generated_questions_ask_exactly_about_their_field_in_both_spellings(builtin):
    labels = [c for text in SENTENCES[:40] for c in next(builtin.reader.sentence_labels(text)).contexts]
    questions = [in_both_spellings(q) for q in generate_questions(ENGLISH, labels, {"nasal": ["m", "n"]})]
    found, fields = answers(questions, labels), [ENGLISH.parse(label) for label in labels]
    np.testing.assert_array_equal(answers(questions, [*map(festival_spelling, labels)]), found)
    for question, column in zip(questions, found.T.tolist(), strict=True):
        name, relation, value = re.fullmatch(r"(\w+)(==|<=|-)(.+)", question.name).groups()
        seen = [row[name] for row in fields]
        if relation == "<=":
            assert column == [v.isdigit() and int(v) <= int(value) for v in seen], question
        else:
            assert column == [v in ([value] if relation == "==" else ["m", "n"]) for v in seen], question


def test_learned_classes_group_similar_phones(random):
    means = np.array([0, 0.1, 5, 5.1, 9])[:, None, None] + random.normal(0, 0.01, (5, 3, 4))
    classes = list(learn_phone_classes(list("abcde"), means).values())
    assert ["a", "b"] in classes and ["c", "d"] in classes
