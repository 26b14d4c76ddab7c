import numpy as np
import pytest
from helpers import SENTENCES, invoke, needs

from hts_py import InputError
from hts_py.config import shipped
from hts_py.studio.prompts import ENGLISH_PROMPTS, english_prompts
from hts_py.studio.prompts.candidates import Candidate, find_candidates
from hts_py.studio.prompts.selection import Coverage, choose
from hts_py.studio.texts.passages import Passage, read_passages
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.text.english.phones import PHONES

ENGLISH = EnglishFrontEnd({})


@pytest.fixture(scope="module")
def ours():
    return find_candidates(read_passages(ENGLISH_PROMPTS), ENGLISH)


def diphones(chosen):
    return {pair for sentence in chosen for pair in zip(("#", *sentence.phones), (*sentence.phones, "#"), strict=True)}


def gain_over_chance(candidates, random):
    best = choose(candidates, 40)
    by_chance = []
    for _ in range(20):
        shuffled = [candidates[index] for index in random.permutation(len(candidates))]
        lengths = np.cumsum([len(sentence.phones) for sentence in shuffled])
        by_chance.append(
            len(diphones(shuffled[: np.searchsorted(lengths, sum(len(sentence.phones) for sentence in best)) + 1]))
        )
    return len(diphones(best)) / np.mean(by_chance)


def test_our_list_is_usable_in_order_and_no_test_set(ours, random):
    candidates, objections = ours
    assert not objections and [sentence.text for sentence in choose(candidates, 1000)] == english_prompts()
    assert {phone for sentence in candidates[:20] for phone in sentence.phones} == PHONES
    assert sum(sentence.text.endswith("?") for sentence in candidates[:40]) == 5
    assert gain_over_chance(candidates, random) > 1.15
    others = SENTENCES + (shipped.RECIPES.parent / "benchmarks/sentences.txt").read_text().splitlines()
    assert not set(others) & set(english_prompts())


def test_forty_of_arctics_cover_a_quarter_more_than_chance(corpora, random):
    passages = read_passages(corpora / "cmu_us_bdl_arctic/etc/txt.done.data")
    assert gain_over_chance(find_candidates(passages, ENGLISH)[0], random) > 1.25


def test_new_sounds_come_first_and_the_order_ignores_the_count(ours):
    made = [Candidate("", text, tuple(text), False, 0) for text in ("ababab", "abcdef", "abcdeg", "uvwuvw")]
    assert [sentence.text for sentence in choose(made, 9)][:2] == ["abcdef", "uvwuvw"]
    assert choose(ours[0], 100)[:40] == choose(ours[0], 40)
    assert Coverage.of(made[:1], made[:2]) == Coverage(2, 4, 9 / 14, pytest.approx((6 / 12.5 + 0.5) / 60))


def test_only_easy_whole_sentences_are_taken_from_prose():
    good = ["The garden was full of bees.", "Would you like another cup of tea?", "Nobody answered the door."]
    bad = {
        "We met the Zorblaxian ambassador.": "guessed",
        "It cost him 25 pounds to get home.": "number",
        "We waited for Mr. Hale at the door.": "abbreviation",
        "We waited for Mr Hale at the gate.": "abbreviation",
        "They watched the BBC every evening.": "abbreviation",
        "Oh, no.": "short",
        f"{'The dog ran and ' * 5}stopped.": "long",
        "The man (a baker) went home early.": "hard",
        "The Second Part Of The Story": "not whole",
        good[0]: "repeated",
    }
    for text, reason in bad.items():
        passages = [Passage([(1, f'{good[0]} "{good[1]}"'), (2, good[2])]), Passage([(4, text)])]
        candidates, objections = find_candidates(passages, ENGLISH)
        assert [sentence.text for sentence in candidates] == good and reason in " ".join(objections), text


def test_the_command_prints_coverage_and_keeps_ids(tmp_path):
    (tmp_path / "list.csv").write_text("".join(f"s{n}|{text}\n" for n, text in enumerate(SENTENCES)))
    said = invoke("prompts", tmp_path / "list.csv", "-n", 12, "-o", tmp_path / "out.txt")
    rows = [line.split("|") for line in (tmp_path / "out.txt").read_text().splitlines()]
    assert len(rows) == 12 and all(SENTENCES[int(name[1:])] == text for name, text in rows)
    assert "Diphones" in said and "Minutes" in said
    with pytest.raises(InputError, match="would be overwritten"):
        invoke("prompts", tmp_path / "list.csv", "-o", tmp_path / "list.csv")
    with pytest.raises(InputError, match="only list that we ship is English"):
        invoke("prompts", "--language", "nl")


@pytest.mark.parametrize("front_end", ["letters", pytest.param("espeak", marks=needs("espeak-ng"))])
def test_other_front_ends_choose_too(tmp_path, front_end):
    (tmp_path / "a.txt").write_text(
        "De kat zit op de mat en slaapt. Het kost 12 euro per stuk. Waar woont jouw zus nu?"
    )
    flags = "--language", "nl", f"--set=corpus.front_end={front_end}", "-o", tmp_path / "out.txt"
    assert f"Front end: {front_end}" in invoke("prompts", tmp_path / "a.txt", *flags)
    assert (
        tmp_path / "out.txt"
    ).read_text() == "p0001|De kat zit op de mat en slaapt.\np0002|Waar woont jouw zus nu?\n"
