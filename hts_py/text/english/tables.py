"""The tables in `data/`: tab-separated text, where a line that starts with # is a comment."""

from functools import cache
from pathlib import Path


def rows(name: str, columns: int) -> list[list[str]]:
    """The rows of `data/<name>.tsv`, each filled up to `columns` with empty cells."""
    lines = (Path(__file__).parent / "data" / f"{name}.tsv").read_text(encoding="utf-8").splitlines()
    cells = [line.split("\t") for line in lines if line and not line.startswith("#")]
    return [row + [""] * (columns - len(row)) for row in cells]


def by_spelling(name: str, columns: int) -> dict[str, list[str]]:
    """For a table whose first column lists spellings: the rest of the row, under each of them."""
    return {spelling: rest for spellings, *rest in rows(name, columns) for spelling in spellings.split()}


@cache
def _word_lists() -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for name, words in rows("word_lists", 2):
        lists.setdefault(name, []).extend(words.split())
    return lists


@cache
def word_list(*names: str) -> frozenset[str]:
    """The words, in small letters, of all these lists of `data/word_lists.tsv`."""
    return frozenset(word for name in names for word in _word_lists()[name])


def grammar_words() -> frozenset[str]:
    """Words that are neither nouns, adjectives nor full verbs."""
    return word_list(
        "determiner", "preposition", "subject", "object", "auxiliary", "conjunction", "question_word", "adverb"
    )
