"""What we know of languages beyond their sounds: their names, and how they ask, abbreviate and write ordinals."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from hts_py.text.lexicon import lexicon_key


@cache
def language_names() -> dict[str, str]:
    """The English name of each language in Unicode's locale data, by its code."""
    from babel import Locale

    return {code.lower().replace("_", "-"): name for code, name in Locale("en").languages.items()}


def language_name(code: str) -> str:
    """Such as "German (de)"; only the code if its name is not known."""
    name = language_names().get(code) or language_names().get(code.partition("-")[0])
    return f"{name} ({code})" if name else code


@cache
def habit(code: str, key: str) -> frozenset[str]:
    """The words that `data/languages.tsv` lists under a key, for a language's code; none for most languages."""
    lines = (Path(__file__).parent / "data" / "languages.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    wanted = {code.partition("-")[0], "*"}
    return frozenset(
        lexicon_key(word)
        for codes, name, words in rows
        if name == key and wanted & set(codes.split())
        for word in words.split()
    )


def question_rises(code: str, words: Sequence[str]) -> bool:
    """Whether a question of these words is a yes/no question, in a language without tones."""
    reaches = {"asks_first": 1, "asks_early": 2, "asks_anywhere": len(words)}
    stems = [lexicon_key(word).replace("-", "'").split("'") for word in words]  # as in "what's" and "d'où"
    asks = any(habit(code, key) & set(parts) for key, reach in reaches.items() for parts in stems[:reach])
    return not asks and not habit(code, "tones")
