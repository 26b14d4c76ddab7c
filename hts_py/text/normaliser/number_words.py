"""A whole number in words, in a given grammatical form: by CLDR's rules, a table's, or else num2words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import islice

from unicode_rbnf import RbnfEngine
from unicode_rbnf.engine import RbnfError, RbnfSpecialRule, TextRulePart

from hts_py.text.normaliser.table import TableRow

_KINDS = ("cardinal", "ordinal", "year", "digits", "numbering")
_GENDERS = ("masculine", "feminine", "neuter", "common", "plural", "alone")
_NUM2WORDS_CODES = {"nb": "no", "kk": "kz"}
_LONGEST, _MOST_PIECES = 15, 200  # digits of a number, and pieces of its words
_SOFT_HYPHEN = "\xad"
_APOSTROPHE = "’"  # the engine drops straight ones


@dataclass(frozen=True)
class Form:
    """Any part may be empty. `case` is whatever else the name of a set of rules holds."""

    kind: str = ""
    gender: str = ""
    case: str = ""

    @classmethod
    def named(cls, names: Sequence[str]) -> "Form":
        kind, gender = (next((name for name in names if name in known), "") for known in (_KINDS, _GENDERS))
        return cls(kind, gender, "-".join(name for name in names if name not in (kind, gender)))

    def __or__(self, other: "Form") -> "Form":
        """With what it leaves open taken from the other."""
        return Form(self.kind or other.kind, self.gender or other.gender, self.case or other.case)

    def rule_names(self) -> Iterator[str]:
        """The sets of rules that could give it, the most exact first."""
        kind, gender = self.kind or "cardinal", self.gender
        if kind == "year":
            yield "numbering-year"
        elif kind == "digits":
            yield "digits"
        elif kind != "numbering" and gender != "alone":
            if self.case:
                yield from (f"{kind}-{gender or 'masculine'}-{self.case}", f"{kind}-{self.case}")
            if gender:
                yield f"{kind}-{gender}"
        if kind == "ordinal":
            yield from ("ordinal", "ordinal-masculine", "ordinal-common", "ordinal-reale")
        else:
            yield "numbering"


def _engine(locale: str) -> RbnfEngine:
    language = locale.partition("_")[0]
    for name in (locale, "_".join(locale.split("_")[:2]), {"nb": "no"}.get(language, language)):
        if name in RbnfEngine.get_supported_languages():
            return RbnfEngine.for_language(name)
    return RbnfEngine(language)


def add_rules(engine: RbnfEngine, row: TableRow) -> None:
    """In ICU's notation, where a rule with no number follows the one before. Raises ValueError.

    A number with no text ends the rules: no words are known from there on.
    """
    number, name = -1, f"spellout-{row.written}"
    for rule in filter(str.strip, row.said.split(";")):
        numbered = re.fullmatch(r"\s*(\d{1,16})(?:/([1-9]\d+))?:(.*)", rule)
        number, text = (int(numbered[1]), numbered[3]) if numbered else (number + 1, rule)
        radix = int(numbered[2]) if numbered and numbered[2] else 10
        text = re.sub("%+(?!spellout)", "%spellout-", text.strip()).replace("~", _SOFT_HYPHEN)
        text = text.replace("'", _APOSTROPHE)
        if not text and name in engine.rulesets:
            rules = engine.rulesets[name]
            rules.numeric_rules = {start: kept for start, kept in rules.numeric_rules.items() if start < number}
        try:
            engine.add_rule(str(number), f"{text or '=%none='};", name, radix)
        except (AssertionError, LookupError) as error:
            raise ValueError(rule) from error


def _with_endings(words: str, changes: Sequence[str]) -> str:
    """Each change, such as y=ego, is of the end of any word. The first that fits a word is made."""
    endings = dict(change.split("=", 1) for change in changes if "=" in change)
    if not endings:
        return words
    ending = re.compile(f"(?:{'|'.join(map(re.escape, endings))})$")
    return " ".join(ending.sub(lambda match: endings[match[0]], word) for word in words.split())


class NumberWords:
    def __init__(self, locale: str, rows: Sequence[TableRow]) -> None:
        self._language, self._engine = locale.partition("_")[0], _engine(locale)
        for row in reversed(rows):  # so that the user's come last, and stay
            if row.kind == "rules":
                with suppress(ValueError):  # it was reported when the table was read
                    add_rules(self._engine, row)
        self.has_rules = "spellout-numbering" in self._engine.rulesets
        self._forms = [row for row in rows if row.kind == "form"]
        self._replacements = [
            (old.replace(" ", "_"), row.said.replace(" ", "_"))
            for row in rows
            if row.kind == "replace"
            for old in row.alternatives
        ]

    def knows(self, name: str) -> bool:
        """Whether a table may use this name for a part of a form."""
        names = [*self._engine.rulesets, *(name for row in self._forms for name in row.alternatives)]
        return name in (*_KINDS, *_GENDERS) or any(name in re.split("[-*]", known) for known in names)

    def _special_word(self, special: RbnfSpecialRule) -> str:
        for rules in self._engine.rulesets.values():
            if rules.name.startswith("spellout") and (rule := rules.special_rules.get(special)):
                text = "".join(part.text for part in rule.parts if isinstance(part, TextRulePart))
                if word := text.strip(" \u200b\xad.,#0"):
                    return word
        return ""

    @property
    def minus(self) -> str:
        return self._special_word(RbnfSpecialRule.NEGATIVE_NUMBER)

    @property
    def decimal_point(self) -> str:
        return self._special_word(RbnfSpecialRule.IMPROPER_FRACTION)

    def _by_rules(self, number: int, name: str) -> str:
        rows = (row for row in self._forms if any(fnmatchcase(name, pattern) for pattern in row.alternatives))
        base, *changes = next((row.said.split() for row in rows), [name])
        try:
            pieces = list(islice(self._engine.iter_format_number(number, f"spellout-{base}"), _MOST_PIECES))
        except (RbnfError, RecursionError, ArithmeticError):
            return ""
        return _with_endings("".join(pieces), changes) if len(pieces) < _MOST_PIECES else ""

    def _by_num2words(self, number: int, form: Form) -> str:
        from num2words import CONVERTER_CLASSES, num2words

        if (code := _NUM2WORDS_CODES.get(self._language, self._language)) in CONVERTER_CLASSES:
            with suppress(NotImplementedError, ArithmeticError, LookupError, AttributeError, TypeError, ValueError):
                return str(num2words(number, lang=code, ordinal=form.kind == "ordinal") or "")
        return ""

    def spell(self, digits: str, form: Form) -> str:
        """Empty if there are no words for it."""
        if len(digits) > _LONGEST:
            return ""
        found = (self._by_rules(int(digits), name) for name in form.rule_names())
        words = next(filter(None, found), "") or self._by_num2words(int(digits), form)
        return "" if re.search(r"\d", words) else self.respelt(words)

    def respelt(self, words: str) -> str:
        """With the table's replacements."""
        words = f"^{words.replace(_SOFT_HYPHEN, '~')}$".replace(" ", "_").replace(_APOSTROPHE, "'")
        for old, new in self._replacements:
            words = words.replace(old, new)
        return " ".join(re.sub(r"[~^$,\u200b]", "", words).replace("_", " ").split())
