"""Lexicons with one entry a line. What is a phone, and what a tag or a probability, is judged over the whole file."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass, field

from hts_py.errors import InputError
from hts_py.text.english.phones import is_arpabet
from hts_py.text.htk import unescape
from hts_py.text.lexicon.ipa import split_ipa, without_stress_marks

_WORD_HEADING = re.compile(r"(?i)(head)?words?|spelling|orthography|graphemes?|entry|term|token|wort|mot|palabra")
_PHONES_HEADING = re.compile(
    r"(?i)phone(me|tic)?s?|pron(unciation)?s?|(phonetic[ _])?transcription|ipa|arpabet|(x-?)?sampa|aussprache"
)
_DECIMAL = re.compile(r"-?(\d*[.,]\d+(e[-+]?\d+)?|\d+e-\d+)", re.I)
_PART_OF_SPEECH = re.compile(
    r"(?i)nil|n[ne]\w{0,2}|v[bvam]\w{0,3}|jj\w?|rb\w?|dt|in|cc|cd|md|prp\$?|art|ap[pr]\w*|ad[jvp]\w*|det|aux|num|"
    r"noun|verb|pron\w*|propn|prep\w*|part|intj|[cs]?conj\w*|kon|pper"
)
_ENCLOSED = re.compile(r"/([^/]+)/(?:[,;]? ?/[^/]+/)*|\[([^][]+)\](?:[,;]? ?\[[^][]+\])*")
_BOUNDARIES = {".", "-", "‿"}


@dataclass
class _EntryRow:
    line: int
    word: str
    cells: list[str]
    phones: list[str] = field(default_factory=list)
    probability: float | None = None


def _is_number(cell: str) -> bool:
    return cell.isdecimal() or bool(_DECIMAL.fullmatch(cell))


def _header(cells: list[str]) -> tuple[int, int] | None:
    """If this is a header row, the columns of the word and of the phones."""
    words = [i for i, cell in enumerate(cells) if _WORD_HEADING.fullmatch(cell)]
    phones = [i for i, cell in enumerate(cells) if _PHONES_HEADING.fullmatch(cell)]
    return (words[0], phones[0]) if words and phones else None


def _separator(lines: list[str]) -> str:
    """What parts the word from the rest. SAMPA uses these marks too, so it must come before any phone."""
    for separator in "\t,;|=":
        if any(_header(_cells(line, separator)) for line in lines[:4] if separator in line):
            return separator
        mark = re.escape(separator)
        starts = re.compile(rf'("[^"]+"|[^\s{mark}]+) ?{mark}.')
        if 2 * sum(bool(starts.match(line)) for line in lines) >= len(lines):
            return separator
    return "\t"


def _cells(line: str, separator: str) -> list[str]:
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):  # a bare quote is SAMPA's stress mark
            cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    if len(cells) == 1 or (separator == "\t" and cells[1].startswith("#")):
        word, *rest = line.split(maxsplit=1)
        cells = [word[1:-1] if re.fullmatch('".+"', word) else word, *rest]
    return [cell.strip() for cell in cells]


def _whole_records(lines: list[tuple[int, str]], separator: str) -> list[tuple[int, str]]:
    """Join the lines of a spreadsheet's quoted cell that holds a line break."""
    mark = re.escape(separator)
    opens, closes = re.compile(rf'{mark}"[^"]*$'), re.compile(rf'[^"{mark}]*"({mark}|$)')
    records: list[tuple[int, str]] = []
    for number, line in lines:
        if records and closes.match(line) and opens.search(records[-1][1]):
            records[-1] = records[-1][0], f"{records[-1][1]} {line}"
        else:
            records.append((number, line))
    return records


def _rows(text: str) -> list[_EntryRow]:
    lines = [(number, line.strip(" ")) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    lines = [(number, line) for number, line in lines if not line.lstrip().startswith((";;", "#", "sep=", "```"))]
    separator = _separator([line for _, line in lines])
    table = [(number, _cells(line, separator)) for number, line in _whole_records(lines, separator) if line.strip()]
    for index, (_, cells) in enumerate(table[:4]):
        if found := _header(cells):
            odds = [i for i, cell in enumerate(cells) if cell.lower().startswith(("prob", "weight", "freq"))]
            wanted = [found[0], *odds[:1], *([found[1]] if len(cells) > 2 or found[0] else range(1, 100))]
            table = [(number, [row[i] for i in wanted if i < len(row)] or [""]) for number, row in table[index + 1 :]]
            break
    rows = []
    for number, cells in table:
        word, *rest = cells if cells[0] else [cell for cell in cells if cell] or [""]
        rows.append(_EntryRow(number, unescape(word), rest))
    if all(row.word.endswith(":") for row in rows):
        for row in rows:
            row.word = row.word[:-1]
    return rows


def _choose_cells(rows: list[_EntryRow]) -> None:
    """Take the phones from the one column that holds them, or from all if each cell is one phone."""
    columns: dict[int, list[str]] = {}
    for row in rows:
        row.cells = [cell for cell in row.cells if cell]
    numbered = 2 * sum(len(row.cells) > 1 and _is_number(row.cells[0]) for row in rows) > len(rows)
    for row in rows:
        if numbered or any(" " in cell for cell in row.cells) or (row.cells and _DECIMAL.fullmatch(row.cells[0])):
            while len(row.cells) > 1 and _is_number(row.cells[0]):
                number = float(row.cells.pop(0).replace(",", "."))
                row.probability = number if row.probability is None else row.probability
        for index, cell in enumerate(row.cells if len(row.cells) > 1 else ()):
            columns.setdefault(index, []).append(cell)

    def unlikeness(index: int) -> int:
        """Phones are shorter than the words of a note, and a tag has no spaces."""
        cells = columns[index]
        if 2 * sum(bool(re.fullmatch("/.+/", cell)) for cell in cells) > len(cells):
            return 1
        symbols = [symbol for cell in cells for symbol in cell.split()]
        if len(symbols) == len(cells):
            return 2 if all(len(cell) > 3 and not cell.isascii() for cell in cells[:3]) else 4
        return 0 if sum(map(len, symbols)) <= 2.8 * len(symbols) else 3

    best = min(columns, key=unlikeness, default=0)
    one_column = bool(columns) and unlikeness(best) < 4
    for row in rows:
        chosen = [row.cells[min(best, len(row.cells) - 1)]] if one_column and row.cells else row.cells
        row.phones = " ".join(chosen).split()


def _drop_comments(rows: list[_EntryRow]) -> None:
    """A # starts a comment, unless phones follow it: some lexicons mark boundaries with it."""
    starts = [
        next((i for i, phone in enumerate(row.phones) if i and re.match(r"#$|#\w{3}|;;|//", phone)), len(row.phones))
        for row in rows
    ]
    known = {phone for row, start in zip(rows, starts, strict=True) for phone in row.phones[:start]}
    for row, start in zip(rows, starts, strict=True):
        mark, rest = row.phones[start : start + 1], row.phones[start + 1 :]
        if mark != ["#"] or not all(phone in known or len(phone) == 1 for phone in rest):
            del row.phones[start:]


def _drop_tags(rows: list[_EntryRow]) -> None:
    """HTK's [output symbol], and a part of speech before the phones."""
    for row in rows:
        if len(row.phones) > 1 and re.fullmatch(r"\[[^][]*\]|\(\w+\)", row.phones[0]) and row.phones[1][0] != "[":
            del row.phones[0]
    later = {phone for row in rows for phone in row.phones[1:]}
    letters = ("N", "V", "A") if len(rows) > 2 and all(phone == phone.lower() for phone in later) else ()
    firsts = [row.phones[0] for row in rows if len(row.phones) > 1]
    tagged = sum(first in letters or bool(_PART_OF_SPEECH.fullmatch(first)) for first in firsts)
    if tagged > 0.6 * len(rows) and sum(row.phones[0] in later for row in rows if row.phones) < 0.2 * len(rows):
        for row in rows:
            row.phones = row.phones[1:] or row.phones


def _take_probabilities(rows: list[_EntryRow]) -> None:
    """A decimal is never a phone. A 1 or a 0 can be, in SAMPA, so it counts only among other probabilities."""
    firsts = [row.phones[0] for row in rows if len(row.phones) > 1]
    weighted = all(first in ("0", "1") for first in firsts) or any(map(_DECIMAL.fullmatch, firsts))
    for row in rows:
        numbers: list[str] = []
        while len(row.phones) > 1 and (_DECIMAL.fullmatch(row.phones[0]) or (weighted and row.phones[0] in ("0", "1"))):
            if len(numbers) == 1 and row.phones[0] == "1" and not _is_number(row.phones[1]):
                break  # there is one number, or MFA's four
            numbers.append(row.phones.pop(0))
        numbers += [phone for phone in row.phones if _DECIMAL.fullmatch(phone)]
        row.phones = [phone for phone in row.phones if not _DECIMAL.fullmatch(phone)]
        if numbers and row.probability is None:
            row.probability = float(numbers[0].replace(",", "."))


def _split_unspaced(rows: list[_EntryRow]) -> None:
    """IPA as dictionaries print it: between slashes or brackets, or bare if the whole file is without spaces."""
    enclosed = [_ENCLOSED.fullmatch(" ".join(row.phones)) for row in rows]
    for row, match in zip(rows, enclosed, strict=True):
        row.phones = (match[1] or match[2]).split() if match else row.phones
    if sum(len(row.phones) == 1 or " " in row.word for row in rows) < 0.8 * len(rows):
        chosen = [row for row, match in zip(rows, enclosed, strict=True) if match and len(row.phones) == 1]
    else:
        # One unit for a word is right for single sounds, and for syllables with a tone number.
        several = [
            row
            for row in rows
            for phone in row.phones[:1]
            if len(row.word) > 1
            and len(without_stress_marks(split_ipa(phone))) > 1
            and not (is_arpabet(phone) or phone[-1].isdecimal())
        ]
        chosen = rows if any(enclosed) or 2 * len(several) > len(rows) else []
    for row in chosen:
        first = " ".join(row.phones).split(",")[0]
        row.phones = row.phones if first.lower() in ("spn", "nsn") else split_ipa(first)


def table_entries(text: str, source: str) -> list[tuple[str, list[str], float]]:
    """Each entry's word, phones and probability."""
    rows = _rows(text)
    for step in (_choose_cells, _drop_comments, _drop_tags, _take_probabilities, _split_unspaced):
        step(rows)
    for row in rows:
        row.phones = [phone for phone in row.phones if phone not in _BOUNDARIES]
        if not "".join(row.phones).isprintable():
            raise InputError(f"{source}:{row.line}: has an invisible character among its phones. Type them again.")
        if not without_stress_marks(row.phones):
            raise InputError(f"{source}:{row.line}: {row.word[:40]!r} has no phones. Write WORD PHONE PHONE ...")
    return [(row.word, row.phones, 1.0 if row.probability is None else row.probability) for row in rows]
