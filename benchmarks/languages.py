"""How well each of eSpeak NG's languages is read: prints the table of docs/language-support.md.

The sample is the same for all: CLDR's names of months, days, units of measure and stretches of time.
"""

import re
from pathlib import Path

from babel import Locale, UnknownLocaleError

from hts_py.corpus.language import choose_reader
from hts_py.corpus.language.fitness import Fitness
from hts_py.corpus.language.front_ends import TextSettings
from hts_py.corpus.layouts import Entry, Listing
from hts_py.errors import InputError
from hts_py.text.espeak.engine import known_languages
from hts_py.text.languages import language_names
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.number_words import Form
from hts_py.text.normaliser.table import ABBREVIATIONS, Table

FEWEST_WORDS = 30
UNITS = re.compile("duration|length-(meter|foot|inch|mile)|mass-(gram|pound|stone)|volume-(cup|drop|tea|table|pinch)")


def sample_words(code: str) -> set[str]:
    try:
        locale = Locale.parse(code)
    except UnknownLocaleError:
        return set()
    names = [*locale.months["format"]["wide"].values(), *locale.days["format"]["wide"].values()]
    for unit, lengths in locale._data["unit_patterns"].items():
        names += lengths.get("long", {}).values() if UNITS.match(unit) else ()
    for directions in locale._data["date_fields"].values():
        names += [pattern for patterns in directions.values() for pattern in patterns.values()]
    return {word for name in names for word in name.replace("{0}", " ").split() if not re.search(r"[\d./+-]", word)}


def sample_texts(code: str) -> list[str]:
    """Without the English words and the symbols that CLDR falls back on."""
    words = sample_words(code) - sample_words("root") - (sample_words("en") if code != "en" else set())
    ordered = sorted(word for word in words if len(word) > 2 or not word.isascii())
    return [", ".join(ordered[start : start + 2]) for start in range(0, len(ordered), 2)]


def front_end_cells(code: str) -> list[str]:
    texts = sample_texts(code)
    if 2 * len(texts) < FEWEST_WORDS:
        return ["`espeak`", "", ""]
    listing = Listing(Path(), None, {text: Entry(text, Path(), text=text) for text in texts})
    chosen, espeak = (choose_reader(listing, TextSettings(code, name))[0] for name in ("auto", "espeak"))
    refused = 0
    for text in texts:
        try:
            espeak.front_end.words(text)
        except InputError:
            refused += 1
    vowelless = Fitness.of(espeak.front_end, texts).vowelless
    return [f"`{chosen.front_end_name}`", f"{vowelless:.0%}", f"{refused / len(texts):.0%}"]


def normaliser_cells(code: str) -> list[str]:
    language, common = Language(Table(code), reads_digits=True), Language(Table())
    has_words = language.numbers.has_rules and not language.keeps_digits
    added = len(language.rows(*ABBREVIATIONS)) - len(common.rows(*ABBREVIATIONS))
    return [
        "rules" if has_words else "front end",
        "yes" if language.numbers.spell("3", Form("ordinal")) else "",
        "yes" if language.cldr.unit_templates("length-kilometer") else "",
        str(added or ""),
    ]


def main() -> None:
    print("| Language | `auto` takes | No vowel | Refused | Numbers | Ordinals | Units | Abbreviations |")
    print("|---" * 8 + "|")
    names = language_names() | {"cmn": "Mandarin"}
    for code in sorted(set(known_languages()) & set(names) - {"zh", "no"}, key=names.__getitem__):
        if "-" not in code:
            cells = front_end_cells("zh" if code == "cmn" else code) + normaliser_cells(code)
            print(f"| {names[code]} (`{code}`) | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
