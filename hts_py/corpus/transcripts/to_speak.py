"""Prompt files for `say`, where no recordings show which cells are ids, and there may be none."""

import re
from dataclasses import replace
from itertools import pairwise

from hts_py.corpus.names import is_safe_id, portable_id
from hts_py.corpus.tags import without_tags
from hts_py.corpus.transcripts import Prompt, headings, parse_prompts
from hts_py.corpus.transcripts.rows import SPACES, Row, content_lines, read_rows, split_cells
from hts_py.errors import InputError
from hts_py.text.punctuation import with_dandas
from hts_py.text.tracing import TracedText

_LIST_NUMBER = re.compile(r"\d+[.)]")
_MOST_LINES = 2_000_000  # each takes about a kilobyte of memory while it is checked


def _has_columns(row: Row) -> bool:
    """Whether the line has a comma that parts columns: one with no space after it, and not inside a number."""
    return any(
        after.text and not after.spaced and not (before.text[-1:].isdigit() and re.match(r"\d{1,3}\b.", after.text))
        for before, after in pairwise(row.cells)
    )


def _starts_with_id(row: Row, separator: str, counting: bool) -> bool:
    """Whether a line's first word is no part of its sentence."""
    first, text = row.at(0), row.at(1)
    if not text or re.fullmatch(r"(?i)[$£€]?\d+(st|nd|rd|th|s|[ap]m|[:.,]\d+)[,%]?", first):
        return False
    if separator != SPACES and " " in first:
        return False
    new_sentence = not text[0].islower() and not re.match(r"I\b|\d", text)
    if first.rstrip(".)").isdecimal():
        return counting or new_sentence
    return bool(re.search(r"[\d_]", first)) or (first.islower() and first[-1].isalpha() and new_sentence)


def _has_ids(rows: list[Row], separator: str, source: str) -> bool:
    if separator not in " ,;:" or any(headings.is_header(row.texts) for row in rows[:4]):
        return True
    if separator in ",;" and 2 * sum(map(_has_columns, rows)) > len(rows):
        return True
    numbers = [int(number[0]) for row in rows if (number := re.match(r"\d{1,9}(?=[.)]?$)", row.at(0)))]
    counting = len(numbers) > 1 and all(after == before + 1 for before, after in pairwise(numbers))
    without = [row for row in rows if not _starts_with_id(row, separator, counting)]
    if 2 * len(without) >= len(rows):
        return False
    for row in without:
        if separator == SPACES and row.at(0).isalpha() and row.at(1)[:1].islower():
            raise InputError(f"{source}:{row.line}: seems to have no id, though other lines do. Write id|Text.")
    return True


def _whole_lines(text: str, source: str) -> list[Prompt]:
    """Read each line as a prompt, named by its number. A spreadsheet of one column may add quotes and a header."""
    lines = [(number, split_cells(line.strip(), "\t")[0].text) for number, line in content_lines(text)]
    if len(lines) > 1 and lines[0][1].lower() in ("text", "sentence", "prompt"):
        lines = lines[1:]
    digits = max(len(str(len(lines))), 3)
    return [Prompt(f"{place:0{digits}d}", line, f"{source}:{number}") for place, (number, line) in enumerate(lines, 1)]


def prompts_to_speak(text: str, source: str) -> list[Prompt]:
    """Prompts whose ids name different files on any system. Raises InputError, with the first few faults."""
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"{source}: has more than {_MOST_LINES:,} lines, the limit for prompts. Split it up.")
    text = with_dandas(TracedText(text)).text
    if _has_ids(*read_rows(text, source, ()), source):
        prompts, problems = parse_prompts(text, source)
    else:
        prompts, problems = _whole_lines(text, source), []
    prompts = [replace(one, id=one.id[:-1]) if _LIST_NUMBER.fullmatch(one.id) else one for one in prompts]
    faults = [problem.message for problem in problems]
    seen: dict[str, Prompt] = {}
    for prompt in prompts:
        if not is_safe_id(prompt.id) or portable_id(prompt.id) != prompt.id:
            faults.append(
                f"{prompt.where}: the id cannot name a file on every system. "
                "Use plain letters and digits, and no name that Windows reserves, such as CON or AUX."
            )
        elif (other := seen.setdefault(prompt.id.casefold(), prompt)) is not prompt:
            faults.append(f"{prompt.where}: {prompt.id} would share one output with {other.where}. Rename one.")
    if faults or not prompts:
        raise InputError("\n".join(faults[:10]) or f'{source}: holds no prompts. Write lines such as ( id "Text." )')
    return [replace(prompt, text=without_tags(prompt.text, only_events=True)) for prompt in prompts]
