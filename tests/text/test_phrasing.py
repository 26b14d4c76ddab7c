from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.phrasing import find_pauses
from hts_py.text.words import Syllable, Word


def phrased(text, longest=20):
    (words,) = EnglishFrontEnd({}).sentences(text)
    return " ".join(
        w.text + " |" * pause for w, pause in zip(words, [*find_pauses(words, longest), False], strict=True)
    )


@pytest.mark.parametrize(
    "marked",
    [
        "The old fisherman mended his nets on the beach | and his daughter carried the baskets up to the house",
        "Nobody in the village could remember a colder winter | because the river had never frozen before",
        "A short sentence needs no pause at all",
    ],
)
def test_pauses_fall_between_clauses(marked):
    assert phrased(marked.replace(" |", "")) == marked and "|" not in phrased(marked.replace(" |", ""), 0)


@given(
    st.lists(
        st.tuples(st.integers(1, 4), st.sampled_from(["content", "cc", "det"]), st.sampled_from([""] * 12 + [","])),
        min_size=1,
        max_size=60,
    )
)
def test_punctuation_always_pauses_and_no_stretch_stays_long(specimens):
    words = [Word("w", (Syllable(("a",)),) * size, kind, mark) for size, kind, mark in specimens]
    pauses = find_pauses(words, 16)
    assert len(pauses) == len(words) - 1 and all(
        pause for pause, w in zip(pauses, words, strict=False) if w.punctuation
    )
    stretches = groupby(enumerate(words), lambda pair: sum(pauses[: pair[0]]))
    assert max(sum(len(word.syllables) for _, word in stretch) for _, stretch in stretches) <= 16
