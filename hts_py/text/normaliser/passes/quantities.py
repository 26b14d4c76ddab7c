"""Money, measures and percentages: a number or a range, with a sign before it or after it."""

import re
import unicodedata

from hts_py.text.normaliser.contexts import JOINED, LETTER, WORD_END, WORD_START, Surroundings, one_of
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.passes.whole_numbers import read_suffix
from hts_py.text.normaliser.rewriting import DASH, NUMBER, POINT, THOUSANDS, Match, around, rewrite
from hts_py.text.normaliser.templates import fill, fitting, form_of, plural_category
from hts_py.text.normaliser.units import Units, unit_key
from hts_py.text.tracing import Edit, TracedText

_AMOUNT = rf"(?:(?:\d{{1,3}}\s)?\d\d?/\d{{1,3}}|{NUMBER})(?: ?{DASH} ?{NUMBER})?(?![\d{POINT}{THOUSANDS}])"
_MANY = f"1{THOUSANDS}000{THOUSANDS}000"


def _patterns(language: Language) -> list[re.Pattern[str]]:
    """With the sign first, with it last, with only a word such as "million", and with only the sign."""
    units = language.made(Units)
    end = rf"(?:(?<!{LETTER})(?<!\d)|(?<={JOINED})|{WORD_END}(?!'|\d|-{LETTER}{{0,2}}-))"
    symbol = rf"{one_of(units.symbols)}(?:{end}|(?=')(?<={LETTER}{{2}}))"
    amount = rf"(?P<amount>{_AMOUNT})(?:[,.][-–—]{{1,2}}(?!\d))?"
    size = rf"(?:\s?(?P<size>{one_of(units.magnitudes)}){WORD_END})"
    per = rf"(?:\s?/\s?(?P<per>{symbol}|{LETTER}+))?"
    start = rf"(?<![\d/{POINT}{THOUSANDS}])(?<![A-Za-z])"
    signs = [sign for sign in units.symbols if len(sign) == 1 and (sign in "%‰٪" or unicodedata.category(sign) == "Sc")]
    return [
        re.compile(
            rf"(?<!\d)(?!(?<=\d\s)\D{{1,5}}\s\d){WORD_START}(?P<unit>{one_of(units.leading)})\s?{amount}{size}?{per}"
        ),
        re.compile(rf"{start}{amount}{size}?\s?(?P<unit>{symbol}){per}"),
        re.compile(rf"{start}{amount}{size}(?P<unit>)(?P<per>)"),
        re.compile(rf"(?P<unit>{one_of(signs)})(?!\s?\d)"),
    ]


def _category(amount: str, side: Surroundings, language: Language) -> str:
    """The plural category, which a preposition may change, as those that take the genitive do in Russian."""
    category = plural_category(amount, language)
    case = form_of(fitting("number", amount, side, language)).case if amount.replace(THOUSANDS, "").isdigit() else ""
    return language.entries("counted").get(f"{case} {category}", category)


def _counted(amount: str, symbol: str, side: Surroundings, language: Language) -> str | None:
    template = language.made(Units).template(symbol, _category(amount, side, language))
    if re.fullmatch(r"\d{4}", amount):  # so that it is not taken for a year
        amount = amount[0] + THOUSANDS + amount[1:]
    return template and template.replace("{}", amount)


def _with_cents(amount: str, symbol: str, side: Surroundings, language: Language) -> str | None:
    """As "3 euros 50". None if it is to be said as a decimal."""
    units, template = language.made(Units), language.phrase("money")
    if not (parts := re.fullmatch(rf"([\d{THOUSANDS}]+){POINT}(\d\d)", amount)) or not units.is_currency(symbol):
        return None
    whole, cents = _counted(parts[1], symbol, side, language), str(int(parts[2]))
    if cents == "0" or not (whole and template):
        return whole if cents == "0" else None
    named = units.cents(symbol, _category(cents, side, language))
    if parts[1] == "0":
        return named and named.replace("{}", cents)
    values = {"amount": whole, "number": cents, "cents": named.replace("{}", cents) if named else cents}
    return fill(template, values, language)


def _large(amount: str, size: str, symbol: str, side: Surroundings, language: Language) -> str | None:
    """As "3 million euros", where some languages put a word such as "de" before the unit."""
    units = language.made(Units)
    if size:
        name = units.magnitude(size, _category(amount, side, language))
        amount += name if re.match(JOINED, name) else f" {name}"
    if not symbol:
        return amount
    template = units.template(symbol, plural_category(_MANY, language))
    is_thousands = size.lower() in language.words("THOUSAND")
    if template and template.startswith("{} ") and not is_thousands and (large := language.phrase("large")):
        unit = template[3:]
        return fill(
            language.phrase("large", Surroundings("", unit)) or large, {"amount": amount, "unit": unit}, language
        )
    return template and template.replace("{}", amount)


def _per(said: str, written: str, language: Language) -> str | None:
    units = language.made(Units)
    name = (units.template(written, "one") if unit_key(written) in units.meanings else None) or written
    template = language.phrase("per", Surroundings("", name.replace("{}", "").strip())) or language.cldr.per_template
    return fill(template.replace("/", " "), {"amount": said, "unit": name.replace("{}", "").strip()}, language)


def _quantity(match: Match, language: Language) -> Edit | None:
    amount, size, symbol, side = match["amount"], match["size"] or "", match["unit"], around(match)
    if not symbol and (len(size) == 1 or language.made(Units).magnitude(size, "other") == size):
        return None
    after_amount = Surroundings.of(match.string, *match.span("amount"))
    if symbol == "°" and after_amount.right.startswith("°") and read_suffix(amount, after_amount, language):
        return None  # it is typed for the º of an ordinal
    if size or amount.endswith(f"{THOUSANDS}000{THOUSANDS}000"):
        said = _large(amount, size, symbol, side, language)
    else:
        said = _with_cents(amount, symbol, side, language) or _counted(amount, symbol, side, language)
    if said and match["per"]:
        said = _per(said, match["per"], language)
    if not said:
        return None
    if ending := re.match(rf"'({LETTER}+)", side.right):  # as Turkish adds to %20 and 5 kg
        return match.start(), match.end() + ending.end(), said + (ending[0] if said[-1].isdigit() else ending[1])
    keeps_stop = match[0].endswith(".") and language.may_end_sentence(side.right)
    return match.start(), match.end() - 1 if keeps_stop else match.end(), said


def _sign(match: Match, language: Language) -> str | None:
    template = language.made(Units).template(match[0], plural_category(_MANY, language))
    return template and template.replace("{}", "")


def read_quantities(text: TracedText, language: Language) -> TracedText:
    *with_numbers, alone = language.made(_patterns)
    for pattern in with_numbers:
        text = rewrite(text, pattern, _quantity, language)
    return rewrite(text, alone, _sign, language)
