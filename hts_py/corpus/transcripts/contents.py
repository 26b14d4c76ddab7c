"""Telling a table's columns apart by what they hold. A column is its cells in a sample of rows, blanks included."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import combinations

from hts_py.corpus.names import bare_id, may_be_speaker
from hts_py.text.punctuation import sentence_end

Column = Sequence[str]

NUMBER = re.compile(r"[-+]?\d[\d.,:/T -]*(e[-+]?\d+| ?m?s(ec)?| ?k?Hz)?|\.\d+")
_CODE = re.compile(r"(?a)(?=.*[\d_/])[\w/\\.:-]*\w")  # a second id, a path or a hash
_IPA = re.compile("[\u0250-\u02af\u02c8\u02cc\u02d0]")
_KANJI, _KANA = re.compile("[\u4e00-\u9fff]"), re.compile("[\u3041-\u30ff]")
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u9fff]")


def _filled(column: Column) -> list[str]:
    return [cell for cell in column if cell]


def _share(column: Column, test: Callable[[str], object]) -> float:
    cells = _filled(column)
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _variety(column: Column) -> int:
    return len(set(_filled(column)))


def _is_label(cell: str) -> bool:
    """A name or a keyword, such as "Anna Smith" or "too loud"."""
    short = len(cell.split()) <= 3 and not (_UNSPACED_SCRIPT.search(cell) and len(cell) > 5)
    return short and (not sentence_end(cell) or bool(re.search(r"\b[A-Z]\.$", cell)))


def _is_name(cell: str) -> bool:
    return may_be_speaker(cell) and (" " not in cell or not cell.split()[-1].islower())


def is_numbers(column: Column) -> bool:
    return _share(column, NUMBER.fullmatch) > 0.7


def is_repeated_label(column: Column) -> bool:
    return _share(column, _is_label) == 1 and 2 * _variety(column) <= len(column)


def _is_phonetic(cell: str) -> bool:
    """IPA, phones with spaces between them, or words in SAMPA or numbered pinyin."""
    symbols = cell.split()
    if _IPA.search(cell):  # many alphabets have letters such as ɛ too, but only they have capitals
        return cell == cell.lower() or "ˈ" in cell
    if _UNSPACED_SCRIPT.search(cell) or len(symbols) < 3 or not cell.isascii():
        return False
    coded = sum(bool(re.search(r"[A-Za-z][0-5]$|[@{]|[a-z][A-Z]|:[a-z]", symbol)) for symbol in symbols)
    return 3 * coded >= len(symbols) or all(
        len(symbol.strip("{},.")) <= 2 or symbol in ("sil", "pau") for symbol in symbols
    )


def _are_copies(first: Column, second: Column) -> bool:
    """Whether the second column is the first as it is spoken: normalised, or in kana."""

    def alike(one: str, other: str) -> bool:
        if re.search(r"\d", one) and not re.search(r"\d", other) and len(one) < 15:
            return True
        if _KANJI.search(one) and _KANA.search(other) and not _KANJI.search(other):
            return True
        return one == other or SequenceMatcher(None, one.lower(), other.lower(), autojunk=False).ratio() > 0.65

    pairs = [(one[:200], other[:200]) for one, other in zip(first, second, strict=True) if one and other][:30]
    return bool(pairs) and 2 * sum(alike(*pair) for pair in pairs) >= len(pairs)


def _vocabulary(column: Column) -> float:
    """The share of different words among the first hundred. Descriptions of style keep to a few."""
    words = re.findall(r"\w+", " ".join(column).lower())[:100]
    return len(set(words)) / max(len(words), 1)


def id_column(columns: Mapping[int, Column], known: Container[str], *, with_text: bool = False) -> int:
    """The column that names the recordings. Failing that, the first whose cells could name files.

    `with_text` says that the text is among these columns.
    """

    def fitness(index: int) -> tuple[float, ...]:
        column = columns[index]
        return (
            sum(cell in known for cell in set(_filled(column))),
            _share(column, lambda cell: bare_id(cell) != cell) > 0.5,
            _variety(column) > 0.5 * len(column) or len(columns) < 3,
            _share(column, lambda cell: sentence_end(cell) and not cell[:-1].isdigit()) < 0.5,
            _share(column, lambda cell: " " in cell and not re.fullmatch(r"\S+ \d+", cell)) < 0.5,
            _share(column, _CODE.fullmatch) > 0.5 and not is_numbers(column),
        )

    if with_text and len(columns) == 2 and not any(cell in known for column in columns.values() for cell in column):
        first, second = columns  # "ready|R2D2" and "12|MP3" are in the usual order
        return second if fitness(second)[:-1] > fitness(first)[:-1] else first
    return max(columns, key=fitness)


def text_columns(columns: Mapping[int, Column]) -> tuple[list[int], bool]:
    """The columns that may be the text, and whether they are copies of one text, of which the last is to be used."""
    left = list(columns)

    def drop(unwanted: Callable[[int], object]) -> None:
        left[:] = [index for index in left if not unwanted(index)] or left

    def all_copies() -> bool:
        return all(_are_copies(columns[one], columns[other]) for one, other in combinations(left, 2))

    def labels(index: int) -> bool:
        return _share(columns[index], _is_label) > 0.8

    drop(lambda index: 2 * len(_filled(columns[index])) < len(columns[index]))
    drop(lambda index: is_numbers(columns[index]))
    drop(lambda index: _share(columns[index], _CODE.fullmatch) > 0.8)
    drop(lambda index: labels(index) and _variety(columns[index]) < len(_filled(columns[index])) * 0.8)
    most = max(_variety(columns[index]) for index in left)
    drop(lambda index: 2 * _variety(columns[index]) <= most)
    drop(lambda index: _share(columns[index], _is_phonetic) > 0.5)
    if all_copies():
        return left, True
    if prose := [index for index in left if not labels(index)]:
        # Single words before long notes that are not sentences could as well be a word list.
        sentences = _share(columns[prose[0]], sentence_end) > 0.5 or len(columns[prose[0]]) < 4
        drop(lambda index: labels(index) and (sentences or index > prose[0]))
    elif any(_share(columns[index], sentence_end) > 0.5 for index in left):
        drop(labels)
    richest = max(_vocabulary(columns[index]) for index in left)
    drop(lambda index: _vocabulary(columns[index]) < 0.5 * richest)
    return left, all_copies()


def speaker_column(columns: Mapping[int, Column], text: int) -> int | None:
    """The first column of names that recur, or of whole numbers that recur and are no measure of the text."""
    for index, column in columns.items():
        recurs = _variety(column) < len(column)
        if len(_filled(column)) < 0.9 * len(column) or _share(column, _is_label) < 0.7:
            continue
        if _share(column, lambda cell: bare_id(cell) != cell or _is_phonetic(cell)) > 0.5:
            continue
        if is_numbers(column):
            whole = _share(column, str.isdecimal) == 1
            if whole and recurs and ("0" in column or (index < text and _variety(column) <= 0.7 * len(column))):
                return index
        elif (recurs or len(column) <= 4) and _share(column, _is_name) > 0.5:
            return index
    return None
