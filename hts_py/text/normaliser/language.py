"""All that is known of how one voice's language is written: its table, and CLDR's data once a number needs it."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from hts_py.sequences import grouped
from hts_py.text.normaliser.contexts import ContextPattern, Surroundings
from hts_py.text.normaliser.table import Table, TableRow, shipped_rows

if TYPE_CHECKING:
    from hts_py.text.normaliser.cldr import LocaleData
    from hts_py.text.normaliser.number_words import NumberWords

T = TypeVar("T")
NOWHERE = Surroundings()


class Language:
    """`scripts` are those that the voice reads; none for any.

    With `reads_digits`, its front end can read digits and signs itself. With `keeps_digits`, plain whole numbers are
    left to it unless the table says that it misreads them. `is_listed` tells the words of the user's lexicon.
    """

    def __init__(
        self,
        table: Table,
        scripts: Sequence[str] = (),
        *,
        reads_digits: bool = False,
        keeps_digits: bool = False,
        is_listed: Callable[[str], bool] = lambda text: False,
    ) -> None:
        self.code, self.scripts, self.reads_digits, self.is_listed = table.language, scripts, reads_digits, is_listed
        self._all_rows = [*table.rows, *shipped_rows(self.code)]
        self._rows = grouped(self._all_rows, lambda row: row.kind)
        numbers = self.setting("numbers") or ("digits" if keeps_digits else "words")
        self.keeps_digits = reads_digits and numbers == "digits"
        self._made: dict[object, object] = {}

    def made(self, make: Callable[["Language"], T]) -> T:
        """What `make` returns for this language. It is called only once."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]  # type: ignore[return-value]

    def rows(self, *kinds: str) -> list[TableRow]:
        return self._rows.get(kinds[0], []) if len(kinds) == 1 else [row for row in self._all_rows if row.kind in kinds]

    def entries(self, kind: str) -> dict[str, str]:
        """What is said for each thing that rows of a kind have written."""
        return {written: row.said for row in reversed(self.rows(kind)) for written in row.alternatives}

    def setting(self, name: str) -> str:
        """Empty if it is not set, or is set to "no"."""
        value = next((row.said for row in self.rows("setting") if row.written == name), "")
        return "" if value.lower() in ("no", "false") else value

    def words(self, name: str) -> list[str]:
        """The members of a list. MONTH has CLDR's names of the months too."""
        listed = [word for row in self.rows("list") if name in row.alternatives for word in row.said.split()]
        if name == "MONTH":
            listed += [*self.cldr.months(), *self.cldr.months("stand-alone")]
        return [word.replace("_", " ") for word in listed]

    def contexts(self, kind: str) -> list[tuple[ContextPattern, str]]:
        """Each pattern of the rows of a kind, with what is said there."""
        if kind not in self._made:
            self._made[kind] = [
                (ContextPattern(pattern, self.words, of_number=kind in ("number", "roman")), row.said)
                for row in self.rows(kind)
                for pattern in row.alternatives
            ]
        return self._made[kind]  # type: ignore[return-value]

    def phrase(self, name: str, around: Surroundings = NOWHERE) -> str | None:
        """The template of that name, if the table has one for these surroundings."""
        return next((said for at, said in self.contexts("phrase") if at.target == name and at.fits(around)), None)

    def may_end_sentence(self, right: str) -> bool:
        """Whether an abbreviation's full stop also ends the sentence, going by the text after it."""
        following = re.match(r"""["'”“»«)\]]*(?:\s*\Z|\s+[-–—"'“„«»¿¡(]*\s*([^\W\d]+))""", right)
        if not following or not following[1]:
            return bool(following)
        openers = self.words("OPENER")  # where every noun has a capital, only these words show a new sentence
        return following[1][0].isupper() and (not openers or following[1].lower() in openers)

    @cached_property
    def cldr(self) -> "LocaleData":
        from hts_py.text.normaliser.cldr import locale_data

        return locale_data(self.setting("locale") or self.code, self.scripts)

    @cached_property
    def numbers(self) -> "NumberWords":
        from hts_py.text.normaliser.number_words import NumberWords

        known = self.cldr.name if self.cldr.name != "root" else re.sub(r"\W.*", "", self.code)
        return NumberWords(known, self._all_rows)
