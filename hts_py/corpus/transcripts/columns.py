"""Deciding which columns of a transcript hold the id, the text and the speaker."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from hts_py.corpus.transcripts import contents, headings
from hts_py.corpus.transcripts.rows import JSON, Cell, Row
from hts_py.errors import InputError
from hts_py.sequences import sample
from hts_py.text.punctuation import sentence_end

_SAMPLE = 400  # rows


@dataclass(frozen=True)
class Columns:
    count: int
    id: int
    texts: list[int]  # copies of the text, of which the last is the one to speak
    speaker: int | None = None
    header: list[str] = field(default_factory=list)

    def describe(self, index: int) -> str:
        name = self.header[index] if index < len(self.header) else ""
        return f"column {index + 1} ({name})" if name else f"column {index + 1}"


def take_header(rows: list[Row], separator: str, known: Container[str]) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows below it. A title is dropped."""
    for index, row in enumerate(rows[:4]):
        if headings.is_header(row.texts) or separator == JSON:
            return row.texts, rows[index + 1 :]
    first = [text for text in rows[0].texts if text]
    if len(rows) > 1 and len(first) == 1 and " " in first[0] and not first[0].startswith("(") and first[0] not in known:
        rows = rows[1:]
    first, below = rows[0].texts, [row.at(0) for row in rows[1:20]]
    # A header of which we know only one name stands out by having no id, where the rows below it have.
    named = any(headings.columns_named(names, first) for names in (headings.ID, headings.TEXT, headings.SPEAKER))
    has_id = any(text in known or any(map(str.isdigit, text)) or sentence_end(text) for text in first)
    if named and not has_id and below and all(name in known or any(map(str.isdigit, name)) for name in below):
        return first, rows[1:]
    return [], rows


def rejoin_prose(rows: list[Row], separator: str) -> None:
    """In a table with no header, join the cells that were split at the text's own commas or semicolons."""
    full = [row for row in rows if len(row.cells) > 1]

    def is_column(index: int) -> bool:
        column = [row.cells[index].text for row in full]
        return contents.is_numbers(column) or (len(full) > 3 and contents.is_repeated_label(column))

    # Some people put a space after every separator. Numbers and recurring names in every row are columns even so.
    spare = min((len(row.cells) for row in full), default=0) - 2
    before = after = 0
    while before < spare and is_column(1 + before):
        if all(row.at(2 + before)[:1].islower() and row.at(1 + before)[:1].isupper() for row in full):
            break  # "Yes, it is" and "Yes, it was"
        before += 1
    while before + after < spare and is_column(-1 - after):
        after += 1
    # Others put none after any, which shows where the next cell goes on in small letters.
    runs_on = not before and spare > 0 and all(row.at(2)[:1].islower() and not row.at(1)[:1].islower() for row in full)
    for row in full:
        cells = row.cells[: 2 + before]
        for index, cell in enumerate(row.cells[2 + before :], 2 + before):
            inside = index < len(row.cells) - after and cell.text and not cells[-1].quoted
            word_after_word = runs_on and not cell.quoted and not sentence_end(cells[-1].text)
            if inside and (cell.spaced or word_after_word) and not (cell.quoted and cells[-1].spaced and index == 2):
                cells[-1] = Cell(f"{cells[-1].text}{separator} {cell.text}")
            else:
                cells.append(cell)
        row.cells = cells


def _count(rows: Sequence[Row], separator: str) -> int:
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    if separator in ",;":  # a comma in the text adds a cell, so the fewest that many rows have
        return min(
            (count for count, many in counts.items() if 4 * many >= counts.total()), default=min(counts, default=2)
        )
    return counts.most_common(1)[0][0] if counts else 2


def choose_columns(rows: list[Row], header: list[str], separator: str, known: Container[str], source: str) -> Columns:
    """Find the id, text and speaker columns: by the header where it names them, and otherwise by their content.

    Raises InputError if the text could be in two columns.
    """
    count = max(len(header), 2) if header else _count(rows, separator)
    regular = [row for row in rows if len(row.cells) == count] or rows
    cells = {index: [row.at(index) for row in sample(regular, _SAMPLE)] for index in range(count)}

    def among(indices: Sequence[int]) -> dict[int, contents.Column]:
        return {index: cells[index] for index in indices}

    named_texts = headings.columns_named(headings.TEXT, header)
    named_texts = [group for group in named_texts if any(cells[group[-1]])] or named_texts
    named_ids = [index for group in headings.columns_named(headings.ID, header) for index in group]
    speaker = headings.column_named(headings.SPEAKER, header)
    unnamed = [index for index in cells if index != speaker and not any(index in group for group in named_texts)]
    if any(cell in known for index in named_ids for cell in cells[index]):
        name = contents.id_column(among(named_ids), known)
    elif named_ids and not any(cell in known for index in unnamed for cell in cells[index]):
        name = named_ids[0]
    else:
        free = unnamed if unnamed and separator in "|\t,;" + JSON else [0]
        name = contents.id_column(among(free), known, with_text=not named_texts)
    others = [index for index in cells if index not in (name, speaker)] or [1 - min(name, 1)]
    texts, settled = contents.text_columns(among(named_texts[0] if named_texts else others))
    if header and not named_texts and contents.is_numbers(cells[texts[-1]]):
        raise InputError(f"{source}: no column holds words. Call the column with the spoken text `text`.")
    if not settled:
        row = regular[0]
        shown = " or ".join(f"column {index + 1} ({row.at(index)[:40]!r})" for index in texts)
        raise InputError(
            f"{source}:{row.line}: the text could be {shown}. "
            "Add a header row that calls the recording's column `id`, and only the spoken one `text`."
        )
    if named_texts:  # where the normalised text is blank, it is the same as the other
        texts = [group[-1] for group in named_texts[1:2] if headings.columns_named(headings.TEXT[:1], header)] + texts
    if not headings.is_header(header) and speaker is None:
        speaker = contents.speaker_column(among([index for index in others if index not in texts]), texts[-1])
    return Columns(count, name, texts, speaker, header)
