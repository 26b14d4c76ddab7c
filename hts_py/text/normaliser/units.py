"""The symbols of a language's units, currencies and large numbers, and their names."""

import re

from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.templates import inflected

_ISO_CODE = re.compile("[A-Z]{3}")


def unit_key(symbol: str) -> str:
    return re.sub(r"\s", "", symbol)


def _with_place(template: str) -> str:
    return template if "{}" in template else f"{{}} {template}"


class Units:
    """A row gives a symbol's words, or the name of its unit in CLDR, or its currency's ISO code.

    A row may also give words for such a name or code, in place of CLDR's.
    """

    def __init__(self, language: Language) -> None:
        self._language, cldr = language, language.cldr
        units, currencies = language.entries("unit"), language.entries("currency")
        named = sorted(filter(cldr.has_unit, set(units.values())))
        # Some of CLDR's symbols for currencies are plain letters, which are more often something else.
        money = {sign: code for sign, code in cldr.currency_symbols.items() if not re.fullmatch(r"\w", sign)}
        money |= currencies
        written = {symbol: unit for unit in named for symbol in sorted(cldr.unit_symbols(unit))} | money | units
        self.symbols = [symbol for symbol, meaning in written.items() if meaning and not cldr.has_unit(symbol)]
        self.leading = [symbol for symbol in self.symbols if symbol in money or symbol in language.words("LEADING")]
        self.meanings = {unit_key(symbol): meaning for symbol, meaning in written.items()}
        self._money = set(map(unit_key, money.keys() - units.keys()))
        sizes = {name: {"other": said} for name, said in language.entries("magnitude").items()}
        self.magnitudes = {name: forms for name, forms in (cldr.magnitudes | sizes).items() if forms["other"]}

    def is_currency(self, symbol: str) -> bool:
        return unit_key(symbol) in self._money

    def template(self, symbol: str, category: str) -> str | None:
        """Its name for a plural category, with {} for the number. None if the language has none."""
        meaning, cldr = self.meanings[unit_key(symbol)], self._language.cldr
        if _ISO_CODE.fullmatch(meaning) or cldr.has_unit(meaning):
            meaning = self.meanings.get(meaning, meaning)
        if _ISO_CODE.fullmatch(meaning):
            name = cldr.currency_name(meaning, category, short=not re.search("[A-Z]{2}", symbol))
            return _with_place(name) if name else None
        if cldr.has_unit(meaning):
            templates = cldr.unit_templates(meaning)
            template = templates.get(category) or templates.get("other")
            if template and "/" in template:  # as in "{} kilometre/saat"
                amount, _, unit = template.partition("/")
                per = self._language.phrase("per") or cldr.per_template
                return per.replace("{amount}", amount).replace("{unit}", unit).replace("/", " ")
            return template
        return _with_place(inflected(meaning, category, self._language))

    def cents(self, symbol: str, category: str) -> str | None:
        """Likewise, for a currency's hundredth."""
        names = self._language.entries("cents")
        name = names.get(symbol) or names.get(self.meanings[unit_key(symbol)])
        return _with_place(inflected(name, category, self._language)) if name else None

    def magnitude(self, written: str, category: str) -> str:
        forms = self.magnitudes.get(written) or self.magnitudes.get(unit_key(written), {"other": written})
        return inflected(forms.get(category) or forms["other"], category, self._language)
