"""Filling in a table's templates, such as `{hour} heure|heures {minute}`, and choosing a number's form."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from hts_py.text.normaliser.contexts import JOINED, Surroundings
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.number_words import Form
from hts_py.text.normaliser.rewriting import NUMBER, POINT, THOUSANDS

SLOT = re.compile(r"\{([^{}]*)\}")
_CHOICE = r"(?:\{[^{}]+\}|[^\s{}|]+)"
_PIECE = re.compile(rf"{_CHOICE}(?:\|{_CHOICE})+|{SLOT.pattern}")


def plural_category(number: str, language: Language) -> str:
    """For the last number in a text. A fraction counts as one."""
    last = re.findall(rf"{NUMBER}(?:/\d+)?", number)[-1]
    if "/" in last:
        return language.cldr.plural(Decimal("1.5" if "few" in language.cldr.plural_categories else 1))
    return language.cldr.plural(Decimal(last.replace(THOUSANDS, "").replace(POINT, ".")[-24:].strip(".")))


def inflected(template: str, category: str, language: Language) -> str:
    """Of each set of words with | between them, the one for a plural category. The last serves for any left over."""
    place = language.cldr.plural_categories.index(category) if category in language.cldr.plural_categories else -1

    def choose(match: re.Match[str]) -> str:
        forms = match[0].split("|")
        return forms[min(place, len(forms) - 1)]

    return _PIECE.sub(choose, template)


def spoken(number: str, form: Form, language: Language) -> str | None:
    """A whole number in words, or in digits where the front end is to read it. None for an ordinal with no words."""
    digits = number.replace(THOUSANDS, "")
    # Where CLDR has no rules, eSpeak NG's own numbers are better than its reading of those of num2words.
    keeps_digits = language.keeps_digits or (language.reads_digits and not language.numbers.has_rules)
    if form.kind == "digits":
        said = (digit if keeps_digits else language.numbers.spell(digit, form) or digit for digit in digits)
        return re.sub(f"(?<={JOINED}) ", "", " ".join(said))
    words = language.numbers.spell(digits, form)
    if form.kind == "ordinal":
        return words or None
    return digits if not words or (keeps_digits and words == language.numbers.spell(digits, Form())) else words


def fill(template: str, values: Mapping[str, str], language: Language) -> str | None:
    """A slot that names a form has its number in words at once. Others stay in digits, to agree with their noun."""
    numbers = [value for value in values.values() if re.fullmatch(NUMBER, value)]
    pieces, counted, done = [], numbers[0] if numbers else "0", 0
    for match in _PIECE.finditer(template):
        if match[1] is None:
            said = fill(inflected(match[0], plural_category(counted, language), language), values, language)
        else:
            name, *form = match[1].split() or [""]
            said = values.get(name)
            if said is not None and re.fullmatch(NUMBER, said):
                counted, said = said, spoken(said, Form.named(form), language) if form else said
        if said is None:
            return None
        pieces += [template[done : match.start()], said]
        done = match.end()
    return "".join([*pieces, template[done:]])


def fitting(kind: str, number: str, around: Surroundings, language: Language) -> list[str]:
    """What the rows of a kind say of a number in these surroundings."""
    return [said for context, said in language.contexts(kind) if context.takes(number) and context.fits(around)]


def form_of(templates: Iterable[str]) -> Form:
    """Each part of the form comes from the first template that names it."""
    form = Form()
    for template in templates:
        if slot := SLOT.search(template):
            form |= Form.named(slot[1].split())
    return form


def agreeing(number: str, templates: list[str], language: Language) -> str | None:
    """The number in the form that the templates name, with the words that the first of them puts around it."""
    words = spoken(number, form_of(templates), language)
    if templates and not SLOT.search(templates[0]):
        return templates[0]
    if not (words and templates) or SLOT.fullmatch(templates[0]):
        return words
    return language.numbers.respelt(SLOT.sub(lambda _: words, templates[0]))  # an ending may change the word
